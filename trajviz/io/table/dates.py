"""Reads dates and clock times as people write them."""

import datetime
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from trajviz.io.reading import Ambiguous, Reading
from trajviz.io.table.numbers import are_few, cast, preview_of

CLOCK = r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s?([AaPp]\.?[Mm]\.?)?\s?(Z|UTC|[+-]\d\d:?\d\d)?"
DATE = (
    r"(\d{4}[-/.:]\d\d?[-/.:]\d\d?|\d\d?[-/]\d\d?[-/]\d{2,4}|\d\d?\. ?\d\d?\. ?\d{2,4}"
    r"|(\w+,? )?(\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}|[A-Za-z]{3,9} \d\d?,? \d{4}))"
)
STAMP = rf"{DATE}[T ,_].*\d:\d\d.*|\d{{8}}T\d{{6}}.*"

_PARTS = (
    r"^(?P<date>|.*?[^\d:]|\d{4}:\d\d:\d\d )(?P<h>\d\d?):(?P<m>\d\d)"
    r"(?::(?P<s>\d\d)(?:[.,:](?P<part>\d{1,9})\d*)?)?[\s\x{202f}]*(?P<half>[AP]\.?M\.?)?"
    r"\s*(?P<zone>[A-Z+-].*)?$"
)
_ZONE = re.compile(r"(?:Z|UTC?|GMT)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: ?[\[(].*| [A-Z]+)?")
_HOURS_EAST = {  # Only the abbreviations that mean one thing.
    **{"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9},
}
_DAY = 86_400
SERIAL_1970 = 25_569  # Spreadsheets count days from 1899-12-30.


def written_times(text: pd.Series, reading: Reading) -> tuple[np.ndarray, bool]:
    """The times, NaT where a cell is none, and whether some have no zone."""
    text = text.str.upper().str.lstrip("'")
    text = text.str.replace(r"^(\d{8})[T _]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", regex=True)
    text = text.str.replace(r"(:\d\d)Z(\.\d+)$", r"\1\2Z", regex=True)
    text = text.str.replace(r"([ T]\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", regex=True)
    text = text.str.replace(r"^(.* [A-Z]{3} +\d\d?) (\d\d:.*) (\d{4})$", r"\1 \3 \2", regex=True)
    text = text.where(text.str.contains(r"(?:^|[^\d:])\d\d?:\d\d"), text + " 0:00")
    parts = pc.extract_regex(pa.array(text), _PARTS)

    def field(name: str) -> pd.Series:
        return pc.struct_field(parts, name).to_pandas().fillna("")

    def number(cells: pd.Series) -> np.ndarray:
        return np.asarray(cast("0" + cells, pa.int64()))

    hour, minute, second = (number(field(name)) for name in "hms")
    half = field("half").str[:1].to_numpy()
    hour = np.where((half == "") | (hour > 12), hour, hour % 12 + 12 * (half == "P"))
    seconds = (hour * 3600 + minute * 60 + second).astype(float)
    unread = (field("h") == "").to_numpy() | (seconds > _DAY) | (minute > 59) | (second > 60)
    seconds[unread] = np.nan
    codes, dates = pd.factorize(field("date").str.replace(r"[ ,_]*T?$", "", regex=True))
    if are_few(odd := unread | (dates != "")[codes]):
        reading.report.append("The times have no date, and were counted from 1970-01-01.")
        seconds[odd] = np.nan
        known = np.flatnonzero(~odd)
        seconds[known[1:]] += _DAY * np.cumsum(np.diff(seconds[known]) < -_DAY / 2)  # Midnights.
    else:
        seconds += _DAY * _days(list(dates), text, reading)[codes]
    codes, zones = pd.factorize(field("zone"))
    seconds -= np.array([offset_of(zone) for zone in zones])[codes]
    unread = np.isnan(seconds)
    nanoseconds = number(field("part").str.pad(9, "right", "0"))
    stamps = (np.where(unread, 0, seconds).astype(np.int64) * 10**9 + nanoseconds).view("M8[ns]")
    stamps[unread] = np.datetime64("NaT", "ns")
    return stamps, "" in zones


def offset_of(zone: str) -> float:
    """Seconds east of Greenwich, or NaN, for a zone in capitals such as "+09:30" or "CEST"."""
    if zone in _HOURS_EAST:
        return _HOURS_EAST[zone] * 3600
    if not (match := _ZONE.fullmatch(zone)):
        return np.nan
    sign, hours, minutes = match.groups("0")
    return (int(hours) * 3600 + int(minutes) * 60) * (-1 if sign == "-" else 1)


def _days(dates: list[str], text: pd.Series, reading: Reading) -> np.ndarray:
    """Days since 1970. All dates in a column have their day and month in the same order."""
    if (chosen := reading.choices.day_first) is not None:
        return np.array([_day(date, chosen) for date in dates])
    first, second = (np.array([_day(date, order) for date in dates]) for order in (True, False))
    if np.array_equal(first, second, equal_nan=True):
        return first
    if (lead := np.isnan(second).sum() - np.isnan(first).sum()) != 0:
        return first if lead > 0 else second
    differing = np.flatnonzero(np.abs(first - second) > 0)
    if len(differing) == 0:  # Some are in one order and some in the other.
        return first
    example = differing[0]
    if "." in dates[example]:
        reading.report.append(f"Read dates such as {dates[example]} as day.month.year.")
        return first
    one, other = (np.datetime64(int(days[example]), "D") for days in (first, second))
    raise Ambiguous(
        f"The date {dates[example]} may be {one} (day first) or {other}. Choose with `day_first`.",
        ("day_first",),
        *(reading.shown() if reading.table else (reading.choices, preview_of(text.to_frame()))),
    )


def _day(date: str, day_first: bool) -> float:
    if re.fullmatch(r"[2-5]\d{4}", date):
        return int(date) - SERIAL_1970
    with suppress(ValueError, OverflowError):
        if re.search("[A-Z]{3}", date) and len(re.findall(r"\d+", date)) == 2:
            date = pd.to_datetime(date.title(), dayfirst=True).strftime("%Y-%m-%d")
        if match := re.fullmatch(
            r"(\d{4})\D? ?(\d\d?)\D? ?(\d\d?)\D?", date if len(date) > 7 else ""
        ):
            year, month, day = map(int, match.groups())
        elif match := re.fullmatch(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)", date):
            day, month, year = map(int, match.groups())
            day, month = (day, month) if day_first else (month, day)
        elif match := re.fullmatch(r"(\d\d)(\d\d)(\d\d)", date):
            day, month, year = map(int, match.groups()[:: 1 if day_first else -1])
        else:
            return np.nan
        if year < 100:
            year += 2000 if year < 69 else 1900
        if 1678 <= year <= 2261:  # What datetime64[ns] holds.
            return (datetime.date(year, month, day) - datetime.date(1970, 1, 1)).days
    return np.nan
