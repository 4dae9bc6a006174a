"""FIT: the records of an activity or a course. Each session is a track."""

import io
from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime
from itertools import count
from typing import Any

import fitdecode

from trajviz.errors import InputError
from trajviz.io.readers.fixes import LAT, LON, TIME, Fixes
from trajviz.io.reading import Reading
from trajviz.model.track import Track

_DEGREES = 180 / 2**31  # In a semicircle.
_KEYS = {
    "position_long": LON,
    "position_lat": LAT,
    "timestamp": TIME,
    "altitude": "elevation",
    "enhanced_altitude": "elevation",
    "enhanced_speed": "speed",
}


def read(data: bytes, reading: Reading) -> list[Track]:
    """Positions and times, and a column for each sensor that the FIT profile names."""
    fixes, name = Fixes(reading, "record"), ""
    records: list[dict[str, Any]] = []
    starts: list[datetime] = []
    for frame in _frames(data, reading):
        if isinstance(frame, fitdecode.FitCRC):  # The end of a file; others may be chained to it.
            if not frame.matched:
                reading.report.append("Its checksum is wrong, so some values may be damaged.")
            _add(fixes, records, sorted(starts)[1:], name)
            records, starts, name = [], [], ""
        elif isinstance(frame, fitdecode.FitDataMessage):
            if frame.name == "record":
                records.append(_fix(frame))
            elif frame.name == "course":
                name = str(frame.get_value("name", fallback="") or "")
            elif frame.name == "session":
                start = frame.get_value("start_time", fallback=None)
                starts += [start] if isinstance(start, datetime) else []
    if not fixes:
        raise InputError("It holds no track: it is a FIT file with no records, such as a workout.")
    return fixes.tracks(fixes.table(None))


def _frames(data: bytes, reading: Reading) -> Iterator[Any]:
    stream, whole = io.BytesIO(data), False
    frames = iter(
        fitdecode.FitReader(
            stream,
            check_crc=fitdecode.CrcCheck.READONLY,
            error_handling=fitdecode.ErrorHandling.IGNORE,
        )
    )
    for number in count():
        try:
            frame = next(frames)
        except StopIteration:
            return
        except Exception as error:  # fitdecode meets damage with errors of many kinds.
            if whole and isinstance(error, fitdecode.FitHeaderError):
                return  # Padding after the end.
            fault = "cut off" if isinstance(error, fitdecode.FitEOFError) else "cut off or damaged"
            raise InputError(f"It is a FIT file that is {fault}. Copy it again.") from None
        whole = isinstance(frame, fitdecode.FitCRC)
        yield frame
        if number % 1000 == 0:
            reading.progress(stream.tell() / len(data))


def _fix(record: fitdecode.FitDataMessage) -> dict[str, Any]:
    fix: dict[str, Any] = {}
    for field in record.fields:
        name, value = field.name or "unknown", field.value
        key = _KEYS.get(name, name)
        if key == TIME:
            if isinstance(value, datetime):  # Before its clock is set, a device counts seconds.
                fix[key] = value
        elif key in (LON, LAT):
            if isinstance(value, int):
                fix[key] = value * _DEGREES
        elif isinstance(value, int | float | str) and not name.startswith("unknown"):
            fix[key] = value if name.startswith("enhanced") else fix.get(key, value)
    return fix


def _add(fixes: Fixes, records: list[dict[str, Any]], starts: list[datetime], name: str) -> None:
    """A new track begins at each of `starts`."""
    session = 0
    for fix in records:
        if TIME in fix and (now := bisect_right(starts, fix[TIME])) != session:
            fixes.end_track(name)
            session = now
        fixes.add(fix)
    fixes.end_track(name)
