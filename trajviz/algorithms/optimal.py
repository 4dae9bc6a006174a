"""The fewest segments possible, when vertices are input points and error is to the segment.

It is the shortest path through the shortcuts i→j that keep every point between within ζ (Imai and
Iri). A shortcut does so just when the ray from i through j and the ray from j through i both
do, and a sector at each end answers that in constant time (Chan and Chin).

Measured in time, a shortcut is scanned. A box round the velocities that a start still allows spares
most scans.
"""

import numpy as np

from trajviz.algorithms import sector
from trajviz.algorithms.base import (
    STEP_FIELDS,
    VERTEX,
    Floats,
    Ints,
    Outcome,
    Records,
    Settings,
    Verdict,
    meter_of,
    record_type,
)
from trajviz.algorithms.compiler import kernel, new_records
from trajviz.algorithms.rule import Rule, rule_of, scan

MOST_POINTS = 50_000
_SLACK = 1e-10  # Lets a point exactly ζ away pass, whichever way its tangents were rounded.

# A step finds the fewest `segments` that reach `point`, the last of them from `start_point`.
STEP = record_type(ints=f"{STEP_FIELDS} start_point segments")


@kernel
def _shortest_paths(
    points: Floats, zeta: float, most_distances: int, meter: Ints, steps: Records
) -> None:
    count = len(points)
    sectors = new_records(
        count + 1, sector.SECTOR
    )  # Forwards from each point; the last looks back.
    backwards = sectors[count]
    alive = np.ones(count, np.bool_)  # Whether a shortcut may still start at a point.
    oldest = distances = 0
    for end in range(1, count):
        step, x, y = steps[end], points[end, 0], points[end, 1]
        step.segments = count
        sector.clear(backwards)
        seeing = True
        for start in range(end - 1, oldest - 1, -1):
            dx, dy = x - points[start, 0], y - points[start, 1]
            if alive[start]:
                shorter = seeing and steps[start].segments + 1 <= step.segments
                if (
                    shorter
                    and sector.holds(sectors[start], dx, dy)
                    and sector.holds(backwards, -dx, -dy)
                ):
                    step.segments, step.start_point = steps[start].segments + 1, start
                alive[start] = sector.intersect(sectors[start], dx, dy, zeta)
            seeing = seeing and sector.intersect(backwards, -dx, -dy, zeta)
        distances += end - oldest
        step.distances, meter[0] = distances, end
        if distances > most_distances or meter[1]:
            steps[count - 1].distances = distances
            return
        while not alive[oldest]:
            oldest += 1


@kernel
def _shortest_timed_paths(
    points: Floats, rule: Rule, most_distances: int, meter: Ints, steps: Records
) -> None:
    count, reach = len(points), rule.zeta * (1 + _SLACK)
    low, high = np.full((count, 2), -np.inf), np.full((count, 2), np.inf)
    oldest = distances = 0
    for end in range(1, count):
        step = steps[end]
        step.segments = count
        for start in range(oldest, end):
            elapsed, may_fit = points[end, 2] - points[start, 2], True
            for axis in range(2 if elapsed > 0 else 0):
                speed = (points[end, axis] - points[start, axis]) / elapsed
                may_fit &= low[start, axis] <= speed <= high[start, axis]
                low[start, axis] = max(low[start, axis], speed - reach / elapsed)
                high[start, axis] = min(high[start, axis], speed + reach / elapsed)
            if may_fit and steps[start].segments + 1 < step.segments:
                fits, read = scan(points, start, end, rule)
                distances += read
                if fits:
                    step.segments, step.start_point = steps[start].segments + 1, start
        distances += end - oldest
        step.distances, meter[0] = distances, end
        if distances > most_distances or meter[1]:
            steps[count - 1].distances = distances
            return
        while low[oldest, 0] > high[oldest, 0] or low[oldest, 1] > high[oldest, 1]:
            oldest += 1


def _path_to_the_end(came_from: Ints) -> list[int]:
    path = [len(came_from) - 1]
    while path[-1] > 0:
        path.append(int(came_from[path[-1]]))
    return path[::-1]


def run(points: Floats, settings: Settings, record: bool) -> Outcome:
    """Simplify a whole track."""
    steps, limits = np.zeros(len(points), STEP), (settings.most_distances, meter_of(settings))
    if (rule := rule_of(settings)) is None:
        _shortest_paths(points, settings.zeta * (1 + _SLACK), *limits, steps)
    else:
        _shortest_timed_paths(points, rule, *limits, steps)
    kept = _path_to_the_end(steps["start_point"])
    vertices = np.zeros(len(kept), VERTEX)
    vertices["x"], vertices["y"] = points[kept, :2].T
    for field in ("point", "last_point", "before_point", "after_point"):
        vertices[field] = kept
    if record:  # Nothing is output before the last point has been reached.
        steps["point"], steps["verdict"] = np.arange(len(points)), Verdict.ACCEPT
        steps["verdict"][-1], steps["emitted"][-1] = Verdict.END, len(kept)
    return Outcome(vertices, int(steps["distances"][-1]), steps if record else None)
