"""`write`: tracks, or results, to a file."""

import gzip
import os
import warnings
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path, PurePath
from typing import Any, TypeAlias

from trajviz.api.budget import Budget, content_within
from trajviz.api.content import Content, content_of
from trajviz.api.fleet import LazyResults
from trajviz.api.result import Result, record_of
from trajviz.engine.default import plan, without
from trajviz.engine.simplifiers import simplify_all
from trajviz.errors import InputError
from trajviz.io.disk.sources import check_not_source
from trajviz.io.dropping import names_to_drop
from trajviz.io.unwritten import unwritten
from trajviz.io.writers.atomic import replace_file
from trajviz.io.writing import format_of, writer_of
from trajviz.model.result import unsimplified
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
    max_points: int | str | None = None,
) -> None:
    """Save tracks, or the results of `simplify`. A warning says what the file cannot hold.

    format: "gpx", "geojson", "kml", "kmz", "polyline", "csv" or "parquet". By default the name's
        ending tells, and a further ".gz" compresses it. GPX that is written as GPX, and GeoJSON as
        GeoJSON, lose nothing but points.
    keep_layout: write a table's kept rows exactly as they came, in place of the usual columns.
    decimals: round every position to so many. A warning says what that adds to the error.
    drop: columns to leave out, such as ["hr", "time"], under whichever names the file has them.
    max_points: the most positions that the file may hold, routes and waypoints included, or a share
        such as "5%". If results have more, they are made again with a larger ζ, and a warning says
        so. Tracks are simplified by the default algorithm.

    The file appears whole or not at all, and never replaces one that `read` took the tracks from.
    """
    file, items = Path(os.path.expanduser(path)), _listed(tracks)
    own = list(map(track_of, items))
    check_not_source(file, own)
    format = format_of(file.name, keep_layout=keep_layout) if format is None else format
    how: dict[str, Any] = {"keep_layout": keep_layout, "decimals": decimals}
    how["drop"] = names_to_drop(drop)
    if max_points is None or not items:
        content = content_of(own, format, **how)
    else:
        content = _within(max_points, items, writer_of(format).name, how)
    replace_file(file, packed_for(file, content.data))
    for note in content.notes:
        warnings.warn(note, UserWarning, stacklevel=2)


def _within(
    limit: int | str, items: list[Track | Result], format: str, how: dict[str, Any]
) -> Content:
    if isinstance(limit, bool) or not isinstance(limit, Integral | str):
        raise InputError(
            f"max_points must be a whole number, or a share such as '5%'; got {limit!r}."
        )
    tracks = [item for item in items if isinstance(item, Track)]
    results = [record_of(item) for item in items if isinstance(item, Result)]
    if not results:
        algorithm, settings = plan(None, 10.0)
        settings = without(settings, unwritten(format, how["drop"], tracks))
        whole = [unsimplified(track, algorithm, settings) for track in tracks]
        content = Budget(str(limit), tracks, format).content(whole, None, **how)
        if content.results[0].vertices is not whole[0].vertices:
            zeta = content.results[0].settings.zeta
            content.notes.append(
                f"To meet the budget, the tracks were simplified with ζ = {zeta:g}."
            )
        return content
    runs = {(one.algorithm.name, one.settings.zeta, one.settings.distance) for one in results}
    if tracks or len(runs) > 1:
        raise InputError("With max_points, pass only tracks, or only the results of one simplify.")
    return content_within(str(limit), results, format, simplify_all, **how)


def packed_for(file: PurePath, data: bytes) -> bytes:
    """The content, compressed if the file's name asks for that."""
    return gzip.compress(data, compresslevel=6, mtime=0) if file.suffix.lower() == ".gz" else data


def _listed(tracks: Writable) -> list[Track | Result]:
    is_many = isinstance(tracks, Iterable) and not isinstance(tracks, str)
    return list(tracks) if is_many else [tracks]  # type: ignore


def track_of(item: object) -> Track:
    """A track as it is, or a result's simplified one."""
    if isinstance(item, Result):
        return record_of(item).as_track()
    if isinstance(item, LazyResults):
        raise InputError("Dask writes lazy results, as in: small.to_dask().to_parquet(folder).")
    if not isinstance(item, Track):
        raise InputError(
            f"Expected Tracks, or the results of simplify; got a {type(item).__name__}."
        )
    return item
