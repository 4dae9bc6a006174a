"""A fix's error when more is promised than its distance from a segment: time, or other values.

Errors are multiples of their tolerances, so that they can be ranked together, and 1 is the limit.
"""

import math
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Settings
from trajviz.algorithms.compiler import inline
from trajviz.algorithms.geometry import distance_sq, share_along

_LEAST_RADIUS = 6.3e6  # Of the Earth's curvature, in metres.


class Rule(NamedTuple):
    """What `multiple` needs. The last columns of the points are the values that have tolerances."""

    zeta: float
    to_segment: bool
    is_timed: bool
    centre_x: float
    centre_y: float
    curvature: float
    tolerances: Floats


def curvature_of(settings: Settings) -> float:
    """1/R² on a plane that stands for the ground, and 0 on a true one.

    A gnomonic plane stretches outwards, so a steady speed on it is not quite steady on the ground.
    Within D of its centre, at s along a segment of length L, the two part by at most
    D·s·(L − s)/R². Whatever measures in time leaves room for that.
    """
    return 0.0 if math.isinf(settings.valid_disc[2]) else _LEAST_RADIUS**-2


def rule_of(settings: Settings) -> Rule | None:
    """None if the distance on the map is all that counts. A kernel then compiles without it."""
    if not (settings.is_timed or settings.within):
        return None
    tolerances = np.array([tolerance for _, tolerance in settings.within], np.float64)
    x, y, _ = settings.valid_disc
    return Rule(
        settings.zeta,
        settings.to_segment,
        settings.is_timed,
        x,
        y,
        curvature_of(settings),
        tolerances,
    )


@inline
def value_error(value: float, start: float, end: float, share: float) -> float:
    """How far a value is from its segment's. On one of no length or duration, from either end's."""
    if math.isnan(share):
        return max(abs(value - start), abs(value - end))
    return abs(value - (start + share * (end - start)))


@inline
def drift_of(points: Floats, first: int, last: int, rule: Rule) -> float:
    """D·L²/R² for a segment: see `curvature_of`."""
    ax, ay = points[first, 0] - rule.centre_x, points[first, 1] - rule.centre_y
    bx, by = points[last, 0] - rule.centre_x, points[last, 1] - rule.centre_y
    out = math.sqrt(max(ax * ax + ay * ay, bx * bx + by * by))
    return rule.curvature * out * ((bx - ax) ** 2 + (by - ay) ** 2)


@inline
def multiple(points: Floats, first: int, last: int, i: int, drift: float, rule: Rule) -> float:
    """The greatest of a fix's errors, were it dropped for the segment between two others."""
    ex, ey = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    px, py = points[i, 0] - points[first, 0], points[i, 1] - points[first, 1]
    if rule.is_timed and points[last, 2] > points[first, 2]:
        share = (points[i, 2] - points[first, 2]) / (points[last, 2] - points[first, 2])
        off = math.sqrt((px - share * ex) ** 2 + (py - share * ey) ** 2)
        off += drift * share * (1 - share)
    else:
        share = share_along(px, py, ex, ey)
        off = math.sqrt(distance_sq(px, py, ex, ey, rule.to_segment))
    worst = off / rule.zeta
    for k in range(len(rule.tolerances)):
        column = points.shape[1] - len(rule.tolerances) + k
        value, start, end = points[i, column], points[first, column], points[last, column]
        if not math.isnan(value):
            if math.isnan(start) or math.isnan(end):
                return math.inf
            worst = max(worst, value_error(value, start, end, share) / rule.tolerances[k])
    return worst


@inline
def worst_between(points: Floats, first: int, last: int, rule: Rule) -> tuple[int, float]:
    """The fix between two others with the greatest `multiple`, and that multiple."""
    worst, most, drift = (first + last + 1) // 2, 0.0, drift_of(points, first, last, rule)
    # Where only the far end lacks a value, the last fix that has one is the place to split.
    takes_last = True
    for column in range(points.shape[1] - len(rule.tolerances), points.shape[1]):
        takes_last &= math.isnan(points[last, column]) or not math.isnan(points[first, column])
    for i in range(first + 1, last):
        found = multiple(points, first, last, i, drift, rule)
        if found > most or (takes_last and found == math.inf):
            worst, most = i, found
    return worst, most


@inline
def scan(points: Floats, first: int, last: int, rule: Rule) -> tuple[bool, int]:
    """Whether every fix between two others may be dropped, and how many were read to find out."""
    drift = drift_of(points, first, last, rule)
    for i in range(first + 1, last):
        if multiple(points, first, last, i, drift, rule) > 1.0:
            return False, i - first
    return True, last - first - 1
