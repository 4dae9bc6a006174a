"""NMEA 0183: a fix is a valid RMC sentence, or in a log with none, a GGA, GNS or GLL sentence."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any

import pynmea2

from trajviz.errors import InputError
from trajviz.io.readers.fixes import LAT, LON, TIME, Fixes
from trajviz.io.reading import Reading
from trajviz.model.track import Track

_KINDS = ("RMC", "GGA", "GNS", "GLL")  # The best first.
# A logger may put its own text before and after a sentence, and binary messages between them.
_SENTENCE = re.compile(rb"\$[A-OQ-Z][A-Z](?:RMC|GGA|GNS|GLL|ZDA),[\w,.+\- ]*(\*[0-9A-Fa-f]{2})?")
_COLUMNS = {
    "spd_over_grnd": ("speed_knots", float),
    "true_course": ("course", float),
    "altitude": ("elevation", float),
    "num_sats": ("sat", int),
    "horizontal_dil": ("hdop", float),
    "hdop": ("hdop", float),
}
_DAY = timedelta(days=1)


def read(data: bytes, reading: Reading) -> list[Track]:
    """One track. Each fix takes its height and quality from the GGA sentence of the same time."""
    fixes, faults = {kind: Fixes(reading, "sentence") for kind in _KINDS}, Counter[str]()
    latest: datetime | None = None
    for moment in _moments(_sentences(data, reading, faults)):
        clock = moment[0].timestamp
        latest = _time_of(moment, latest) if isinstance(clock, time) else latest
        shared: dict[str, Any] = {
            key: value for sentence in moment for key, value in _values(sentence)
        }
        if isinstance(clock, time):
            shared |= {TIME: latest} if latest else {"time_of_day": clock.isoformat()[:-6]}
        kinds = {sentence.sentence_type for sentence in moment}
        best = next((kind for kind in _KINDS if kind in kinds), "")
        for sentence in moment:
            if sentence.sentence_type == best:
                fixes[best].add(shared | _position(sentence))
    for why, number in faults.items():
        reading.left_out(number, "sentence", why)
    placed = [(kind, found.table(None)) for kind, found in fixes.items() if found]
    placed = [(kind, table) for kind, table in placed if table[LON].notna().any()]
    if not placed:
        raise InputError(
            "It holds no track: it has no RMC, GGA, GNS or GLL sentence with a valid position"
            f"{' and a right checksum' * bool(faults)}."
        )
    (best, table), *others = placed
    for kind, other in others:
        reading.left_out(
            int(other[LON].count()), f"{kind} sentence", f"with no {best} of the same time"
        )
    if TIME not in table:
        reading.report.append("It gives no date, so the track has no times.")
    return fixes[best].tracks(table)


def _sentences(data: bytes, reading: Reading, faults: Counter[str]) -> Iterator[Any]:
    data = data.replace(b"\0", b"")  # Sentences are ASCII, so this undoes UTF-16.
    checked = False
    for number, match in enumerate(_SENTENCE.finditer(data)):
        if number % 5000 == 0:
            reading.progress(match.start() / len(data))
        checked |= bool(match[1])
        if checked and not match[1]:
            faults["cut off before the checksum"] += 1
            continue
        try:
            yield pynmea2.parse(match[0].decode())
        except pynmea2.ParseError:
            faults["with a wrong checksum"] += 1


def _moments(sentences: Iterator[Any]) -> Iterator[list[Any]]:
    """Runs of sentences that give the same time of day."""
    return (list(run) for _, run in groupby(sentences, lambda sentence: sentence.timestamp))


def _time_of(moment: list[Any], latest: datetime | None) -> datetime | None:
    """The date is in an RMC or ZDA sentence, or else follows from the moment before."""
    clock = moment[0].timestamp.replace(tzinfo=None)
    for sentence in moment:
        with suppress(TypeError, ValueError, OverflowError):
            if isinstance(day := getattr(sentence, "datestamp", None), date):
                return datetime.combine(day, clock)
    if latest is None:
        return None
    now = datetime.combine(latest.date(), clock)
    return now + _DAY if latest - now > _DAY / 2 else now


def _position(sentence: Any) -> dict[str, float]:
    """Nothing if the receiver had no fix."""
    with suppress(TypeError, ValueError):
        if sentence.sentence_type == "GNS":
            valid = bool(sentence.mode_indicator.strip("N"))
        elif sentence.sentence_type == "GGA":
            valid = sentence.gps_qual > 0
        else:
            valid = sentence.status == "A"
        if valid and sentence.lon and sentence.lat and sentence.lon_dir and sentence.lat_dir:
            lon, lat = sentence.longitude, sentence.latitude
            if abs(lon) <= 180 and abs(lat) <= 90:
                return {LON: lon, LAT: lat}
    return {}


def _values(sentence: Any) -> Iterator[tuple[str, float]]:
    for field, (column, kind) in _COLUMNS.items():
        if field in sentence.name_to_idx:
            with suppress(TypeError, ValueError):
                yield column, kind(getattr(sentence, field))
