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
from trajviz.io.dropping import names_to_drop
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
    drop: str | Iterable[str] | None = None,
) -> None:
    """Save tracks, or the results of `simplify`. A warning says what the file cannot hold.

    format: "gpx", "geojson", "kml", "kmz", "polyline", "csv" or "parquet". By default the name's
        ending tells, and a further ".gz" compresses it. GPX that is written as GPX, and GeoJSON as
        GeoJSON, lose nothing but points.
    keep_layout: write a table's kept rows exactly as they came, in place of the usual columns.
    decimals: round every position to so many. A warning says what that adds to the error.
    drop: columns to leave out, such as ["hr", "time"], under whichever names the file has them.

    The file appears whole or not at all, and never replaces one that `read` took the tracks from.
    """
    file, items = Path(os.path.expanduser(path)), _listed(tracks)
    own = list(map(track_of, items))
    check_not_source(file, own)
    format = format_of(file.name, keep_layout=keep_layout) if format is None else format
    content = content_of(
        own, format, keep_layout=keep_layout, decimals=decimals, drop=names_to_drop(drop)
    )
    replace_file(file, packed_for(file, content.data))
    for note in content.notes:
        warnings.warn(note, UserWarning, stacklevel=2)


def packed_for(file: Path, data: bytes) -> bytes:
    """The content, compressed if the file's name asks for that."""
    return gzip.compress(data, compresslevel=6, mtime=0) if file.suffix.lower() == ".gz" else data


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
