"""The public call that saves the step view. Bokeh is loaded only when it is called."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Unpack

from trajviz.engine.options import DEFAULT_GAMMA_M
from trajviz.engine.promises import DEFAULT_ALGORITHM, AlgorithmOrName, choose
from trajviz.engine.settings import check_settings
from trajviz.engine.windows import trace_in_windows
from trajviz.errors import InputError
from trajviz.interop.layout import Layout
from trajviz.interop.unpacking import unpack
from trajviz.io.disk.sources import check_not_source
from trajviz.io.writers.atomic import replace_file
from trajviz.ui.step.checks import check_step, check_steppable


def save_steps(
    track: Any,
    path: str | os.PathLike[str],
    zeta: float = 10.0,
    *,
    algorithm: AlgorithmOrName = DEFAULT_ALGORITHM,
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
    max_patch: float | None = None,
    step: int | None = None,
    **layout: Unpack[Layout],
) -> None:
    """Save the step view of one track as an HTML file that plays with no server and no network.

    The options are those of `simplify`. The file opens at `step`, a row of `trace`'s table, and
    of a very long run holds only the steps round that one. It appears whole or not at all.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name the file to write, such as 'steps.html'; got {path!r}.")
    check_steppable(algorithm)
    settings = check_settings(
        zeta, gamma_m=gamma_m, max_patch=max_patch, distance=distance, optimizations=optimizations
    )
    from trajviz.plots.frame_pages import FramePages
    from trajviz.ui.saved.page import check_length, saved_page

    source = unpack(track, layout).only_track("save_steps")
    check_not_source(Path(path), [source])
    check_length(len(source))
    frame_pages = FramePages(
        trace_in_windows(source, choose(algorithm, settings), settings), questions=True
    )
    step = check_step(step, len(frame_pages))
    title = source.name or Path(path).stem
    replace_file(Path(path), saved_page(frame_pages, title=title, step=step))
