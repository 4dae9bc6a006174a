"""Spells a made point's values the way that its neighbours' are spelled."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from trajviz.model.interpolation import BEARINGS, is_sequence
from trajviz.model.lineage import home_of
from trajviz.model.track import Track

_NUMBER = re.compile(r"([+-]?)(\d+)(?:([.,])(\d+))?")
_ISO = re.compile(
    r"(\d{4}-\d\d-\d\d)([T ])(\d\d:\d\d:\d\d)(?:([.,])(\d+))?( ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?))?"
)
_ZONE_GAP = re.compile(" ?UTC$| (?=[Z+-])")
_CLOCK = re.compile(r"(?<![\d:+-])(\d\d?)(:)(\d\d):(\d\d(?:[.,]\d+)?)")
_PACKED_CLOCK = re.compile(r"(\d\d?)()(\d\d)(\d\d(?:\.\d+)?)$")


def plain(value: float) -> str:
    """The shortest text that gives a number back, with no exponent."""
    if "e" in (text := repr(float(value) + 0.0)):
        return np.format_float_positional(value + 0.0, trim="-")
    return text.removesuffix(".0")


def settled_values(track: Track) -> dict[str, dict[int, float]]:
    """By column and point, the values that cannot be worked out from a point's two records.

    They are sequence numbers, and the file's code for "none" where a made point has no value.
    """
    found: dict[str, dict[int, float]] = {}
    home = home_of(track)
    for name, column in track.columns.items() if home and home.places.made.any() else ():
        assert home is not None
        if is_sequence(name) and column.dtype.kind in "iu" and not column.hasnans:
            found[name] = dict(enumerate(column.tolist()))
        elif name in home.document.codes:
            gaps = np.flatnonzero(column.isna().to_numpy() & home.places.made)
            found[name] = dict.fromkeys(gaps.tolist(), home.document.codes[name])
    return found


def value_between(first: Any, second: Any, share: float, name: str = "") -> Any:
    """`text_between`, for JSON's values."""
    if all(type(value) in (int, float) for value in (first, second)):
        low, high = (str(v) if type(v) is int else plain(v) for v in (first, second))
        text = text_between(low, high, share, name)
        return int(text) if type(first) is type(second) is int else float(text)
    if isinstance(first, str) and isinstance(second, str):
        return _time_between(first, second, share) or first
    return first


def text_between(first: str, second: str, share: float, name: str = "") -> str:
    """A number or a time so far along, as finely as either has it. Other text is the first's.

    >>> text_between("4,5", "5,25", 0.5), text_between("350", "010", 0.75, "course")
    ('4,88', '005')
    >>> text_between("2024-05-01T23:59:50+02:00", "2024-05-02T00:00:10+02:00", 0.75)
    '2024-05-02T00:00:05+02:00'
    """
    core = first.strip(" \t\r\n\0")
    other = second.strip(" \t\r\n\0")
    if core == other or not core or max(len(core), len(other)) > 60:
        return first
    if (a := _NUMBER.fullmatch(core)) and (b := _NUMBER.fullmatch(other)):
        return first.replace(core, _number_between(a, b, share, name.lower() in BEARINGS))
    return first.replace(core, _time_between(core, other, share) or core)


def _number_between(a: re.Match[str], b: re.Match[str], share: float, is_bearing: bool) -> str:
    places = max(len(one[4] or "") for one in (a, b))
    low, high = (int(one[1] + one[2] + (one[4] or "").ljust(places, "0")) for one in (a, b))
    turn = 360 * 10**places
    if is_bearing and min(low, high) >= 0 and max(low, high) <= turn:
        value = (low + round(((high - low + turn // 2) % turn - turn // 2) * share)) % turn
    else:
        value = low + round((high - low) * share)
    width = max((len(one[2]) for one in (a, b) if one[2][0] == "0"), default=1)
    digits = str(abs(value)).zfill(width + places)
    whole, part = digits[: len(digits) - places], digits[len(digits) - places :]
    return ("-" if value < 0 else "") + whole + (a[3] or b[3] or "") + part


def _time_between(first: str, second: str, share: float) -> str | None:
    if not ((a := _ISO.fullmatch(first)) and (b := _ISO.fullmatch(second))):
        return clock_between(first, second, share, _CLOCK)
    with suppress(ValueError, TypeError, OverflowError):
        start, end = (datetime.fromisoformat(_ZONE_GAP.sub("", t)) for t in (first, second))
        places = min(max(len(a[5] or ""), len(b[5] or "")), 6)
        at = start + (end - start) * share + timedelta(microseconds=10 ** (6 - places) // 2)
        part = (
            f"{a[4] or b[4]}{at.microsecond:06}"[: places + 1].ljust(len(a[5] or "") + 1, "0")
            if places
            else ""
        )
        return at.isoformat(a[2])[:19] + part + (a[6] or "")
    return None


def clock_between(
    first: str, second: str, share: float, form: re.Pattern[str] = _PACKED_CLOCK
) -> str | None:
    """For two times of one day, by default as hhmmss. None if more than their clocks differ."""
    a, b = form.search(first), form.search(second)
    if not a or not b or form.sub("", first, 1) != form.sub("", second, 1):
        return None
    start, end = (3600 * int(t[1]) + 60 * int(t[3]) + float(t[4].replace(",", ".")) for t in (a, b))
    if end < start:
        return None
    places = max(len(a[4]) - 3, 0)
    minutes, seconds = divmod(round(start + (end - start) * share, places), 60)
    spelled = f"{seconds:0{len(a[4])}.{places}f}".replace(".", a[4][2:3])
    clock = a[2].join([f"{minutes // 60:0{len(a[1])}.0f}", f"{minutes % 60:02.0f}", spelled])
    return first[: a.start()] + clock + first[a.end() :]
