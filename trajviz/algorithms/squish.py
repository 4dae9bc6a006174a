"""SQUISH-E, with λ = 1 and μ = ζ: remove the point of least priority while that is at most ζ.

A point's priority is its error in time against its neighbours' chord, plus the greatest priority of
any neighbour removed so far. That is never less than the worst error that removing it would leave.

Muckell, Olsen, Hwang, Lawson and Ravi, GeoInformatica 18(3), 2014.
"""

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
from trajviz.algorithms.rule import Rule, drift_of, multiple, rule_of

# The priority is the sum of `distance` and `inherited`. After the removals, each point that is left
# has a step in which it stays.
STEP = record_type(ints=f"{STEP_FIELDS} start_point end_point", floats="distance inherited")


@inline
def _distance(points: Floats, first: int, point: int, last: int, rule: Rule) -> float:
    drift = drift_of(points, first, last, rule) if rule.curvature else 0.0
    return multiple(points, first, last, point, drift, rule) * rule.zeta


@kernel
def _remove(
    points: Floats, rule: Rule, vertices: Records, steps: Records | None
) -> tuple[int, int, int]:
    count, size, logged, distances, fresh = len(points), 0, 0, 0, 1
    before, after, places = removal.links_of(np.empty((count, 3), np.int32))
    queue, own, inherited = np.empty((count, 2), np.int64), np.zeros(count), np.zeros(count)
    while size or fresh < count - 1:
        if fresh < count - 1 and not removal.is_free(queue, size):
            own[fresh], distances = (
                _distance(points, fresh - 1, fresh, fresh + 1, rule),
                distances + 1,
            )
            if own[fresh] <= rule.zeta:  # No other could be removed.
                size = removal.offer(queue, places, size, fresh, own[fresh], 2)
            fresh += 1
            continue
        point = removal.least(queue)
        size, first, last = (
            removal.withdraw(queue, places, size, point),
            before[point],
            after[point],
        )
        after[first], before[last], fresh = last, first, max(fresh, last + 1)
        for i in (first, last):
            if 0 < i < count - 1:
                inherited[i] = max(inherited[i], own[point] + inherited[point])
                own[i], distances = _distance(points, before[i], i, after[i], rule), distances + 1
                if own[i] + inherited[i] <= rule.zeta:
                    size = removal.offer(
                        queue, places, size, i, own[i] + inherited[i], after[i] - before[i]
                    )
                else:
                    size = removal.withdraw(queue, places, size, i)
        if steps is not None:
            removal.note(steps[logged], point, first, last, Verdict.REMOVE, distances)
            steps[logged].distance, steps[logged].inherited = own[point], inherited[point]
            logged += 1
    if steps is not None:
        i = after[0]
        while i < count - 1:
            removal.note(steps[logged], i, before[i], after[i], Verdict.STAY, distances)
            steps[logged].distance, steps[logged].inherited = own[i], inherited[i]
            i, logged = after[i], logged + 1
    return removal.finish(points, after, vertices, steps, logged, distances)


def run(points: Floats, settings: Settings, record: bool) -> Outcome:
    """Simplify a whole track."""
    vertices, rule = np.empty(len(points), VERTEX), rule_of(settings)
    steps = np.zeros(len(points), STEP) if record else None
    assert rule is not None
    return removal.outcome_of(vertices, steps, _remove(points, rule, vertices, steps))
