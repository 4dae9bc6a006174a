"""Douglas-Peucker: split a chord at the point furthest from it, until none is further than ζ.

Douglas and Peucker, The Canadian Cartographer 10(2), 1973. Measured in time it is TD-TR
(Meratnia and de By, EDBT 2004).
"""

import math

import numpy as np

from trajviz.algorithms.base import (
    STEP_FIELDS,
    VERTEX,
    Floats,
    Ints,
    Outcome,
    Records,
    Settings,
    Verdict,
    keep_point,
    record_type,
)
from trajviz.algorithms.compiler import inline, kernel
from trajviz.algorithms.geometry import distance_sq, scaled_distance_sq
from trajviz.algorithms.repeats import NO_LINKS, links_of, worst_of_repeats
from trajviz.algorithms.rule import Rule, drift_of, multiple, rule_of, worst_between

# A step tests the chord from `start_point` to `end_point`; `point` is the furthest from it.
# `waiting` counts the other chords still to do. With `within`, `distance` is ζ times the greatest
# multiple of any tolerance.
STEP = record_type(ints=f"{STEP_FIELDS} start_point end_point waiting", floats="distance")

_PATIENCE = 64  # Distances a point, past which ties go to the middle. Few tracks take 30.
_BLOCK = 32  # Points that are measured together, with the processor's vector instructions.


@inline
def _furthest_block(flat: Floats, first: int, last: int, to_segment: bool) -> int:
    """Where the block that holds the furthest point begins. `flat` is x, y, x, y and so on."""
    x, y = flat[2 * first], flat[2 * first + 1]
    ex, ey = flat[2 * last] - x, flat[2 * last + 1] - y
    furthest, most = first + 1, 0
    for start in range(first + 1, last, _BLOCK):
        begin = min(start, last - _BLOCK)  # The last block overlaps the one before.
        block, top = flat[2 * begin :], 0
        for i in range(_BLOCK):
            found = scaled_distance_sq(block[2 * i] - x, block[2 * i + 1] - y, ex, ey, to_segment)
            # Floats ≥ 0 are ordered as their bits are, and only a maximum of integers vectorises.
            top = max(top, int(np.float64(found).view(np.int64)))
        if top > most:
            furthest, most = begin, top
    return furthest


@inline
def _furthest(
    points: Floats, flat: Floats, first: int, last: int, to_segment: bool
) -> tuple[int, float]:
    x, y = points[first, 0], points[first, 1]
    ex, ey = points[last, 0] - x, points[last, 1] - y
    begin, stop = first + 1, last
    if stop - begin > 2 * _BLOCK:
        begin = _furthest_block(flat, first, last, to_segment)
        stop = begin + _BLOCK
    furthest, most = (first + last + 1) // 2, 0.0
    for i in range(begin, stop):
        found = scaled_distance_sq(points[i, 0] - x, points[i, 1] - y, ex, ey, to_segment)
        if found > most:
            furthest, most = i, found
    if most == 0.0:
        return furthest, 0.0
    px, py = points[furthest, 0] - x, points[furthest, 1] - y
    return furthest, distance_sq(px, py, ex, ey, to_segment)


@inline
def _error(
    points: Floats, first: int, last: int, i: int, to_segment: bool, rule: Rule | None
) -> float:
    if rule is None:
        x, y = points[first, 0], points[first, 1]
        ex, ey = points[last, 0] - x, points[last, 1] - y
        return scaled_distance_sq(points[i, 0] - x, points[i, 1] - y, ex, ey, to_segment)
    return multiple(points, first, last, i, drift_of(points, first, last, rule), rule)


@inline
def _middle_tie(
    points: Floats, first: int, last: int, furthest: int, to_segment: bool, rule: Rule | None
) -> int:
    """Of the points that are exactly as far as the furthest, the one nearest the middle.

    Always taking the first is quadratic on a track that returns to the very same places.
    """
    most, middle = _error(points, first, last, furthest, to_segment, rule), (first + last) // 2
    for step in range(abs(middle - furthest) if most < math.inf else 0):
        for i in (middle - step, middle + step):
            if first < i < last and _error(points, first, last, i, to_segment, rule) == most:
                return i
    return furthest


@kernel
def _split(
    points: Floats,
    zeta: float,
    to_segment: bool,
    most_distances: int,
    vertices: Records,
    steps: Records | None,
    rule: Rule | None,
    links: Ints,
) -> tuple[int, int, int]:
    """Work from left to right. The ends of the chords still to do are a stack."""
    flat, ends = points.reshape(points.size), np.empty(len(points), np.int64)
    ends[0], waiting = len(points) - 1, int(len(points) > 1)
    keep_point(vertices[0], points[0, 0], points[0, 1], 0, 0)
    first, emitted, logged, distances = 0, 1, 0, 0
    while waiting > 0 and distances <= most_distances:
        last = ends[waiting - 1]
        measured = last - first - 1
        if rule is None:
            furthest, most_sq = _furthest(points, flat, first, last, to_segment)
            too_far = most_sq > zeta * zeta
        else:
            if links.size and measured > 2 * _BLOCK and points[last, 2] > points[first, 2]:
                furthest, most, measured = worst_of_repeats(points, first, last, rule, links)
            else:
                furthest, most = worst_between(points, first, last, rule)
            too_far, most_sq = most > 1.0, (most * zeta) ** 2
        distances += measured
        if too_far and distances > _PATIENCE * len(points) and 2 * measured > last - first:
            furthest = _middle_tie(points, first, last, furthest, to_segment, rule)
        if steps is not None:
            step = steps[logged]
            step.point, step.start_point, step.end_point = furthest, first, last
            step.verdict = Verdict.SPLIT.value if too_far else Verdict.ACCEPT.value
            step.distance, step.emitted, step.distances = math.sqrt(most_sq), emitted, distances
            step.waiting = waiting - 1
            logged += 1
        if too_far:
            ends[waiting] = furthest
            waiting += 1
        else:
            keep_point(vertices[emitted], points[last, 0], points[last, 1], last, last)
            first, emitted, waiting = last, emitted + 1, waiting - 1
    if steps is not None:
        step = steps[logged]
        step.point = step.start_point = step.end_point = first
        step.verdict, step.emitted, step.distances = Verdict.END.value, emitted, distances
        logged += 1
    return emitted, logged, distances


def run(points: Floats, settings: Settings, record: bool) -> Outcome:
    """Simplify a whole track."""
    vertices = np.empty(len(points), VERTEX)
    steps = np.zeros(2 * len(points), STEP) if record else None
    emitted, logged, distances = _split(
        points,
        settings.zeta,
        settings.to_segment,
        settings.most_distances,
        vertices,
        steps,
        rule_of(settings),
        links_of(points) if settings.is_timed and not settings.within else NO_LINKS,
    )
    vertices.resize(emitted, refcheck=False)
    if steps is not None:
        steps.resize(logged, refcheck=False)
    return Outcome(vertices, distances, steps)


@kernel
def _split_each(
    points: Floats,
    firsts: Ints,
    stops: Ints,
    zeta: float,
    to_segment: bool,
    most: int,
    vertices: Records,
    counts: Ints,
    links: Ints,
) -> None:
    total = 0
    for i in range(len(counts)):
        track = points[firsts[i] : stops[i]]
        emitted, _, distances = _split(
            track, zeta, to_segment, most, vertices[total:], None, None, links
        )
        total, most = total + emitted, most - distances
        counts[i, 0], counts[i, 1] = total, distances


def run_packed(
    points: Floats, firsts: Ints, stops: Ints, settings: Settings
) -> tuple[Records, Ints]:
    """Simplify several pieces."""
    vertices = np.empty(stops[-1] - firsts[0] + len(firsts), VERTEX)
    counts, limits = np.empty((len(firsts), 2), np.int64), (settings.zeta, settings.to_segment)
    _split_each(points, firsts, stops, *limits, settings.most_distances, vertices, counts, NO_LINKS)
    vertices.resize(counts[-1, 0], refcheck=False)
    return vertices, counts
