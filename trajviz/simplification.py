"""The checked public entry."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from trajviz import engine
from trajviz.options import DEFAULT_GAMMA_M, check_settings, find_algorithm
from trajviz.result import Result
from trajviz.track import Track


def simplify(
    track: Track | ArrayLike,
    zeta: float = 10.0,
    *,
    algorithm: str = "operb-a",
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
) -> Result:
    """Drop the points that a track can do without, keeping each within ζ of what is left.

    track: a Track, or an (n, 2) array of planar coordinates.
    zeta: the error bound ζ; metres on the ground for a Track, else the array's own unit.
    algorithm: a name such as "operb-a", "operb", "dp", "fbqs" or "sleeve".
    distance: "segment" measures to the finite segment. "line" is the paper's rule, under which a
        track that turns back along itself can lose the whole excursion.
    gamma_m: γm, in radians. OPERB-A patches no turn sharper than π - γm.
    optimizations: which of OPERB's five to use, by number; all by default. The raw forms use none.

    A point exactly ζ away may still be dropped:

    >>> simplify([(0, 0), (50, 10), (100, 0)], zeta=10, algorithm="dp").indices
    array([0, 2])
    >>> simplify([(0, 0), (50, 10), (100, 0)], zeta=9.9, algorithm="dp").indices
    array([0, 1, 2])
    """
    settings = check_settings(zeta, distance, gamma_m, optimizations)
    return engine.run(track, find_algorithm(algorithm), settings)[0]


def simplify_briskly(
    track: Track,
    zeta: float,
    *,
    algorithm: str,
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
) -> Result:
    """`simplify` for a page that must not freeze: a quadratic case raises TooMuchWork."""
    settings = check_settings(zeta, distance, gamma_m, optimizations)
    return engine.run(track, find_algorithm(algorithm), engine.capped(settings, len(track)))[0]
