"""`read`: the tracks in files."""

import os
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import IO, Any

from trajviz.errors import InputError
from trajviz.io import archives
from trajviz.io.choices import check_choices
from trajviz.io.files import read_files
from trajviz.io.memory import RAN_OUT
from trajviz.io.reading import Tracks
from trajviz.io.sources import remember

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

    It reads GPX, GeoJSON, KML, KMZ, TCX, FIT, IGC, NMEA, .plt, CSV, TSV, xlsx, Parquet, JSON
    records, Google's location history, GeoPackage, Shapefiles, GTFS feeds and encoded polylines,
    also in gzip or zip. The list's `report` says what was left out, reordered or assumed.

    For a table, `lon` and `lat` (or `x` and `y`, with their `crs` if they have one), `time` and
    `track_id` name columns where those cannot be found; "" says that there is no time or id.
    `day_first` settles dates such as 01/02/2024. `split_gap`, in seconds or as a timedelta, starts
    a new segment after each longer pause.

    >>> import io
    >>> read(io.BytesIO(b'{"type": "LineString", "coordinates": [[5.9, 50.4], [6.0, 50.4]]}'))
    [<Track 'track': 2 points>]
    """
    columns = {"lon": lon, "lat": lat, "x": x, "y": y, "time": time, "track_id": track_id}
    choices = check_choices(
        **columns, crs=crs, day_first=day_first, encoding=encoding, split_gap=split_gap
    )
    alone = isinstance(source, str | bytes | bytearray) or hasattr(source, "read")
    sources = source if isinstance(source, Iterable) and not alone else [source]
    files = [_file(one) for one in sources]
    tracks = read_files(files, choices)
    paths = [content if isinstance(content, Path) else name for name, content in files]
    remember(tracks, [path for path in paths if isinstance(path, Path) or os.path.isfile(path)])
    return tracks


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
    except MemoryError:
        raise InputError(f"Cannot read {name!r}. {RAN_OUT}") from None
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"Cannot read {name!r}. {str(error).rstrip('.')}.") from None
