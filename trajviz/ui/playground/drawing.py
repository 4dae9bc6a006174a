"""The tracks of the playground: small, planar, and short enough to write in a link."""

import math

import numpy as np
from numpy.typing import ArrayLike

from trajviz.model.track import Track, plane_of
from trajviz.ui.dataset import Dataset

MOST_POINTS = 300
FURTHEST = 1e12
USUAL_ZETA, UNNAMED = 20.0, "Drawing from a link"
_LONGEST_COPIED_WHOLE = 100
_STRETCH = (10, 15)  # Of a longer track: the points copied before the current one, and after.
_HINT = "Your own track, in metres on a flat plane. The page's address holds it."


def drawing_of(points: ArrayLike, zeta: float = USUAL_ZETA, title: str = UNNAMED) -> Dataset:
    """The data set of (n, 2) points."""
    x, y = np.asarray(points, float).T
    track = Track.planar(x, y, name=title)
    return Dataset(title, [track], zeta, _HINT, origin="drawing")


def copy_of(track: Track, point: int, zeta: float, title: str) -> tuple[Dataset, int]:
    """A track as a drawing, or a long one's stretch round a point; and that point's new number."""
    xy, first = plane_of(track, zeta).xy, 0
    if len(xy) > _LONGEST_COPIED_WHOLE:
        first = max(min(point, len(xy) - 1) - _STRETCH[0], 0)
        xy = xy[first : first + sum(_STRETCH)]
    digits = 2 - math.floor(math.log10(zeta))  # To a hundredth of ζ or finer.
    return drawing_of(np.round(xy - xy[0], digits) + 0.0, zeta, title), point - first
