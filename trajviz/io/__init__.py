"""Reads tracks from files. `formats` lists the readers, and `sniffing` chooses among them."""

import math
import os
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from numbers import Real
from pathlib import Path
from typing import IO, Any

import numpy as np

from trajviz.errors import InputError
from trajviz.io import archives
from trajviz.io.files import read_files
from trajviz.io.reading import Choices, Tracks

Source = str | os.PathLike[str] | IO[bytes]


def read(
    source: Source | Iterable[Source],
    *,
    lon: str | None = None,
    lat: str | None = None,
    x: str | None = None,
    y: str | None = None,
    time: str | None = None,
    track_id: str | None = None,
    crs: Any = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    split_gap: float | timedelta | None = None,
) -> Tracks:
    """The tracks in a file, an open binary file, a folder, or a list of them.

    It reads GPX, GeoJSON, KML, KMZ, TCX, FIT, NMEA, GeoLife .plt, CSV, TSV, xlsx and Parquet, also
    in gzip or zip. The list's `report` says what was left out, reordered or assumed.

    For a table, `lon` and `lat` (or `x` and `y`, with their `crs` if they have one), `time` and
    `track_id` name columns where those cannot be found; "" says that there is no time or id.
    `day_first` settles dates such as 01/02/2024. `split_gap`, in seconds or as a timedelta, starts
    a new segment after each longer pause.

    >>> import io
    >>> read(io.BytesIO(b'{"type": "LineString", "coordinates": [[5.9, 50.4], [6.0, 50.4]]}'))
    [<Track 'track': 2 points>]
    """
    columns = {"lon": lon, "lat": lat, "x": x, "y": y, "time": time, "track_id": track_id}
    for argument, value in columns.items():
        if not isinstance(value, str | None):
            raise InputError(
                f"{argument} must be a column's name, such as 'Y', or '2' for the second column "
                f"of a table without a header; got {value!r}."
            )
    if (lon or lat) and (x or y):
        raise InputError("Give lon and lat, or x and y, but not both.")
    if not isinstance(day_first, bool | np.bool_ | None):
        raise InputError(f"day_first must be True, False or None; got {day_first!r}.")
    choices = Choices(
        **columns,
        crs=_crs(crs),
        day_first=None if day_first is None else bool(day_first),
        encoding=_encoding(encoding),
        split_gap=_seconds(split_gap),
    )
    alone = isinstance(source, str | bytes | bytearray) or hasattr(source, "read")
    sources = source if isinstance(source, Iterable) and not alone else [source]
    return read_files([_file(one) for one in sources], choices)


def read_bytes(data: bytes, name: str) -> Tracks:
    """The tracks in a file's content."""
    return read_files([(name, data)])


def _file(source: Any) -> tuple[str, bytes | Path]:
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        if not path or "\0" in path or ("://" in path and not os.path.exists(path)):
            raise InputError(
                f"{path[:80]!r} is not a path. If it is an address, download it first."
            )
        return path, Path(os.path.expanduser(path))
    if not hasattr(source, "read"):
        hint = " Wrap content in io.BytesIO." * isinstance(source, bytes | bytearray)
        raise InputError(
            f"source must be a path, a binary file or a list of them; "
            f"got {type(source).__name__}.{hint}"
        )
    name = found if isinstance(found := getattr(source, "name", None), str) and found else "track"
    try:
        if not isinstance(source.read(0), bytes):
            raise InputError("It is open as text. Open it with mode 'rb'.")
        return name, archives.gather(iter(partial(source.read, archives.CHUNK), b""))
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"Cannot read {name!r}. {str(error).rstrip('.')}.") from None


def _crs(crs: Any) -> str | None:
    if crs is None:
        return None
    import pyproj

    try:
        known = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"crs must be a known CRS, such as 'EPSG:32633'; got {crs!r}.") from None
    return crs if isinstance(crs, str) else known.to_string()


def _encoding(encoding: Any) -> str | None:
    try:
        if encoding is not None:
            b"text".decode(encoding, "ignore")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding must be one such as 'cp1252'; got {encoding!r}.") from None
    return encoding


def _seconds(gap: Any) -> float | None:
    if gap is None:
        return None
    seconds: Any
    if isinstance(gap, np.timedelta64):
        seconds = gap / np.timedelta64(1, "s")
    else:
        seconds = gap.total_seconds() if isinstance(gap, timedelta) else gap
    if (
        isinstance(seconds, bool)
        or not isinstance(seconds, Real)
        or not 0 < float(seconds) < math.inf
    ):
        raise InputError(f"split_gap must be seconds or a timedelta, above 0; got {gap!r}.")
    return float(seconds)
