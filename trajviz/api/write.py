"""Writes tracks to files. A new format is one module and one line in `WRITERS`."""

import gzip
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple, TypeAlias

from trajviz.errors import InputError
from trajviz.io.sources import check_not_source
from trajviz.io.writers import csv, geojson, gpx, parquet
from trajviz.io.writers.atomic import replace_file
from trajviz.model.result import Result
from trajviz.model.track import Track

Writable: TypeAlias = Track | Result | Iterable[Track | Result]


class Writer(NamedTuple):
    """A format. The first of its `endings` is the usual one."""

    label: str
    endings: tuple[str, ...]
    write: Callable[[list[Track]], bytes]
    takes_planar: bool = False


WRITERS = {
    "gpx": Writer("GPX", (".gpx",), gpx.write),
    "geojson": Writer("GeoJSON", (".geojson", ".json"), geojson.write),
    "csv": Writer("CSV", (".csv",), csv.write, takes_planar=True),
    "parquet": Writer("Parquet", (".parquet", ".pq"), parquet.write, takes_planar=True),
}


def write(tracks: Writable, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Save tracks, or the results of `simplify`, as "gpx", "geojson", "csv" or "parquet".

    The name's ending tells the format unless `format` does, and a further ".gz" compresses it.
    The file appears whole or not at all, and never replaces one that `read` took the tracks from.
    """
    file, items = Path(os.path.expanduser(path)), _listed(tracks)
    sources = (item._source if isinstance(item, Result) else item for item in items)
    check_not_source(file, (source for source in sources if isinstance(source, Track)))
    data = to_bytes(items, format_of(file.name) if format is None else format)
    if file.suffix.lower() == ".gz":
        data = gzip.compress(data, compresslevel=6, mtime=0)
    replace_file(file, data)


def format_of(name: str) -> str:
    """The format that a file's name asks for.

    >>> format_of("Ride.GPX.gz")
    'gpx'
    """
    for format, writer in WRITERS.items():
        if name.lower().removesuffix(".gz").endswith(writer.endings):
            return format
    endings = ", ".join(writer.endings[0] for writer in WRITERS.values())
    raise InputError(
        f"Cannot tell what to write from the name {name!r}. End it in one of {endings}, "
        f"or give the format."
    )


def to_bytes(tracks: Writable, format: str) -> bytes:
    """The content of a file that holds the tracks."""
    if not isinstance(format, str) or format.lower() not in WRITERS:
        raise InputError(f"Unknown format {format!r}. Choose one of: {', '.join(WRITERS)}.")
    writer = WRITERS[format.lower()]
    chosen = [track_of(item) for item in _listed(tracks)]
    if not chosen:
        raise InputError("There are no tracks to write. Pass at least one.")
    if not writer.takes_planar and any(track.is_planar for track in chosen):
        raise InputError(
            f"{writer.label} holds longitude and latitude, but these positions are planar x and y. "
            f"Write CSV or Parquet, or give their CRS when reading them."
        )
    return writer.write(chosen)


def _listed(tracks: Writable) -> list[Track | Result]:
    is_many = isinstance(tracks, Iterable) and not isinstance(tracks, str)
    return list(tracks) if is_many else [tracks]  # type: ignore


def track_of(item: object) -> Track:
    """A track as it is, or a result's simplified one."""
    if isinstance(item, Result):
        return item._as_track()
    if not isinstance(item, Track):
        raise InputError(
            f"Expected Tracks, or the results of simplify; got a {type(item).__name__}."
        )
    return item
