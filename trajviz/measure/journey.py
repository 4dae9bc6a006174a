"""What ζ does not bound: a journey's length, its climb, its heights and its stops."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import kernel
from trajviz.algorithms.geometry import share_along
from trajviz.algorithms.rule import value_error
from trajviz.model.interpolation import numbers_between
from trajviz.model.quantities import Quantity

LEAST_RISE = 5.0  # Metres. A smaller rise, or dip, is taken for the receiver's jitter.
STILL_METRES, STILL_SECONDS = 15.0, 30.0  # To stay this near one spot this long is to stand still.
_ANCHOR_SECONDS = 1.0  # Fixes that come faster are not each tried as such a spot.


class Journey(NamedTuple):
    """One track's figures. NaN where it has no heights, or no times in order."""

    length_before: float
    length: float
    climb_before: float = math.nan
    climb: float = math.nan
    height_error: float = math.nan
    stopped_before: float = math.nan
    stopped: float = math.nan


def total_of(journeys: Sequence[Journey] | Floats) -> Journey:
    """Each figure added up, over the tracks that have it; but the worst error in height."""
    table = np.array(journeys)
    sums = np.where(np.isnan(table).all(axis=0), np.nan, np.nansum(table, axis=0))
    worst = np.fmax.reduce(table[:, Journey._fields.index("height_error")])
    return Journey(*sums.tolist())._replace(height_error=float(worst))


def share_changed(before: float, after: float) -> float:
    """0.12 is 12% more. NaN if only `before` is 0."""
    return 0.0 if before == after else after / before - 1 if before else math.nan


def values_at(values: Floats, before: Ints, after: Ints, share: Floats) -> Floats:
    """A value for each vertex, from one for each input point, given the vertices' places."""
    found = values[before]
    made = np.flatnonzero(share > 0)
    found[made] = numbers_between(
        Quantity.MEASUREMENT, found[made], values[after[made]], share[made]
    )
    return found


@kernel
def length(line: Floats) -> float:
    """From end to end, along the line."""
    total = 0.0
    for i in range(1, len(line)):
        total += math.sqrt((line[i, 0] - line[i - 1, 0]) ** 2 + (line[i, 1] - line[i - 1, 1]) ** 2)
    return total


@kernel
def climb(heights: Floats) -> float:
    """The rises from each low to the next high, where both stand out by `LEAST_RISE`."""
    total, turning, is_rising = 0.0, math.inf, False
    for height in heights:  # A missing one passes no test.
        if is_rising and height > turning:
            total, turning = total + height - turning, height
        elif is_rising and height <= turning - LEAST_RISE:
            turning, is_rising = height, False
        elif not is_rising and height < turning:
            turning = height
        elif not is_rising and height >= turning + LEAST_RISE:
            total, turning, is_rising = total + height - turning, height, True
    return total


@kernel
def stopped(line: Floats, times: Floats) -> float:
    """Seconds within some spell of standing still, or on one long edge that is as slow."""
    rows = np.flatnonzero(~np.isnan(times))
    total, counted_to, anchored = 0.0, -math.inf, -math.inf
    for k in range(len(rows) - 1):
        first, following = rows[k], rows[k + 1]
        x, y, start, gap = (
            line[first, 0],
            line[first, 1],
            times[first],
            times[following] - times[first],
        )
        if gap < 0:
            return math.nan
        end = start
        if gap >= STILL_SECONDS:
            moved = math.hypot(line[following, 0] - x, line[following, 1] - y)
            end += gap * (moved <= gap * STILL_METRES / STILL_SECONDS)
        elif start >= anchored + _ANCHOR_SECONDS:
            anchored = start
            for later in range(k + 1, len(rows)):
                row = rows[later]
                is_near = (line[row, 0] - x) ** 2 + (line[row, 1] - y) ** 2 <= STILL_METRES**2
                if not is_near or end - start >= STILL_SECONDS:
                    break
                end = times[row]
        if end - start >= STILL_SECONDS and end > counted_to:
            total, counted_to = total + end - max(start, counted_to), end
    return total if len(rows) else math.nan


@kernel
def worst_error(
    points: Floats,
    values: Floats,
    times: Floats,
    vertices: Floats,
    vertex_values: Floats,
    vertex_times: Floats,
    lasts: Ints,
    indices: Ints,
) -> float:
    """The largest difference between a fix's value and its segment's.

    `times` may be empty. A fix that has no time is measured where it falls on the segment.
    """
    worst, start = math.nan, 0
    for i in range(len(points)):
        while start + 2 < len(vertices) and lasts[start + 1] < i:
            start += 1
        end = min(start + 1, len(vertices) - 1)
        has_time = len(times) > 0 and not math.isnan(times[i])
        if has_time and vertex_times[end] > vertex_times[start]:
            share = (times[i] - vertex_times[start]) / (vertex_times[end] - vertex_times[start])
        else:
            x, y = vertices[start, 0], vertices[start, 1]
            share = share_along(
                points[i, 0] - x, points[i, 1] - y, vertices[end, 0] - x, vertices[end, 1] - y
            )
        error = value_error(values[i], vertex_values[start], vertex_values[end], share)
        if i == indices[start] or i == indices[end]:
            error = 0.0 * values[i]
        if error > worst or math.isnan(worst):
            worst = error
    return worst
