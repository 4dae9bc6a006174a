"""Puts each track's rows in time order, unless it is the clock that is out of order."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Floats, Ints
from trajviz.io.table.repeated_hours import Span, spans_holding
from trajviz.io.table.steps import Rows, Some
from trajviz.io.table.woven_hours import unweave
from trajviz.plural import count

_MOST_AGAINST = 0.2  # Of a track's steps. With more against its direction, it is shuffled.
_NOISE = 50.0  # Metres by which one order may be longer than another, by chance.
_AROUND = 20  # Rows on each side of a step that show the usual time between fixes.


class Ordered(NamedTuple):
    """The rows by track, and in order within each. `notes` says what that took."""

    order: Some
    notes: list[str]


def in_order(
    rows: Rows, track: Ints, segment: Ints, rank: np.ndarray | None, by: str, *, is_local: bool
) -> Ordered:
    """`rank` is the times, or else sequence numbers. `is_local` says that times have no zone."""
    key = (track.astype(np.int64) << 31) + segment if segment.any() else track
    grouped = slice(None) if (key[1:] >= key[:-1]).all() else np.argsort(key, kind="stable")
    if rank is None:
        return Ordered(grouped, [])
    key = key[grouped]
    rank = rank[grouped]
    is_new_part = key[1:] != key[:-1]
    filled, _ = _filled(key, rank)
    is_sorted = not (~is_new_part & (filled[1:] < filled[:-1])).any()
    repeated = spans_holding(rank) if is_local else []
    if is_sorted and not repeated:
        return Ordered(grouped, [])

    rows = rows.at(grouped)
    part = np.cumsum(np.append(0, is_new_part))
    order = np.arange(len(key)) if is_sorted else _sorted(rows, part, rank)
    if repeated:
        unweave(rows, part, order, repeated)
    is_as_filed = (order[1:] > order[:-1]).all()
    if is_sorted and is_as_filed:
        return Ordered(grouped, [])
    notes = _notes(track[grouped], part, filled, order, by)
    return Ordered(grouped if is_as_filed else np.arange(len(key))[grouped][order], notes)


def _notes(track: Ints, part: Ints, rank: np.ndarray, order: Ints, by: str) -> list[str]:
    rank = rank[order]
    is_back = (part[1:] == part[:-1]) & (rank[1:] < rank[:-1])
    unsorted = np.unique(track[1:][is_back])
    moved = np.setdiff1d(pd.unique(track[order != np.arange(len(order))]), unsorted)
    notes = []
    if len(moved):
        notes.append(f"Put the rows of {count(len(moved), 'track')} in {by} order.")
    if len(unsorted):
        tracks = count(len(unsorted), "track")
        notes.append(f"The {by} steps back in {tracks}, so the rows follow the path there instead.")
    return notes


def _filled(key: Ints, rank: np.ndarray) -> tuple[np.ndarray, Ints | None]:
    """Ranks, and an order for ties, that keep a row with no rank between the rows around it."""
    missing = pd.isna(rank)
    if not missing.any():
        return rank.view(np.int64) if rank.dtype.kind == "M" else rank, None
    place = np.arange(len(key))
    ranks = pd.Series(np.unique(rank, return_inverse=True)[1]).mask(missing).groupby(key)
    above, below = ranks.ffill(), ranks.bfill()
    steps = np.sign(above.groupby(key).diff()).groupby(key).transform("sum")
    # Where the newest row comes first, the row below is the earlier one.
    turned = missing & ((steps < 0) & (above != below)).to_numpy()
    filled = below.where(turned, above).fillna(above).fillna(below).fillna(0)
    return filled.to_numpy(), np.where(
        turned, np.where(below.isna(), 0, 2 * len(key)) - place, place
    )


def _sorted(rows: Rows, part: Ints, rank: np.ndarray) -> Ints:
    """Each part's rows lie together. A part stays as recorded if sorting would tangle its line."""
    recorded, is_in_sequence = _as_recorded(part, _filled(part, rank)[0])
    if rows.time is not None:
        rank = _with_hours_apart(rows, part, recorded[is_in_sequence[part]])
    filled, ties = _filled(part, rank)
    order = np.lexsort((filled, part) if ties is None else (ties, filled, part))
    if not is_in_sequence.any() or np.array_equal(order, recorded):
        return order
    added, removed, changes = _steps_changed(rows, part, recorded, order)
    # Chance may favour either order, and the more so the fewer steps differ.
    margin = 1.2 + 4 / np.sqrt(np.maximum(changes, 1))
    is_tangled = is_in_sequence & (added > margin * removed + _NOISE)
    if is_tangled.any():  # A round trip's halves, in the wrong order, also meet in the file.
        is_tangled &= added > margin * removed + 2 * _longest_steps(rows, part, recorded, filled)
    is_back = (np.diff(filled[recorded]) < 0) & (np.diff(part) == 0)
    differs_in_ties = np.bincount(part[1:], is_back, len(added)) == 0
    stays = is_tangled | (differs_in_ties & (added > removed))
    return np.where(stays[part], recorded, order)


def _longest_steps(rows: Rows, part: Ints, recorded: Ints, rank: np.ndarray) -> Floats:
    """For each part, the longest of its steps that go forward."""
    is_forward = (np.diff(rank[recorded]) >= 0) & (np.diff(part) == 0)
    lengths = np.append(rows.at(recorded).lengths() * is_forward, 0)
    return np.maximum.reduceat(lengths, np.flatnonzero(np.diff(part, prepend=-1)))


def _as_recorded(part: Ints, rank: np.ndarray) -> tuple[Ints, np.ndarray]:
    """The file's order, turned round where the newest row is first; and which parts follow it."""
    sizes = np.bincount(part)
    is_within = part[1:] == part[:-1]
    forward = np.bincount(part[1:], is_within & (rank[1:] > rank[:-1]), len(sizes))
    back = np.bincount(part[1:], is_within & (rank[1:] < rank[:-1]), len(sizes))
    is_newest_first = back > np.maximum(forward, 1)
    against = np.where(is_newest_first, forward, back)
    place = np.arange(len(part))
    mirrored = (2 * np.cumsum(sizes) - sizes - 1)[part] - place
    recorded = np.where(is_newest_first[part], mirrored, place)
    return recorded, against <= np.maximum(_MOST_AGAINST * sizes, 1)


def _steps_changed(rows: Rows, part: Ints, old: Ints, new: Ints) -> tuple[Floats, Floats, Floats]:
    """For each part: the metres of steps that a new order adds and removes, and how many."""
    added, number = _steps_only_in(rows, part, new, old)
    removed, _ = _steps_only_in(rows, part, old, new)
    return added, removed, number


def _steps_only_in(rows: Rows, part: Ints, order: Ints, other: Ints) -> tuple[Floats, Floats]:
    place = np.empty(len(other), np.intp)
    place[other] = np.arange(len(other))
    steps = np.flatnonzero((abs(np.diff(place[order])) != 1) & (np.diff(part) == 0))
    metres = rows.metres(order[steps], order[steps + 1])
    parts = part[-1] + 1
    total = np.bincount(part[steps], metres, parts).astype(float)
    return total, np.bincount(part[steps], minlength=parts).astype(float)


def _with_hours_apart(rows: Rows, part: Ints, recorded: Ints) -> np.ndarray:
    """Times to sort by, in which a repeated hour's second pass comes after its first."""
    assert rows.time is not None
    rank = rows.time.copy()
    recorded = recorded[~np.isnat(rank[recorded])]
    timed = rows.at(recorded)
    times = rank[recorded]
    parts = part[recorded]
    backs = np.flatnonzero((times[1:] < times[:-1]) & (parts[1:] == parts[:-1]))
    for start, end in spans_holding(times[backs]):
        is_inside = (times[backs] < end) & (times[backs + 1] >= start)
        for back in backs[is_inside].tolist():
            own = slice(*np.searchsorted(parts, [parts[back], parts[back] + 1]))
            second = _second_pass(timed.at(own), back - own.start, (start, end))
            if second is not None:
                is_later = times[own] >= end
                is_later[second] = True
                rank[recorded[own][is_later]] += end - start
        backs = backs[~is_inside]
    return rank


def _second_pass(rows: Rows, back: int, span: Span) -> slice | None:
    """The hour's rows after a step back in time. None if it is only to a row that came late."""
    assert rows.time is not None
    start, end = span
    outside = np.flatnonzero((rows.time < start) | (rows.time >= end))
    first = outside[outside <= back].max(initial=0)
    stop = outside[outside > back].min(initial=len(rows.x))
    durations = rows.at(slice(max(back - _AROUND, 0), back + _AROUND)).durations()
    pause = (rows.time[back + 1] - rows.time[back] + end - start) / np.timedelta64(1, "s")
    if pause > 2 * np.median(abs(durations)):
        near = rows.at(slice(first, stop + 1))
        assert near.time is not None
        as_filed = np.arange(len(near.x))
        by_time = np.argsort(near.time, kind="stable")
        added, removed, _ = _steps_changed(near, as_filed * 0, as_filed, by_time)
        if removed[0] > 1.2 * added[0]:
            return None
    return slice(back + 1, stop)
