"""The public call that saves the step view. Bokeh is loaded only when it is called."""

import os
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import Any, Unpack

from trajviz.errors import InputError
from trajviz.explain.frames import STEPPABLE
from trajviz.io.writers.atomic import replace_file
from trajviz.options import DEFAULT_GAMMA_M, Layout
from trajviz.tracing import trace


def save_steps(
    track: Any,
    path: str | os.PathLike[str],
    zeta: float = 10.0,
    *,
    algorithm: str = "operb-a",
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
    step: int | None = None,
    **layout: Unpack[Layout],
) -> None:
    """Save the step view of one track as an HTML file that plays with no server and no network.

    The options are those of `simplify`. The file opens at `step`, a row of `trace`'s table, and
    of a very long run holds only the steps round that one. It appears whole or not at all.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name the file to write, such as 'steps.html'; got {path!r}.")
    if not isinstance(algorithm, str) or algorithm not in STEPPABLE:
        raise InputError(
            f"Cannot step through the algorithm {algorithm!r}. "
            f"Choose one of: {', '.join(STEPPABLE)}."
        )
    from trajviz.plots.reel import Reel
    from trajviz.ui.saved_page import saved_page

    steps = trace(
        track,
        zeta,
        algorithm=algorithm,
        distance=distance,
        gamma_m=gamma_m,
        optimizations=optimizations,
        **layout,
    )
    reel = Reel(steps, questions=True)
    if step is not None:
        if isinstance(step, bool) or not isinstance(step, Integral) or not 0 <= step < len(reel):
            raise InputError(
                f"step must be a whole number from 0 to {len(reel) - 1} for this run; got {step!r}."
            )
        step = int(step)
    source = steps.result._source
    title = source.name if source is not None and source.name else Path(path).stem
    replace_file(Path(path), saved_page(reel, title=title, step=step))
