"""Turns a table's times, in one column or several, into UTC."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa

from trajviz.errors import InputError
from trajviz.io.reading import Reading
from trajviz.io.table import names
from trajviz.io.table.dates import CLOCK, DATE, SERIAL_1970, STAMP, written_times
from trajviz.io.table.numbers import (
    are_few,
    cast,
    has_clock,
    in_utc,
    is_blank,
    mostly,
    numbers_of,
    sample_of,
    text_of,
)

NO_ZONE = "Times with no zone were taken as UTC."
_UNITS = {"seconds": 10**9, "milliseconds": 10**6, "microseconds": 10**3, "nanoseconds": 1}
_LONG_UNITS = {"minutes": 60 * 10**9, "hours": 3600 * 10**9}
_SPELLED = {
    **{"s": "seconds", "ms": "milliseconds", "millis": "milliseconds", "us": "microseconds"},
    **{"μs": "microseconds", "ns": "nanoseconds", "min": "minutes", "h": "hours"},
    **{unit: unit for unit in _UNITS | _LONG_UNITS},
}
_PACKED = r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})?"
_PACKED_CLOCK = r"([01]\d|2[0-3]|\d)[0-5]\d[0-5]\d(\.\d+)?"
_NUMBER = r"[+-]?[\d,]*[.,]?\d+([eE][+-]?\d+)?"
_SINCE_1970 = r"(9|1\d|2[01])\d{8}(\d{3}){0,3}([.,]\d+)?"
_UNSET = ("0000-00-00", "0001-01-01")  # What MySQL and .NET write for no time.
_DATE_WORDS = ("date", "datum", "fecha", "дата", "day", "utcdate")


def times_of(values: pd.Series, reading: Reading) -> np.ndarray:
    """Datetimes, text or counts since 1970 as `datetime64[ns]` in UTC, with NaT for blanks.

    A few cells that cannot be read become NaT too, and are reported.
    """
    if values.dtype.kind == "m":
        values = values + pd.Timestamp(0)
    if values.dtype.kind == "M":
        try:
            return _in_nanoseconds(in_utc(values))
        except pd.errors.OutOfBoundsDatetime:
            pass  # As text, the cell at fault is found and named.
    if isinstance(values.dtype, pd.StringDtype):
        zoned = cast(values, pa.timestamp("ns", "UTC"))
        if zoned is not None:
            return zoned
        if (local := cast(values, pa.timestamp("ns"))) is not None and not np.isnat(local).all():
            _note_no_zone(values, reading)
            return local
    text = text_of(values)
    filled = ~(is_blank(text) | text.str.startswith(_UNSET)).to_numpy()
    stamps = np.full(len(text), np.datetime64("NaT", "ns"))
    if filled.any():
        stamps[filled] = _parse(text if filled.all() else text[filled], reading)
    if (unread := filled & np.isnat(stamps)).any():
        example = repr(text[unread].iloc[0][:40])
        if not are_few(unread[filled]):
            where = "" if values.name is None else f" in {str(values.name)[:40]!r}"
            raise InputError(
                f"{example}{where} is not a time, or not written like the others. "
                "Write it as 2024-12-31T23:59:00Z, or choose another `time` column or none."
            )
        reading.left_out(int(unread.sum()), "time", f"that could not be read, such as {example}")
    return stamps


def _in_nanoseconds(times: np.ndarray) -> np.ndarray:
    """pandas checks each time for overflow, which takes longer than simplifying its point."""
    counts, factor = times.view(np.int64), _UNITS[_SPELLED[np.datetime_data(times.dtype)[0]]]
    if factor > 1 and len(times) and max(-int(counts.min()), int(counts.max())) < 2**63 // factor:
        return (counts * factor).view("M8[ns]")
    return pd.DatetimeIndex(times).as_unit("ns").to_numpy()


def _parse(text: pd.Series, reading: Reading) -> np.ndarray:
    if mostly(sample := sample_of(text), _NUMBER):
        if not (mostly(sample, _PACKED) and are_few(~(packed := text.str.fullmatch(_PACKED)))):
            return _counted(text, reading)
        example = text[packed].iloc[0]
        reading.report.append(f"Read times such as {example} as year, month, day and so on.")
        text = text.str.pad(14, "right", "0").where(packed, "?")
    if (stamps := cast(text, pa.timestamp("ns", "UTC"))) is not None:
        return stamps
    stamps, zoneless = cast(text, pa.timestamp("ns")), True
    if stamps is None:
        stamps, zoneless = written_times(text, reading)
    if zoneless:
        _note_no_zone(text, reading)
    return stamps


def _note_no_zone(column: pd.Series, reading: Reading) -> None:
    declared = {"utc", "gmt"} & set(names.words(str(column.name), units=True))
    if not declared and NO_ZONE not in reading.report:
        reading.report.append(NO_ZONE)


def unit_of(numbers: np.ndarray, header: str) -> str:
    """That of times which are numbers. Empty for a spreadsheet's days."""
    words = names.words(header, units=True)
    if unit := next((_SPELLED[word] for word in words if word in _SPELLED), None):
        return unit
    if _are_serial_days(numbers, words):
        return ""
    return list(_UNITS)[int(np.searchsorted([1e11, 1e14, 1e17], _usual_size(numbers)))]


def nanoseconds_in(counts: list[Decimal], header: str) -> list[int]:
    """Some times that are numbers, exactly. A spreadsheet's days are good to the millisecond."""
    unit = unit_of(np.array(counts, float), header)
    if not unit:
        return [round(days * 86_400_000) * 10**6 for days in counts]
    return [round(count * (_UNITS | _LONG_UNITS)[unit]) for count in counts]


def _usual_size(numbers: np.ndarray) -> float:
    return float(np.median(np.abs(np.nan_to_num(numbers))))


def _counted(text: pd.Series, reading: Reading) -> np.ndarray:
    """Times that are numbers. The header gives the unit, or else their size does."""
    numbers = numbers_of(text)
    if not (unit := unit_of(numbers, str(text.name))):
        reading.report.append("Read the times as a spreadsheet's days since 1899-12-30, in UTC.")
        days = np.where(_are_days(numbers), numbers - SERIAL_1970, np.nan)
        return np.rint(days * 86_400_000).astype("M8[ms]").astype("M8[ns]")
    reading.report.append(f"Read the times as {unit} since 1970-01-01 UTC.")
    scale = (_UNITS | _LONG_UNITS)[unit]
    unread = ~(np.abs(numbers) < 9.2e18 / scale)
    if (whole := cast(text.mask(unread, "0") if unread.any() else text, pa.int64())) is not None:
        nanoseconds = whole * scale
    else:
        part, whole = np.modf(np.where(unread, 0, numbers))
        # A float holds today's time to a microsecond.
        grain = 1000 if _usual_size(numbers) * scale > 1e15 else 1
        fraction = np.rint(part * scale / grain).astype(np.int64) * grain
        nanoseconds = whole.astype(np.int64) * scale + fraction
    return np.where(unread, np.datetime64("NaT", "ns"), nanoseconds.view("M8[ns]"))


def _are_days(numbers: np.ndarray) -> np.ndarray:
    return (numbers > SERIAL_1970) & (numbers < 60_000)


def _are_serial_days(numbers: np.ndarray, header: names.Names) -> bool:
    if not are_few(odd := ~_are_days(numbers)):
        return False
    numbers = numbers[~odd]
    # As seconds, these would be hundreds of fixes a second, or be timed to the microsecond.
    fine = (np.abs(numbers - np.round(numbers, 3)) > 1e-9).any()
    quick = len(numbers) > 1 and np.median(np.abs(np.diff(numbers))) < 0.05
    return bool(fine and quick) or any(word.startswith("dat") for word in header)


def holds_times(header: object, column: pd.Series) -> bool:
    """Whether a column looks like moments: datetimes, their text, or a count since 1970."""
    if column.dtype.kind not in "iufO" or "id" in names.words(str(header)):
        return column.dtype.kind == "M"
    head = column.iloc[:50].dropna()
    if column.dtype.kind == "O":
        return mostly(text_of(head), f"{STAMP}|{_SINCE_1970}")
    sizes = head.to_numpy(float)[:, None] / [1, 1e3, 1e6, 1e9]
    return bool(len(head) and ((sizes > 9e8) & (sizes < 2.2e9)).all(axis=0).any())


def running_times(others: pd.DataFrame) -> str:
    """The header of a column that counts from 1970 and runs as a clock does, or else ""."""
    for header, column in others.items():
        if len(column) > 2 and holds_times(header, column):
            steps = np.diff(numbers_of(column.iloc[:200]))
            onward = max(np.mean(steps > 0), np.mean(steps < 0))
            if onward > 0.5 and onward + np.mean(steps == 0) >= 0.9:
                return str(header)
    return ""


def note_unused_times(others: pd.DataFrame, reading: Reading) -> None:
    """For tracks that got no times: name a column that changes from fix to fix as times do."""
    for header, column in others.items():
        if (
            holds_times(header, column)
            and 2 * column.iloc[:50].nunique() > min(len(column), 50) > 2
        ):
            reading.report.append(
                f"The track has no times, but the column {str(header)[:40]!r} looks like times. "
                "If it is, choose it as `time`."
            )
            return


def time_columns(frame: pd.DataFrame, time: str) -> list[str]:
    """The columns that together give the time: it alone, a date and a clock, or a calendar's."""
    if names.key(time) == "year":
        found = [names.named(frame, (unit, unit[:3])) for unit in names.CALENDAR]
        return [each[0] for each in found[: [*found, []].index([])]]
    if has_clock(frame[time]):
        return [time]
    sample = sample_of(frame[time])
    if _is_date(frame[time]):
        clocks = names.named(frame, names.TIME) + names.mentioning(frame, names.TIME_WORDS)
        clocks = [h for h in clocks or frame if mostly(sample_of(frame[h]), CLOCK)]
        return [time, *_nearest(frame, clocks, time)]
    if mostly(sample, CLOCK):
        dates = [h for h in frame if h != time and _is_date(frame[h])]
        return [*_nearest(frame, names.mentioning(dates, _DATE_WORDS) or dates, time), time]
    if len(sample) and are_few(~sample.str.fullmatch(_PACKED_CLOCK)):
        return [*[h for h in names.named(frame, _DATE_WORDS) if _is_date(frame[h])][:1], time]
    return [time]


def _is_date(column: pd.Series) -> bool:
    packed = r"|\d{6}|\d{8}|[2-5]\d{4}" if names.mentioning([str(column.name)], _DATE_WORDS) else ""
    sample = sample_of(column)
    return mostly(sample, f"{DATE}( 00:00:00)?{packed}") and not (
        sample.str.contains(r"[1-9]\d?:\d\d|:0?[1-9]").any()
    )


def _nearest(frame: pd.DataFrame, headers: list[str], to: str) -> list[str]:
    place = frame.columns.get_loc
    return sorted(headers, key=lambda header: abs(place(header) - place(to)))[:1]


def joined_times(frame: pd.DataFrame, headers: list[str]) -> pd.Series:
    """The columns of `time_columns` as one."""
    if len(headers) == 1:
        return frame[headers[0]]
    parts = [text_of(frame[header]) for header in headers]
    if names.key(headers[0]) == "year":
        parts = [part.str.removesuffix(".0").str.pad(2, "left", "0") for part in parts]
        year, month, day, hour, minute, second = [*parts, *[parts[0].str[:0] + "00"] * 5][:6]
        joined = year.str.cat([month, day], "-") + " " + hour + ":" + minute + ":" + second
    else:
        clock = parts[1].str.replace(r"^(\d\d?)(\d\d)(\d\d)(\.|$)", r"\1:\2:\3\4", regex=True)
        joined = parts[0].str.removesuffix(" 00:00:00") + " " + clock
    gaps = np.logical_or.reduce([is_blank(part) for part in parts])
    return joined.mask(gaps, "").rename(" and ".join(headers))
