"""Notices longitudes and latitudes that were given as if they were on a plane."""

import math
from collections.abc import Iterable

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.model.result import Simplified
from trajviz.model.track import Track

HOME = 3.0  # A local frame starts this near (0, 0), which on Earth is open sea.
DEGREES_AS_METRES = (
    "These coordinates were taken as planar, but they all fit longitude and latitude, and "
    "ζ = {:g} is greater than the whole track, so its shape is lost."
)


def is_a_speck(x: Floats, y: Floats) -> bool:
    """Whether, as metres, the track would be a speck that lies far from its origin."""
    if len(x) < 3:
        return False
    width = np.ptp(np.quantile(x, [0.1, 0.9]))
    height = np.ptp(np.quantile(y, [0.1, 0.9]))
    spread = np.hypot(width, height)
    distance = np.hypot(np.median(x), np.median(y))
    return bool(distance > 2 * HOME and 0 < spread < distance / 50)


def axes_in(given: Track | Simplified) -> tuple[Floats, Floats]:
    """Return the x and the y of a planar track, or of a result's input."""
    return (given.x, given.y) if isinstance(given, Track) else tuple(given.input_xy.T)


def looks_like_degrees(inputs: Iterable[Track | Simplified], zeta: float) -> bool:
    """Whether all are planar, in the range of degrees and smaller than ζ, and one has a shape."""
    has_shape = False
    for each in inputs:
        track = each if isinstance(each, Track) else each.source
        if track is not None and not track.is_planar:
            return False
        x, y = axes_in(each)
        if abs(x[-1] - x[0]) + abs(y[-1] - y[0]) > 2 * zeta or abs(y[0]) > 90:
            return False  # The usual case, told with no pass over the points.
        left, right, bottom, top = x.min(), x.max(), y.min(), y.max()
        extent = math.hypot(right - left, top - bottom)
        if left < -180 or right > 360 or bottom < -90 or top > 90 or extent >= zeta:
            return False
        has_shape |= extent > 0 and len(x) > 2
    return has_shape
