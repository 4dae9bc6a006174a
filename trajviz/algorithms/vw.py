"""Visvalingam-Whyatt: remove the point whose triangle with its neighbours is smallest, and repeat.

Visvalingam and Whyatt, The Cartographic Journal 30(1), 1993. The bound is our addition: a point is
passed over if removing it would leave a fix more than ζ from its segment, until a neighbour goes.
"""

import math

import numpy as np

from trajviz.algorithms import removal
from trajviz.algorithms.base import (
    STEP_FIELDS,
    VERTEX,
    Floats,
    Outcome,
    Records,
    Settings,
    Verdict,
    record_type,
)
from trajviz.algorithms.compiler import inline, kernel
from trajviz.algorithms.geometry import distance_sq

STEP = record_type(ints=f"{STEP_FIELDS} start_point end_point", floats="area")
_BLOCK = 64  # Fixes in a box. A scan passes over a box whose corners are all within ζ.


@inline
def _area(points: Floats, first: int, point: int, last: int) -> float:
    x, y = points[first, 0], points[first, 1]
    across = (points[point, 0] - x) * (points[last, 1] - y)
    return abs(across - (points[point, 1] - y) * (points[last, 0] - x)) / 2


@inline
def _off_sq(points: Floats, first: int, last: int, px: float, py: float, to_segment: bool) -> float:
    x, y = points[first, 0], points[first, 1]
    return distance_sq(px - x, py - y, points[last, 0] - x, points[last, 1] - y, to_segment)


@inline
def _scan(
    points: Floats, boxes: Floats, first: int, last: int, zeta: float, to_segment: bool
) -> tuple[float, int]:
    """At least the worst error between two fixes, and over ζ only if that is; and the work."""
    most, i, distances = 0.0, first + 1, 0
    while i < last and most <= zeta * zeta:
        if i % _BLOCK == 0 and i + _BLOCK <= last:
            box, corners = boxes[i // _BLOCK], 0.0
            for k in range(4):
                corners = max(
                    corners, _off_sq(points, first, last, box[k & 1], box[2 + k // 2], to_segment)
                )
            distances += 4
            if corners <= zeta * zeta:
                most, i = max(most, corners), i + _BLOCK
                continue
        most = max(most, _off_sq(points, first, last, points[i, 0], points[i, 1], to_segment))
        i, distances = i + 1, distances + 1
    return most, distances


@kernel
def _remove(
    points: Floats,
    zeta: float,
    to_segment: bool,
    most: int,
    vertices: Records,
    steps: Records | None,
) -> tuple[int, int, int]:
    count, size, logged, distances, fresh = len(points), 0, 0, 0, 1
    before, after, places = removal.links_of(np.empty((count, 3), np.int32))
    queue, boxes = np.empty((count, 2), np.int64), np.empty((count // _BLOCK, 4))
    errors = np.zeros(count)  # At least the worst error of the segment that starts at each point.
    for k in range(len(boxes)):
        x, y = points[k * _BLOCK : (k + 1) * _BLOCK, 0], points[k * _BLOCK : (k + 1) * _BLOCK, 1]
        boxes[k, 0], boxes[k, 1], boxes[k, 2], boxes[k, 3] = x.min(), x.max(), y.min(), y.max()
    while (size or fresh < count - 1) and distances <= most:
        if fresh < count - 1 and not removal.is_free(queue, size):
            area = _area(points, fresh - 1, fresh, fresh + 1)
            size, fresh = removal.offer(queue, places, size, fresh, area, 2), fresh + 1
            continue
        point = removal.least(queue)
        size, first, last = (
            removal.withdraw(queue, places, size, point),
            before[point],
            after[point],
        )
        # No fix moves further than the point does, which most often settles it with no scan.
        own_sq = _off_sq(points, first, last, points[point, 0], points[point, 1], to_segment)
        error, distances = math.sqrt(own_sq) + max(errors[first], errors[point]), distances + 1
        fits = own_sq <= zeta * zeta
        if fits and last - first > 2 and (error > zeta * (1 - 1e-9) or not to_segment):
            worst_sq, measured = _scan(points, boxes, first, last, zeta, to_segment)
            error, fits, distances = (
                math.sqrt(worst_sq),
                worst_sq <= zeta * zeta,
                distances + measured,
            )
        if steps is not None:
            verdict = Verdict.REMOVE if fits else Verdict.STAY
            removal.note(steps[logged], point, first, last, verdict, distances)
            steps[logged].area, logged = _area(points, first, point, last), logged + 1
        if fits:
            after[first], before[last], errors[first] = last, first, error
            fresh = max(fresh, last + 1)
            for i in (first, last):
                if 0 < i < count - 1:
                    area = _area(points, before[i], i, after[i])
                    size = removal.offer(queue, places, size, i, area, after[i] - before[i])
    return removal.finish(points, after, vertices, steps, logged, distances)


def run(points: Floats, settings: Settings, record: bool) -> Outcome:
    """Simplify a whole track."""
    vertices = np.empty(len(points), VERTEX)
    steps = np.zeros(3 * len(points), STEP) if record else None
    limits = settings.zeta, settings.to_segment, settings.most_distances
    return removal.outcome_of(vertices, steps, _remove(points, *limits, vertices, steps))
