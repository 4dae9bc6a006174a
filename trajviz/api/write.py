"""`write`: tracks, or results, to a file."""

import gzip
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from trajviz.api.result import Result, record_of
from trajviz.errors import InputError
from trajviz.io.sources import check_not_source
from trajviz.io.writers.atomic import replace_file
from trajviz.io.writing import format_of, to_bytes
from trajviz.model.track import Track

Writable: TypeAlias = Track | Result | Iterable[Track | Result]


def write(tracks: Writable, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Save tracks, or the results of `simplify`, as "gpx", "geojson", "csv" or "parquet".

    The name's ending tells the format unless `format` does, and a further ".gz" compresses it.
    The file appears whole or not at all, and never replaces one that `read` took the tracks from.
    """
    file, items = Path(os.path.expanduser(path)), _listed(tracks)
    sources = (record_of(item).source if isinstance(item, Result) else item for item in items)
    check_not_source(file, (source for source in sources if isinstance(source, Track)))
    format = format_of(file.name) if format is None else format
    data = to_bytes([track_of(item) for item in items], format)
    if file.suffix.lower() == ".gz":
        data = gzip.compress(data, compresslevel=6, mtime=0)
    replace_file(file, data)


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
