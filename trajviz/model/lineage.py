"""What a track remembers of where it came from, so that it can be written back in that form."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Floats, Ints
from trajviz.model.interpolation import rows_between, times_between
from trajviz.model.track import Track


class Places(NamedTuple):
    """Points, each `share` of the way from one record to another. A kept one is on its record."""

    before: Ints
    after: Ints
    share: Floats
    made: np.ndarray

    @staticmethod
    def on(records: Ints) -> "Places":
        """Points that are these very records. The zeros take no memory."""
        share, made = (np.broadcast_to(zero, len(records)) for zero in (0.0, False))
        return Places(records, records, share, made)


@dataclass(frozen=True, eq=False)
class Home:
    """A track's places among the records of a file. `document` is what was kept of that file."""

    document: Any
    places: Places
    about: dict[str, str] = field(default_factory=dict)  # Such as its "desc" and its "type".
    name: str = ""  # As it was read.
    is_moved: bool = False  # Kept points are no longer just where their records say.


@dataclass(frozen=True, eq=False)
class _Lineage:
    home: Home | None
    run: Any  # The `Simplified` that made the track.
    arrays: tuple[Any, ...]  # With `columns`, the track as it then was.
    columns: pd.DataFrame
    is_true: bool  # Whether the track then agreed with its home.

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A run holds its whole input, which nobody means to send along with the output."""
        return _Lineage, (self.home, None, self.arrays, self.columns, self.is_true)


def settle(track: Track, home: Home | None, run: Any = None, *, is_true: bool = True) -> Track:
    """Note where a new track came from."""
    arrays = track.x, track.y, track.time
    track._lineage = _Lineage(home, run, arrays, track.columns.copy(deep=False), is_true)
    return track


def is_unedited(track: Track) -> bool:
    """Whether its points and columns are as they were when it was read or made."""
    if (then := track._lineage) is None:
        return False
    is_same = all(a is b for a, b in zip(then.arrays, (track.x, track.y, track.time), strict=True))
    return is_same and then.columns.equals(track.columns)


def home_of(track: Track) -> Home | None:
    """Where in a file it came from, whatever has been done to it since."""
    return track._lineage and track._lineage.home


def is_true_to_home(track: Track) -> bool:
    """Whether its file's records still say all that it does."""
    return home_of(track) is not None and track._lineage.is_true and is_unedited(track)


def run_of(track: Track) -> Any:
    """The `Simplified` whose output it is, or None."""
    return track._lineage and track._lineage.run


def inherit(
    track: Track, source: Track, places: Places, run: Any = None, *, moved: bool = False
) -> Track:
    """Settle a new track whose points are at some places along another."""
    if (home := home_of(source)) is None or len(home.places.made) != len(source):
        return settle(track, None, run) if run is not None else track
    (before, after, share, made), old = places, home.places
    new = Places(
        old.before[before],
        old.after[after],
        np.where(made & (before != after), share, old.share[before]),
        made | old.made[before],
    )
    home = replace(home, places=new, is_moved=home.is_moved or moved)
    return settle(track, home, run, is_true=is_true_to_home(source))


def track_at(source: Track, places: Places, x: Floats, y: Floats, segment: int) -> Track:
    """A track of these positions, with the times and the values that another has at some places."""
    time = None if source.time is None else times_between(source.time, *places[:3])
    build = Track.planar if source.is_planar else Track
    columns = rows_between(source.columns, *places[:3])
    return build(x, y, time, source.name, columns=columns, segment=segment)
