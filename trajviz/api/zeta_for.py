"""`zeta_for`: the ζ that meets a budget of points."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from trajviz.api.inputs import unpacked
from trajviz.engine.budget import search
from trajviz.engine.default import plan
from trajviz.engine.promises import AlgorithmOrName
from trajviz.engine.settings import options_of
from trajviz.engine.simplifiers import simplify_all
from trajviz.interop.layout import Layout


def zeta_for(
    tracks: Any,
    max_points: int,
    *,
    algorithm: AlgorithmOrName | None = None,
    distance: str | None = None,
    gamma_m: float | None = None,
    optimizations: Iterable[int] | None = None,
    max_patch: float | None = None,
    within: Mapping[str, float] | None = None,
    keep: Any = None,
    max_interval: float | None = None,
    max_length: float | None = None,
    **layout: Unpack[Layout],
) -> float:
    """A ζ at which the tracks keep at most `max_points` between them, near the smallest that does.

    The options are those of `simplify`. A larger ζ can keep more points, so the answer is always
    one that was tried. It has three significant digits.

    >>> zeta_for([(0, 0), (50, 10), (100, 0)], 2, algorithm="dp")
    10.0
    """
    chosen, settings = plan(
        algorithm,
        1.0,
        gamma_m=gamma_m,
        max_patch=max_patch,
        distance=distance,
        optimizations=optimizations,
        within=within,
        keep=keep,
        max_interval=max_interval,
        max_length=max_length,
    )
    origin, settings = unpacked(tracks, layout, settings)
    return search(origin.tracks, max_points, simplify_all, chosen.name, options_of(settings))
