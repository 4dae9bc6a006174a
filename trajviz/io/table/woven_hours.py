"""Parts the two passes through a repeated hour, where a sort by local time has woven them."""

import numpy as np

from trajviz.algorithms.base import Ints
from trajviz.io.table.repeated_hours import Span
from trajviz.io.table.steps import Rows

_FEWEST_RETURNS = 3
_LEAST_RETURN = 50.0  # Metres. A shorter zigzag may be a receiver's noise.


def unweave(rows: Rows, part: Ints, order: Ints, spans: list[Span]) -> None:
    """Mends `order` in place. `part` gives the track at each of its places."""
    assert rows.time is not None
    ticks = rows.time.view(np.int64)[order]
    for start, end in np.array(spans).view(np.int64):
        inside = np.flatnonzero((ticks >= start) & (ticks < end))
        for places in np.split(inside, np.flatnonzero(np.diff(part[inside])) + 1):
            is_unbroken = len(places) > 2 and places[-1] - places[0] < len(places)
            if is_unbroken:
                _unweave_track(rows, part, order, places)


def _unweave_track(rows: Rows, part: Ints, order: Ints, places: Ints) -> None:
    woven = order[places]
    hour = rows.at(woven)
    skips = hour.metres(slice(None, -2), slice(2, None))
    returns = np.flatnonzero(hour.lengths()[:-1] > np.maximum(2 * skips, _LEAST_RETURN))
    if len(returns) < _FEWEST_RETURNS:
        return
    one, other = _strands(hour, int(returns[0]))
    if not (_travels(hour, one) and _travels(hour, other)):  # They are spikes, or a phone indoors.
        return
    before = _neighbour(order, part, places[0], -1)
    after = _neighbour(order, part, places[-1], 1)
    options = [woven, woven[one + other], woven[other + one]]
    totals = [rows.at(np.concatenate([before, own, after])).lengths().sum() for own in options]
    best = int(np.argmin(totals))
    if totals[best] < totals[0] / 2:
        order[places] = options[best]


def _travels(hour: Rows, strand: list[int]) -> bool:
    """Whether it has a fair share of the rows, and gets further in four steps than in one."""
    if len(strand) < len(hour.x) / 20:
        return False
    lag = min(len(strand) // 2, 4)
    starts = np.array(strand[: len(strand) - lag])
    near = hour.metres(starts, np.array(strand[1:] + strand[-1:])[: len(starts)]).sum()
    return bool(hour.metres(starts, np.array(strand[lag:])).sum() > 0.35 * lag * near)


def _neighbour(order: Ints, part: Ints, place: int, side: int) -> Ints:
    """The row beside a place, if the track has one."""
    beside = place + side
    is_there = 0 <= beside < len(part) and part[beside] == part[place]
    return order[[beside] if is_there else []]


def _strands(hour: Rows, first_return: int) -> tuple[list[int], list[int]]:
    """Two lines through the rows, followed both ways from two neighbours that are far apart."""
    east, north = hour.shifts(np.zeros(len(hour.x), np.intp), slice(None))
    points = (east + 1j * north).tolist()
    one = [first_return]
    other = [first_return + 1]
    for onward in (range(first_return - 1, -1, -1), range(first_return + 2, len(points))):
        for row in onward:
            is_one = _surprise(points, one, row) <= _surprise(points, other, row)
            (one if is_one else other).append(row)
        one.sort()
        other.sort()
    return one, other


def _surprise(points: list[complex], strand: list[int], row: int) -> float:
    """How far a row is from where a strand is heading. That tells two apart where they cross."""
    last = points[strand[-1]]
    step = last - points[strand[-2]] if len(strand) > 1 else 0
    return abs(points[row] - last - step / 2)
