"""What the algorithms that remove points one by one share: a queue of them, the least first.

The queue is a heap of rows (key, tag). A key is the bits of a float ≥ 0, which sort as it does.
A tag is a tie-breaker above a point's number. `places` has each point's row, or -1.
"""

import numpy as np

from trajviz.algorithms.base import Floats, Ints, Outcome, Record, Records, Verdict, keep_point
from trajviz.algorithms.compiler import inline, template

_WAYS = 4  # A heap with four children to a node is half as deep, and they lie together in memory.
_POINT = 2**32 - 1


@template
def links_of(table: Ints) -> tuple[Ints, Ints, Ints]:
    """Each point's two neighbours and its place, in one table for the cache's sake."""
    for i in range(len(table)):
        table[i, 0], table[i, 1], table[i, 2] = i - 1, i + 1, -1
    return table[:, 0], table[:, 1], table[:, 2]


@inline
def _is_before(key: int, tag: int, queue: Ints, at: int) -> bool:
    return (key < queue[at, 0]) | ((key == queue[at, 0]) & (tag < queue[at, 1]))


@inline
def _move(queue: Ints, places: Ints, at: int, key: int, tag: int) -> None:
    queue[at, 0], queue[at, 1], places[tag & _POINT] = key, tag, at


@inline
def _settle(queue: Ints, places: Ints, size: int, at: int, key: int, tag: int) -> None:
    """Put an entry where it belongs, starting from the free row `at`."""
    while at > 0 and _is_before(key, tag, queue, (at - 1) // _WAYS):
        parent = (at - 1) // _WAYS
        _move(queue, places, at, queue[parent, 0], queue[parent, 1])
        at = parent
    while _WAYS * at + 1 < size:
        least = _WAYS * at + 1
        for child in range(least + 1, min(least + _WAYS, size)):
            least += (child - least) * _is_before(queue[child, 0], queue[child, 1], queue, least)
        if _is_before(key, tag, queue, least):
            break
        _move(queue, places, at, queue[least, 0], queue[least, 1])
        at = least
    _move(queue, places, at, key, tag)


@inline
def offer(queue: Ints, places: Ints, size: int, point: int, value: float, span: int) -> int:
    """Add a point, or change its value. Returns the new size.

    Of equals, that with the shortest `span` comes first, so that a straight shrinks evenly.
    """
    is_new = places[point] < 0
    at, size = size if is_new else places[point], size + int(is_new)
    _settle(
        queue,
        places,
        size,
        at,
        int(np.float64(value).view(np.int64)),
        int(np.int64(span) << 32 | point),
    )
    return size


@inline
def withdraw(queue: Ints, places: Ints, size: int, point: int) -> int:
    """Take a point out, if it is in. Returns the new size."""
    at = places[point]
    if at < 0:
        return size
    places[point] = -1
    if at < size - 1:
        _settle(queue, places, size - 1, at, queue[size - 1, 0], queue[size - 1, 1])
    return size - 1


@inline
def least(queue: Ints) -> int:
    """The point at the head."""
    return queue[0, 1] & _POINT


@inline
def is_free(queue: Ints, size: int) -> bool:
    """Whether the head's value is 0, so that it need not wait for the other points to be offered.

    Repeats then never fill the queue. A long span does wait, or one would grow point by point.
    """
    return size > 0 and queue[0, 0] == 0 and queue[0, 1] >> 32 < 64


@inline
def note(step: Record, point: int, first: int, last: int, verdict: Verdict, distances: int) -> None:
    """Fill in what every such step has: a point, and its neighbours at the time."""
    step.point, step.start_point, step.end_point = point, first, last
    step.verdict, step.emitted, step.distances = verdict.value, 1, distances


@inline
def finish(
    points: Floats,
    after: Ints,
    vertices: Records,
    steps: Records | None,
    logged: int,
    distances: int,
) -> tuple[int, int, int]:
    """Output the points that are left. Returns the counts of vertices, steps and distances."""
    point, emitted, last = 0, 0, len(points) - 1
    while point <= last:
        keep_point(vertices[emitted], points[point, 0], points[point, 1], point, point)
        point, emitted = after[point], emitted + 1
    if steps is not None:
        note(steps[logged], last, last, last, Verdict.END, distances)
        steps[logged].emitted = emitted
    return emitted, logged + 1, distances


def outcome_of(vertices: Records, steps: Records | None, counts: tuple[int, int, int]) -> Outcome:
    """From the arrays that a kernel was given, and what `finish` returned."""
    vertices.resize(counts[0], refcheck=False)
    if steps is not None:
        steps.resize(counts[1], refcheck=False)
    return Outcome(vertices, counts[2], steps)
