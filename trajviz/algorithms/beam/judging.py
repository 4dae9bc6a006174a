"""Shows a fix to every start's cones. The clock decides which of them it narrows.

A fix that is later than a start is passed in time. One at the start's own moment, or with no time,
is passed in shape; so a track with no times is all one moment. An end must suit both cones.
"""

import math
from typing import NamedTuple

from trajviz.algorithms.base import Floats, Record, Records, record_type
from trajviz.algorithms.beam import cones
from trajviz.algorithms.beam.starts import DOUBLES
from trajviz.algorithms.compiler import inline
from trajviz.algorithms.lanes import (
    ALL,
    Lanes,
    bits,
    maximum,
    minimum,
    offsets,
    padded,
    put,
    same,
    sqrt,
    where,
)

FIRST_VALUE = 3  # The column of the points at which the values that have tolerances begin.

# `scale` is 1/ζ, and `time` is the latest that a fix had. `curvature` is the plane's, in units of
# ζ. `bend` is the most that a segment may have left its geodesic, for each unit along it.
#
# Two sets of starts limit where a segment may end. Those that have `passed_time` cannot end on a
# fix with no time. Those that have `strayed` beyond a bound in their own moment cannot end later.
JUDGE = padded(
    record_type(
        velocities=cones.VELOCITIES,
        sectors=cones.SECTORS,
        floats="scale time centre_x centre_y curvature bend",
        ints="passed_time strayed",
    )
)
# One value's cones, and what it was at each start. `scale` is 1 over its tolerance.
VALUE = padded(
    record_type(start=DOUBLES, in_time=cones.SLOPES, in_shape=cones.SLOPES, floats="scale")
)


class Ruling(NamedTuple):
    """The sets of starts whose cones hold a fix as an end, and whose cones it leaves not empty."""

    holding_place: int
    holding_values: int
    surviving: int


@inline
def _stretch(judge: Record, x: float, y: float, time: float, dx: Lanes, dy: Lanes) -> Lanes:
    """Return the drift since the latest time, at a speed of 1: see `rule.curvature_of`.

    No part of a segment to this fix is further from the plane's centre than the fix is, plus the
    segment's length.
    """
    out = math.sqrt((x - judge.centre_x) ** 2 + (y - judge.centre_y) ** 2) * judge.scale
    furthest = same(out) + cones.size_of(dx) + cones.size_of(dy)
    return furthest * same(judge.curvature * (time - judge.time))


@inline
def _in_values(
    states: Records, points: Floats, i: int, in_time: bool, passing: int, near: Lanes, far: Lanes
) -> tuple[int, int]:
    """Judge all of a fix's values. A missing one is not bounded."""
    holding = surviving = ALL
    for k in range(points.shape[1] - FIRST_VALUE):
        own = states[k].value
        value = points[i, FIRST_VALUE + k]
        cone = own.in_time if in_time else own.in_shape
        change = offsets(value, own.start, own.scale)
        holds, survives = cones.in_value(
            cone, 0 if math.isnan(value) else passing, change, near, far
        )
        holding &= holds
        surviving &= survives
    return holding, surviving


@inline
def _steepest(states: Records, points: Floats, i: int) -> Lanes:
    """Return the most tolerances by which any of a fix's values differs from each start's."""
    most = same(0.0)
    for k in range(points.shape[1] - FIRST_VALUE):
        own = states[k].value
        change = offsets(points[i, FIRST_VALUE + k], own.start, own.scale)
        most = maximum(cones.size_of(change), most)
    return most


@inline
def _in_shape(
    states: Records, points: Floats, i: int, passing: int, dx: Lanes, dy: Lanes, is_timed: bool
) -> Ruling:
    judge = states[0].judge
    distance_sq = dx * dx + dy * dy
    has_values = points.shape[1] > FIRST_VALUE
    steepest = _steepest(states, points, i)
    radius = same(1.0)
    if has_values:
        # The wider the sector, the less is known of where the fix falls along a segment. On a steep
        # slope no value would suit all those places, so the segment must pass nearer than ζ.
        radius = where(steepest > 1.0, minimum(sqrt(0.75 * distance_sq / steepest), 1.0), 1.0)
    holding_place, surviving = cones.in_shape(judge.sectors, passing, dx, dy, radius, judge.bend)
    if is_timed:
        judge.strayed |= passing & bits(maximum(distance_sq, steepest) > 1.0 - 1e-5)
    if not has_values:
        return Ruling(holding_place, ALL, surviving)
    # The floors stand for no distance at all, where a value must suit both ends.
    near = 1.0 / maximum(sqrt(maximum(distance_sq - radius * radius, 0.0)), 1e-18)
    far = 1.0 / maximum(sqrt(distance_sq), 1e-9)
    holding_values, survives = _in_values(states, points, i, False, passing, near, far)
    return Ruling(holding_place, holding_values, surviving & survives)


@inline
def rule_on(states: Records, points: Floats, i: int, time: float) -> Ruling:
    """Test a fix against every start's cones, and narrow them by it."""
    judge, starts = states[0].judge, states[0].starts
    dx = offsets(points[i, 0], starts.x, judge.scale)
    dy = offsets(points[i, 1], starts.y, judge.scale)
    holding_place = holding_values = surviving = starts.live
    in_shape = ALL  # The starts that pass this fix in shape.
    if math.isnan(time):
        holding_place &= ~judge.passed_time
    else:
        elapsed = offsets(time, starts.time, 1.0)
        in_shape = bits(elapsed == 0.0)
        in_time = bits(elapsed > 0.0)
        rate = 1.0 / elapsed
        stretch = _stretch(judge, points[i, 0], points[i, 1], time, dx, dy)
        holds, survives = cones.in_time(
            judge.velocities, in_time, dx, dy, rate, stretch, starts.live
        )
        barred = judge.strayed & in_time
        holding_place &= holds & ~barred
        # A start with no time can end on this fix, but cannot say where it was at this time.
        surviving &= survives & ~barred & (in_time | in_shape)
        judge.passed_time = ALL
        holds, survives = _in_values(states, points, i, True, in_time, rate, rate)
        holding_values &= holds
        surviving &= survives
    if (in_shape | judge.sectors.narrowed) & starts.live:
        shape = _in_shape(states, points, i, in_shape, dx, dy, not math.isnan(time))
        holding_place &= shape.holding_place
        holding_values &= shape.holding_values
        surviving &= shape.surviving
    return Ruling(holding_place, holding_values, surviving)


@inline
def open_cones(states: Records, points: Floats, i: int, time: float, lane: int) -> None:
    """Give a fix that has become a start its cones, which allow anything."""
    judge = states[0].judge
    others = ~(1 << lane)
    judge.passed_time &= others
    judge.strayed &= others
    judge.velocities.narrowed &= others
    judge.sectors.narrowed &= others
    if not math.isnan(time):
        judge.time = time
    for k in range(points.shape[1] - FIRST_VALUE):
        own = states[k].value
        put(own.start, lane, points[i, FIRST_VALUE + k])
        own.in_time.narrowed &= others
        own.in_shape.narrowed &= others
