"""`zeta_for`: the ζ that meets a budget of points."""

from collections.abc import Iterable
from typing import Any, Unpack

from trajviz.engine.budget import search
from trajviz.engine.options import DEFAULT_GAMMA_M, check_settings, options_of
from trajviz.engine.simplifiers import simplify_all
from trajviz.interop.layout import Layout
from trajviz.interop.unpacking import unpack


def zeta_for(
    tracks: Any,
    max_points: int,
    *,
    algorithm: str = "operb-a",
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
    **layout: Unpack[Layout],
) -> float:
    """A ζ at which the tracks keep at most `max_points` between them, near the smallest that does.

    The options are those of `simplify`. A larger ζ can keep more points, so the answer is always
    one that was tried. It has three significant digits.

    >>> zeta_for([(0, 0), (50, 10), (100, 0)], 2, algorithm="dp")
    10.0
    """
    options = options_of(check_settings(1.0, locals()))
    return search(unpack(tracks, layout).tracks, max_points, simplify_all, algorithm, options)
