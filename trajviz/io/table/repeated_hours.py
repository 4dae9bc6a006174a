"""The hours that local clocks show twice, when summer time ends."""

from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

# One zone for each rule. Others go back at the same local time as one of these.
_ZONES = (
    *("Europe/London", "Europe/Paris", "Europe/Athens", "Europe/Moscow", "Europe/Istanbul"),
    *("Atlantic/Azores", "America/Nuuk", "America/New_York", "America/St_Johns", "America/Havana"),
    *("America/Mexico_City", "America/Santiago", "America/Asuncion", "America/Sao_Paulo"),
    *("Africa/Cairo", "Africa/Casablanca", "Africa/Windhoek", "Asia/Jerusalem", "Asia/Gaza"),
    *("Asia/Beirut", "Asia/Amman", "Asia/Damascus", "Asia/Tehran", "Asia/Baku", "Asia/Ulaanbaatar"),
    *("Australia/Sydney", "Australia/Lord_Howe", "Pacific/Auckland", "Pacific/Chatham"),
    *("Pacific/Easter", "Pacific/Fiji", "Pacific/Apia", "Antarctica/Troll"),
)
_FIRST_YEAR = 1980  # No receiver is older.
_PROBES = timedelta(days=14)  # No zone changes its clocks and back again sooner.

Span = tuple[np.datetime64, np.datetime64]  # From its first moment, up to but without its end.


def spans_holding(times: np.ndarray) -> list[Span]:
    """The repeated hours, of any zone, in which some of these local times lie."""
    day_of = times.view(np.int64) // (86_400 * 10**9)
    # Times mostly come in order, so the first row of each day stands for the others.
    days = np.unique(day_of[np.flatnonzero(np.diff(day_of, prepend=-1))]).astype("M8[D]")
    years = np.unique(days.astype("M8[Y]").astype(int) + 1970)
    spans = [span for year in years[years >= _FIRST_YEAR].tolist() for span in _spans_of(year)]
    spans = [span for span in spans if span[0].astype("M8[D]") in days]
    if not spans:
        return []
    near = times[np.isin(day_of, [start.astype("M8[D]").astype(np.int64) for start, _ in spans])]
    return [(start, end) for start, end in spans if ((near >= start) & (near < end)).any()]


@cache
def _spans_of(year: int) -> list[Span]:
    """The shortest first."""
    probes = [datetime(year, 1, 1, tzinfo=UTC) + number * _PROBES for number in range(27)]
    probes.append(datetime(year + 1, 1, 1, tzinfo=UTC))
    spans = set()
    for name in _ZONES:
        try:
            zone = ZoneInfo(name)
        except ZoneInfoNotFoundError:
            continue
        for before, after in pairwise(probes):
            if _offset(after, zone) < _offset(before, zone):
                spans.add(_span_between(before, after, zone))
    return sorted(spans, key=lambda span: (span[1] - span[0], span[0]))


def _offset(moment: datetime, zone: ZoneInfo) -> timedelta:
    return moment.astimezone(zone).utcoffset() or timedelta()


def _span_between(before: datetime, after: datetime, zone: ZoneInfo) -> Span:
    """Finds the minute at which the clocks go back, by halving."""
    minute = timedelta(minutes=1)
    summer = _offset(before, zone)
    winter = _offset(after, zone)
    while after - before > minute:
        middle = before + (after - before) // minute // 2 * minute
        if _offset(middle, zone) == summer:
            before = middle
        else:
            after = middle
    change = after.replace(tzinfo=None)
    return np.datetime64(change + winter, "ns"), np.datetime64(change + summer, "ns")


def in_second_pass(local: np.ndarray, is_repeated: np.ndarray, track: np.ndarray) -> np.ndarray:
    """Which local times are from the second pass through a repeated hour, by the rows' order."""
    order = np.argsort(track, kind="stable")
    times = pd.Series(local[order])
    steps = np.sign(times.groupby(track[order]).diff().dt.total_seconds())
    is_newest_first = (steps.groupby(track[order]).transform("sum") < 0).to_numpy()
    is_inside = is_repeated[order]
    is_entry = np.diff(is_inside, prepend=False) | (np.diff(track[order], prepend=-1) != 0)
    visits = np.cumsum(is_entry)
    # With one fix an hour, the clock does not step back but stands still.
    is_hourly = np.bincount(visits)[visits] == 2
    is_against = (steps == np.where(is_newest_first, 1, -1)) | ((steps == 0) & is_hourly)
    is_past_turn = (is_against & ~is_entry).groupby(visits).cummax().to_numpy()
    found = np.empty(len(order), bool)
    found[order] = is_inside & (is_past_turn != is_newest_first)
    return found
