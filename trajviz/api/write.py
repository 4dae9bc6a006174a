"""`write`: tracks, or results, to a file."""

import gzip
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from trajviz.api.content import content_of
from trajviz.api.result import Result, record_of
from trajviz.errors import InputError
from trajviz.io.sources import check_not_source
from trajviz.io.writers.atomic import replace_file
from trajviz.io.writing import format_of
from trajviz.model.track import Track

Writable: TypeAlias = Track | Result | Iterable[Track | Result]


def write(
    tracks: Writable,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    keep_layout: bool = False,
    decimals: int | None = None,
) -> None:
    """Save tracks, or the results of `simplify`. A warning says what the file cannot hold.

    format: "gpx", "geojson", "kml", "kmz", "polyline", "csv" or "parquet". By default the name's
        ending tells, and a further ".gz" compresses it. GPX that is written as GPX, and GeoJSON as
        GeoJSON, lose nothing but points.
    keep_layout: write a table's kept rows exactly as they came, in place of the usual columns.
    decimals: round every position to so many. A warning says what that adds to the error.

    The file appears whole or not at all, and never replaces one that `read` took the tracks from.
    """
    file, items = Path(os.path.expanduser(path)), _listed(tracks)
    sources = (record_of(item).source if isinstance(item, Result) else item for item in items)
    check_not_source(file, (source for source in sources if isinstance(source, Track)))
    format = format_of(file.name, keep_layout=keep_layout) if format is None else format
    content = content_of(
        list(map(track_of, items)), format, keep_layout=keep_layout, decimals=decimals
    )
    save(file, content.data)
    for note in content.notes:
        warnings.warn(note, UserWarning, stacklevel=2)


def save(file: Path, data: bytes) -> None:
    """Put the content in place, compressed if the name asks for that."""
    is_packed = file.suffix.lower() == ".gz"
    replace_file(file, gzip.compress(data, compresslevel=6, mtime=0) if is_packed else data)


def _listed(tracks: Writable) -> list[Track | Result]:
    is_many = isinstance(tracks, Iterable) and not isinstance(tracks, str)
    return list(tracks) if is_many else [tracks]  # type: ignore


def track_of(item: object) -> Track:
    """A track as it is, or a result's simplified one."""
    if isinstance(item, Result):
        return record_of(item).as_track()
    if not isinstance(item, Track):
        raise InputError(
            f"Expected Tracks, or the results of simplify; got a {type(item).__name__}."
        )
    return item
