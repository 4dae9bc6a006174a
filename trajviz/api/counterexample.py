"""`counterexample`: a small track on which an algorithm breaks its bound."""

import warnings
from numbers import Integral

from trajviz.engine.promises import AlgorithmOrName
from trajviz.engine.settings import check_settings, find_algorithm
from trajviz.errors import InputError
from trajviz.measure.breaking import search
from trajviz.model.track import Track


def counterexample(
    algorithm: AlgorithmOrName, zeta: float = 10.0, *, distance: str = "segment", seed: int = 0
) -> Track | None:
    """A planar track on which an algorithm leaves a fix beyond ζ: few points, and round numbers.

    algorithm: your function, or the name of one of ours.
    distance: how the bound is measured, as in `simplify`.
    seed: the same seed gives the same answer.

    A crash counts too, and a warning then says so. None means that none was found. It is no proof.

    >>> def ends_only(xy, zeta):
    ...     return [0, len(xy) - 1]
    >>> track = counterexample(ends_only, 10)
    >>> track.x.tolist(), track.y.tolist()
    ([0.0, 20.0, 0.0], [0.0, 0.0, 0.0])
    """
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number, 0 or more; got {seed!r}.")
    found = search(find_algorithm(algorithm), check_settings(zeta, distance=distance), int(seed))
    if found and found.crash:
        words = f"This track makes it crash, rather than break its bound: {found.crash}"
        warnings.warn(words, UserWarning, stacklevel=2)
    return found.track if found else None
