"""CISED: one pass and constant state, with error measured in time.

From a segment's start, each fix allows a disc of velocities: those that would put the output near
it at its own time. A polygon stands in for all the discs, and the segment ends when a fix would
empty it. CISED-S halves the discs, so that it can always end on a fix. CISED-W may make a vertex.

Lin, Jiang, Ma, Zuo and Hu, The VLDB Journal 28(6), 2019.
"""

import math
from functools import partial

import numpy as np

from trajviz.algorithms import polygon
from trajviz.algorithms.base import (
    STEP_FIELDS,
    Floats,
    Record,
    Records,
    Settings,
    Verdict,
    keep_point,
    record_type,
)
from trajviz.algorithms.compiler import assign, inline, kernel
from trajviz.algorithms.one_pass import OnePass
from trajviz.algorithms.rule import curvature_of

_FREE_DRIFT = 0.002  # Of ζ: so much of the plane's drift is let pass before room is made for it.

_FIX = record_type(floats="x y time", ints="point")
# The velocities that the fixes since the start allow. With no time `elapsed`, any will do.
# `owed` is how far the polygon has yet to shrink for the plane's drift.
_CONE = record_type(polygon=polygon.POLYGON, floats="elapsed owed")

STATE = record_type(
    cone=_CONE,
    earlier=_CONE,  # As it was before the last fix.
    start=_FIX,  # Of a made vertex, `point` is the fix whose time it has.
    last=_FIX,
    before_last=_FIX,
    floats="zeta radius centre_x centre_y curvature",
    ints="read emitted distances written logged",  # The last two count this chunk's.
    flags="weak",
)

# A step holds the polygon as it found it (`before`, unless it was `open`) and as it left it.
# A fix that `jumps` is kept at once: it has the start's time, but is not near it.
STEP = record_type(
    before=polygon.POLYGON,
    after=polygon.POLYGON,
    ints=f"{STEP_FIELDS} start_point",
    floats="start_x start_y elapsed",
    flags="open jumps",
)


def _start(settings: Settings, *, weak: bool) -> Records:
    state = np.zeros(1, STATE)
    # A made vertex may put some fix right on the limit, so leave room for rounding.
    state["zeta"] = zeta = settings.zeta * (1 - 1e-9)
    state["weak"], state["radius"] = weak, zeta if weak else zeta / 2
    state["centre_x"], state["centre_y"], _ = settings.valid_disc
    state["curvature"] = curvature_of(settings)
    return state


@inline
def _note(steps: Records | None, state: Record, time: float, verdict: Verdict, jumps: bool) -> None:
    if steps is not None:
        step = steps[state.logged]
        step.point, step.verdict, step.jumps = state.read - 1, verdict.value, jumps
        step.emitted, step.distances = state.emitted, state.distances
        step.start_point, step.elapsed = state.start.point, time - state.start.time
        step.start_x, step.start_y = state.start.x, state.start.y
        step.open = state.earlier.elapsed == 0
        assign(step.before, state.earlier.polygon)
        assign(step.after, state.cone.polygon)
        state.logged += 1


@inline
def _velocity(state: Record, x: float, y: float, elapsed: float) -> complex:
    return complex((x - state.start.x) / elapsed, (y - state.start.y) / elapsed)


@inline
def _can_end_on(state: Record, fix: Record) -> bool:
    """Whether the segment may end on the fix that the cone took in last."""
    if not state.weak or state.cone.elapsed == 0:
        return True
    return polygon.holds(state.cone.polygon, _velocity(state, fix.x, fix.y, state.cone.elapsed))


@inline
def _emit(state: Record, vertices: Records, fix: Record, on_the_fix: bool) -> None:
    """Output a vertex at a fix's time, and start again from it."""
    vertex, cone = vertices[state.written], state.cone
    keep_point(vertex, fix.x, fix.y, fix.point, fix.point)
    if not on_the_fix:
        allowed = polygon.nearest(cone.polygon, _velocity(state, fix.x, fix.y, cone.elapsed))
        vertex.x = state.start.x + allowed.real * cone.elapsed
        vertex.y = state.start.y + allowed.imag * cone.elapsed
        vertex.point = -1
    assign(state.start, fix)
    state.start.x, state.start.y = vertex.x, vertex.y
    cone.elapsed = cone.owed = 0.0
    state.written += 1
    state.emitted += 1


@inline
def _take_in(state: Record, x: float, y: float, time: float) -> bool:
    """Narrow the cone by a fix. If that leaves nothing, it stays as it was."""
    cone, start, elapsed = state.cone, state.start, time - state.start.time
    assign(state.earlier, cone)
    state.distances += 1
    if elapsed == 0:
        return (x - start.x) ** 2 + (y - start.y) ** 2 <= state.zeta**2
    velocity, fits = _velocity(state, x, y, elapsed), True
    if cone.elapsed == 0:
        polygon.inscribe(cone.polygon, velocity, state.radius / elapsed)
    else:
        if state.curvature > 0:  # The longer the segment, the further it drifts at earlier fixes.
            cx, cy = state.centre_x, state.centre_y
            out_sq = max((x - cx) ** 2 + (y - cy) ** 2, (start.x - cx) ** 2 + (start.y - cy) ** 2)
            speed = math.sqrt(velocity.real**2 + velocity.imag**2) + state.zeta / elapsed
            cone.owed += state.curvature * math.sqrt(out_sq) * speed**2 * (elapsed - cone.elapsed)
            if cone.owed * elapsed > _FREE_DRIFT * state.zeta:
                fits, cone.owed = polygon.shrink(cone.polygon, cone.owed), 0.0
        fits = fits and polygon.intersect(cone.polygon, velocity, state.radius / elapsed)
    cone.elapsed = elapsed
    if not fits:
        assign(cone, state.earlier)
    return fits


@inline
def _read_fix(
    state: Record, x: float, y: float, time: float, vertices: Records, steps: Records | None
) -> None:
    is_kept = state.read == 1
    while not is_kept:
        if _take_in(state, x, y, time):
            is_later = time > state.start.time
            _note(steps, state, time, Verdict.ACCEPT if is_later else Verdict.INACTIVE, False)
            break
        is_kept = state.last.point == state.start.point
        _note(steps, state, time, Verdict.BREAK, is_kept)
        if not is_kept:
            _emit(state, vertices, state.last, _can_end_on(state, state.last))
    last = state.last
    assign(state.before_last, last)
    last.x, last.y, last.time, last.point = x, y, time, state.read - 1
    if is_kept:
        _emit(state, vertices, last, True)
    if state.read == 1:
        _note(steps, state, time, Verdict.START, False)


@inline
def _close(state: Record, vertices: Records) -> None:
    """End on the last fix. If the segment cannot, it ends one fix sooner, and another follows."""
    if state.last.point != state.start.point:
        if not _can_end_on(state, state.last):
            assign(state.cone, state.earlier)
            _emit(state, vertices, state.before_last, _can_end_on(state, state.before_last))
        _emit(state, vertices, state.last, True)


@kernel
def _feed(
    states: Records, points: Floats, closing: bool, vertices: Records, steps: Records | None
) -> tuple[int, int]:
    state = states[0]
    state.written = state.logged = 0
    for i in range(len(points)):
        state.read += 1
        _read_fix(state, points[i, 0], points[i, 1], points[i, 2], vertices, steps)
    if closing and state.read > 0:
        _close(state, vertices)
        _note(steps, state, state.last.time, Verdict.END, False)
    return state.written, state.logged


def variant(*, weak: bool) -> OnePass:
    """CISED-S, or with `weak` CISED-W."""
    return OnePass(partial(_start, weak=weak), _feed, None, STEP)
