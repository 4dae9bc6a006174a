"""Foresees the memory that reading a file will take, from a sample of its content.

The weights are fitted to the peaks measured on files of each kind, both bare and rich.
"""

from trajviz.errors import InputError
from trajviz.io.capacity import memory
from trajviz.io.disk import sniffing

# For each format: bytes of memory for each byte of the file, and for each of some marks in it.
_WEIGHTS: dict[str, tuple[float, dict[bytes, int]]] = {
    "geojson": (3, {b",": 60, b"[": 70, b"{": 230, b":": 60}),
    "gpx": (2.2, {b"pt ": 160, b"</": 22}),
    "kml": (3, {b",": 40, b" ": 60, b"</": 340}),
    "tcx": (2, {b"</": 40}),
    "csv": (3, {b"\n": 70, b",": 25, b";": 25, b"\t": 25}),
    "fit": (60, {}),
    "igc": (10, {}),
    "nmea": (5, {}),
    "gpkg": (14, {}),
    "shapefile": (20, {}),
}
_PARSERS_SPACE = {"geojson": 10}  # For each byte, addresses that are taken but mostly not used.
_SAMPLES, _SAMPLE = 16, 1 << 15


def need_of(format: str, data: bytes) -> int:
    """With the data itself. A format whose reader asks for itself needs only that."""
    each, marks = _WEIGHTS.get(format, (1, {}))
    starts = range(0, len(data), max(len(data) // _SAMPLES, _SAMPLE))
    sample = b"".join(data[start : start + _SAMPLE] for start in starts)
    marked = sum(weight * sample.count(mark) for mark, weight in marks.items())
    return int(len(data) * (each + marked / max(len(sample), 1)))


def expect_to_read(format: str, data: bytes) -> None:
    """Refuse a file that there is no room to read."""
    untouched = _PARSERS_SPACE.get(format, 0) * len(data)
    memory.expect(need_of(format, data), held=len(data), untouched=untouched)


def expect_more(start: bytes, size: int, held: int) -> None:
    """The same for one of which only the start is known, and that it has at least some size."""
    try:
        format = sniffing.format_of(start, "")
    except InputError:
        format = ""
    need, untouched = need_of(format, start) * size // len(start), _PARSERS_SPACE.get(format, 0)
    memory.expect(need, held=held, untouched=untouched * size, is_least=True)
