"""Asks whether what was read is plausible. It says what looks wrong, and never changes data."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import kernel
from trajviz.io.checks.speeds import Lines, steps_of
from trajviz.io.reading import Reading
from trajviz.model.columns import elevation_name
from trajviz.model.coordinates import read_only
from trajviz.model.track import seconds_of
from trajviz.plural import count

_FASTEST, _JET = 1100.0, 330.0  # Metres a second: beyond any aircraft, and beyond an airliner.
# A jump is a step of this many metres, and metres a second, and so many times the usual speed.
_JUMP, _JUMP_SPEED, _JUMP_RATIO = 150.0, 40.0, 10.0
_AROUND = 10  # Steps on each side, from which the usual speed is taken.
_LONGEST_SPIKE, _LONGEST_AT_END = 30, 10  # Fixes.
_MOST_JUMPS = 2000  # That are looked into, in one file.
_LEAP, _LONE_LEAP = 10_000.0, 100_000.0  # Metres. A receiver may wake a town away, once.
_MOUNTAIN = 100.0  # Metres.
_DEGREE = 111_195.0  # Metres.
_SLOW = 1e-9 * _JUMP_SPEED / _DEGREE  # Degrees a tick. No slower step is doubted.
_FEW = 2000  # Fixes. Python looks at so many sooner than a kernel is loaded.
_NO_TIME = np.iinfo(np.int64).min

Heights = Callable[[Ints | slice], Floats]  # Those of some fixes.


def heights_in(table: pd.DataFrame, rows: Ints | slice) -> Heights | None:
    """For a table in which the fixes have these rows."""
    if (name := elevation_name(dict(table.items()))) is None:
        return None
    heights = table[name].to_numpy(float, na_value=np.nan)
    return lambda fixes: heights[fixes if isinstance(rows, slice) else rows[fixes]]


def doubt(lines: Lines, heights: Heights | None, reading: Reading) -> None:
    """Add a sentence to the report for each doubt. A plane's units are unknown, so it gets none."""
    if lines.is_planar:
        return
    found = [_of_heights(lines, heights) if heights else ""]
    if lines.time is not None:
        found += [_of_dates(lines.time, lines.offsets, reading), *_of_speeds(lines, lines.time)]
    reading.report += filter(None, found)


def _of_dates(time: np.ndarray, offsets: Ints, reading: Reading) -> str:
    """Storms and ships were recorded in 1970, but not every few seconds."""
    ends = time[np.concatenate([offsets[:-1], offsets[1:] - 1])].reshape(2, -1)
    days = (ends - np.datetime64(0, "ns")) / np.timedelta64(1, "D")
    is_dense = np.abs(days[1] - days[0]) * 24 < np.diff(offsets) - 1
    is_early = ((days > -1) & (days < np.where(is_dense, 365, 1))).any(axis=0)
    if not is_early.any() or any("have no date" in line for line in reading.report):
        return ""
    return (
        "Its times are in 1970, which looks wrong: they may count from the start of the recording, "
        "or be in another unit. Choose another column as `time`, or none."
    )


def _of_heights(lines: Lines, heights: Heights) -> str:
    for track in np.flatnonzero(~(np.abs(heights(lines.offsets[:-1])) > 0)).tolist():
        start, stop = lines.offsets[track : track + 2]
        known = np.flatnonzero(~np.isnan(own := heights(slice(start, stop))))
        if not len(known) or not (zeros := int((own[known] != 0).argmax())):
            continue
        rise, then = own[known[zeros]], np.abs(np.diff(own[known[zeros : zeros + 4]]))
        way = math.dist(*lines.places(start + known[zeros - 1 : zeros + 1]))
        if rise > max(_MOUNTAIN, way, 5 * then.max(initial=0)):
            return (
                f"Its heights look wrong: they start with {count(zeros, 'zero')}, and then jump "
                f"to {rise:,.0f} m, as if the device had no lock yet. That counts as climb. To "
                "write no heights, use `drop` elevation."
            )
    return ""


def _of_speeds(lines: Lines, time: np.ndarray) -> list[str]:
    if len(time) <= _FEW:
        ways = np.abs(np.diff(lines.x)) + np.abs(np.diff(lines.y))
        if (ways <= _SLOW * (np.diff(time) / np.timedelta64(1, "ns"))).all():
            return []
    scan = _scan if len(time) > _FEW else getattr(_scan, "py_func", _scan)
    jumps, too_fast = np.empty(_MOST_JUMPS, np.int64), np.zeros(len(lines.offsets) - 1, np.int64)
    x, y, ticks = (read_only(np.ascontiguousarray(a)) for a in (*lines[:2], time.view(np.int64)))
    jumps = jumps[: scan(x, y, ticks, lines.offsets, jumps, too_fast)]
    is_too_fast = (too_fast > 2) & (too_fast > 0.4 * np.diff(lines.offsets))
    owners, found = np.searchsorted(lines.offsets, jumps, "right") - 1, []
    for track in np.flatnonzero(is_too_fast)[:1].tolist():
        lengths, durations, _ = steps_of(
            *_timed(lines, time, *lines.offsets[track : track + 2])[1:]
        )
        speed = np.quantile(lengths / durations, 0.75)
        found.append(
            f"It moves at {3.6 * speed:,.0f} km/h, faster than any aircraft, which looks wrong. "
            "Check the columns, above all `time`; if it holds several tracks, choose `track_id`."
        )
    spikes, leaps, done = list[tuple[int, float]](), list[tuple[float, float]](), -1
    for fix, track in zip(jumps.tolist(), owners.tolist(), strict=True):
        if fix > done and not is_too_fast[track]:
            done = _look_into(lines, time, fix, track, spikes, leaps)
    if spikes:
        fixes, furthest = sum(size for size, _ in spikes), max(far for _, far in spikes)
        what = "looks like a spike" if fixes == 1 else "look like spikes"
        found.append(
            f"{count(fixes, 'fix')} {what}, up to {_length(furthest)} off the track. Spikes are "
            "kept. To leave them out, set `max_speed`."
        )
    if len(leaps) > 2 or any(length > _LONE_LEAP for length, _ in leaps):
        length, duration = max(leaps)
        found.append(
            f"It jumps {_length(length)} in {duration:,.3g} s, faster than any aircraft. If it "
            "holds several tracks, choose `track_id`. To leave out bad fixes, set `max_speed`."
        )
    return found


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 2000 else f"{metres / 1000:,.0f} km"


def _timed(lines: Lines, time: np.ndarray, start: int, stop: int) -> tuple[Ints, Floats, Floats]:
    fixes = start + np.flatnonzero(~np.isnat(time[start:stop]))
    return fixes, lines.places(fixes), seconds_of(time[fixes])


def _look_into(
    lines: Lines,
    time: np.ndarray,
    fix: int,
    track: int,
    spikes: list[tuple[int, float]],
    leaps: list[tuple[float, float]],
) -> int:
    """Note what the step to a fix begins: a spike's fixes and size, or a leap's length and time.

    A spike jumps away and soon comes back, or is at an end. Returns the last fix that it explains.
    """
    first, stop = lines.offsets[track : track + 2]
    start, end = max(fix - 1 - _LONGEST_SPIKE, first), min(fix + _LONGEST_SPIKE + _AROUND, stop)
    fixes, places, seconds = _timed(lines, time, start, end)
    if min((np.diff(seconds) < 0).sum(), (np.diff(seconds) > 0).sum()) > _AROUND / 2:
        return fix  # No recording: a route's points may bear the times when they were made.
    lengths, durations, _ = steps_of(places, seconds)
    speeds, step = lengths / durations, int(np.searchsorted(fixes, fix)) - 1
    near = slice(max(step - _AROUND, 0), step + _AROUND + 1)
    if step < 0 or len(others := np.delete(speeds[near], step - near.start)) < 2:
        return fix
    usual = np.sort(others)[(len(others) - 1) // 2]
    is_jump = (lengths >= _JUMP) & (speeds >= max(_JUMP_SPEED, _JUMP_RATIO * usual))
    if not is_jump[step]:
        return fix
    is_sudden = speeds[step] > _JET or durations[step] < 600  # Or else it may be a flight.
    for back in step + 1 + np.flatnonzero(lengths[step + 1 :] >= lengths[step] / 2):
        gap, lasts = math.dist(places[step], places[back + 1]), seconds[back + 1] - seconds[step]
        is_back = gap < min(0.25 * lengths[step] + 2 * usual * abs(lasts), lengths[step])
        if is_back and (is_sudden or back == step + 1) and back - step <= _LONGEST_SPIKE:
            spikes.append((int(back - step), lengths[step]))
            return int(fixes[back + 1])
    beside = min(fix - first, stop - fix)
    most = min(_LONGEST_AT_END, (stop - first) / 3, lengths[step] / 50)  # Longer runs lie further.
    if is_sudden and is_jump.sum() == 1 and beside <= max(most, 1):
        spikes.append((int(beside), lengths[step]))
    elif speeds[step] > _FASTEST and lengths[step] > _LEAP:
        leaps.append((lengths[step], durations[step]))
    return fix


@kernel
def _scan(x: Floats, y: Floats, ticks: Ints, offsets: Ints, jumps: Ints, too_fast: Ints) -> int:
    """One quick pass. It counts each track's steps that are too fast for any aircraft, and lists
    the fixes after those that may be jumps: far quicker than the step before, or the first.
    """
    found, latitude, squeeze = 0, 0.0, 1.0
    for track in range(len(too_fast)):
        start, stop, is_quick = offsets[track], offsets[track + 1], False
        xs, ys, own = x[start:stop], y[start:stop], ticks[start:stop]
        for i in range(1, len(xs)):  # With no branch, this takes a fraction of the time.
            way = abs(xs[i] - xs[i - 1]) + abs(ys[i] - ys[i - 1])
            is_quick |= (way > _SLOW * (float(own[i]) - float(own[i - 1]))) | (own[i] == _NO_TIME)
        if not is_quick:
            continue
        last, before = -1, 0.0
        for fix in range(start, stop):
            if ticks[fix] == _NO_TIME:
                continue
            if last >= 0:
                if abs(y[fix] - latitude) > 0.5:
                    latitude, squeeze = y[fix], math.cos(math.radians(y[fix]))
                east = abs(x[fix] - x[last])
                east, north = min(east, abs(360 - east)) * squeeze, y[fix] - y[last]
                length = (east * east + north * north) * _DEGREE**2  # Squared, as are the others.
                lasts = ((float(ticks[fix]) - float(ticks[last])) * 1e-9) ** 2
                too_fast[track] += 0 < lasts * _FASTEST**2 < length
                speed = length / max(lasts, 1.0)
                is_far = length >= _JUMP**2 and speed >= _JUMP_SPEED**2
                if is_far and speed > 9 * before and found < len(jumps):
                    jumps[found] = fix
                    found += 1
                before = speed
            last = fix
    return found
