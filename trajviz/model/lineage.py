"""What a track remembers of where it came from, so that it can be written back in that form."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.model.coordinates import read_only
from trajviz.model.interpolation import (
    FLAG,
    flag_made,
    renumber,
    rows_between,
    shares_in_time,
    times_between,
)
from trajviz.model.lazy import pd
from trajviz.model.track import Arrays, Track, first_columns, has_columns, view_of

_CUES = [
    "name",
    "cmt",
    "desc",
    "sym",
    "type",
    "via",
]  # Of one route point, so no made one has them.


class Places(NamedTuple):
    """Points, each `share` of the way from one record to another. A kept one is on its record."""

    before: Ints
    after: Ints
    share: Floats
    made: np.ndarray

    @staticmethod
    def on(records: Ints) -> Places:
        """Points that are these very records. The zeros take no memory."""
        share, made = (np.ndarray(len(records), kind, bytes(8), strides=(0,)) for kind in "d?")
        return Places(records, records, share, made)


@dataclass(frozen=True, eq=False)
class Home:
    """A track's places among the records of a file. `document` is what was kept of that file."""

    document: Any
    places: Places
    about: dict[str, str] = field(default_factory=dict)  # Such as its "desc" and its "type".
    name: str = ""  # As it was read.
    is_moved: bool = False  # Kept points are no longer just where their records say.
    anchors: Ints | None = None  # The track's points that the file refers to, which must stay,
    named: Ints | None = None  # and those that are a route's points with a name.

    def __deepcopy__(self, _: object) -> Home:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """A track is sent without the other tracks of its file."""
        records = np.union1d(self.places.before, self.places.after)
        return vars(self) | {"document": self.document.excerpt(records)}


@dataclass(frozen=True, eq=False)
class _Lineage:
    home: Home | None
    run: Any  # The `Simplified` that made the track.
    arrays: tuple[Any, ...]  # With `columns`, the track as it then was.
    columns: pd.DataFrame | Callable[[], pd.DataFrame]  # Or the way to make them again.
    is_true: bool  # Whether the track then agreed with its home.

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """The way to make the columns would bring those of the file's other tracks."""
        return _Lineage, (self.home, self.run, self.arrays, self.columns_then(), self.is_true)

    def columns_then(self) -> pd.DataFrame:
        return self.columns if isinstance(self.columns, pd.DataFrame) else self.columns()


def settle(track: Track, home: Home | None, run: Any = None, *, is_true: bool = True) -> Track:
    """Note where a new track came from."""
    arrays = track.x, track.y, track.time
    is_made = "columns" in vars(track)
    columns = track.columns.copy(deep=False) if is_made else partial(first_columns, copy(track))
    track._lineage = _Lineage(home, run, arrays, columns, is_true)
    return track


def is_unedited(track: Track) -> bool:
    """Whether its points and columns are as they were when it was read or made."""
    if (then := track._lineage) is None:
        return False
    is_same = all(a is b for a, b in zip(then.arrays, (track.x, track.y, track.time), strict=True))
    return is_same and ("columns" not in vars(track) or then.columns_then().equals(track.columns))


def home_of(track: Track) -> Home | None:
    """Where in a file it came from, whatever has been done to it since."""
    return track._lineage and track._lineage.home


def is_true_to_home(track: Track) -> bool:
    """Whether its file's records still say all that it does."""
    return home_of(track) is not None and track._lineage.is_true and is_unedited(track)


def run_of(track: Track) -> Any:
    """The `Simplified` whose output it is, or None."""
    return track._lineage and track._lineage.run


def anchors_of(track: Track | None) -> Ints:
    """The points that stay whatever is asked, such as a route's named ones."""
    home = track and home_of(track)
    if not home or home.anchors is None or len(home.places.made) != len(track or ()):
        return np.empty(0, np.int64)
    return home.anchors


def rehomed(track: Track, **changes: Any) -> Track:
    """The same track, with other values for some fields of its home."""
    other = copy(track)
    if home := home_of(track):
        other._lineage = replace(track._lineage, home=replace(home, **changes))
    return other


def note_sources(track: Track, sources: frozenset[bytes]) -> None:
    """Tell it the files that it was read with, as `io/disk/sources.py` marks them."""
    track._sources = sources


def sources_of(track: Track) -> frozenset[bytes]:
    """What it was told, or the track that it was made from."""
    return track._sources


def inherit(
    track: Track, source: Track, places: Places, run: Any = None, *, moved: bool = False
) -> Track:
    """Settle a new track whose points are at some places along another."""
    track._sources = source._sources
    if (home := home_of(source)) is None or len(home.places.made) != len(source):
        return settle(track, None, run) if run is not None else track
    (before, after, share, made), old = places, home.places
    new = Places(
        old.before[before],
        old.after[after],
        np.where(made & (before != after), share, old.share[before]),
        made | old.made[before],
    )
    anchors, named = (
        None if points is None else np.flatnonzero(np.isin(before, points) & ~made)
        for points in (home.anchors, home.named)
    )
    home = Home(home.document, new, home.about, home.name, home.is_moved or moved, anchors, named)
    return settle(track, home, run, is_true=is_true_to_home(source))


def track_at(
    source: Track, places: Places, x: Floats, y: Floats, segment: int, *, flags: bool = False
) -> Track:
    """A track of these positions, with the times and the values that another has at some places.

    With `flags`, it has the column that marks the made points.
    """
    time = None if source.time is None else read_only(times_between(source.time, *places[:3]))
    columns: Any = Arrays({FLAG: places.made}) if flags else None
    if has_columns(source):
        is_route = (home := home_of(source)) is not None and home.named is not None
        table = source.columns.copy(deep=False)
        columns = partial(_columns_at, table, places, flags, is_route, source.time)
    return view_of(
        read_only(x),
        read_only(y),
        time,
        source.name,
        columns,
        is_planar=source.is_planar,
        segment=segment,
    )


def _columns_at(
    table: pd.DataFrame,
    places: Places,
    flags: bool,
    is_route: bool,
    times: np.ndarray | None = None,
) -> pd.DataFrame:
    table = rows_between(table, *places[:3], shares_in_time(times, *places[:3]))
    renumber(table, places.made)
    for name in table.columns.intersection(_CUES) if is_route and places.made.any() else ():
        table[name] = table[name].mask(places.made, False if name == "via" else None)
    return flag_made(table, places.made) if flags else table
