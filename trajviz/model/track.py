"""The data model: one journey, as positions in order."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats
from trajviz.algorithms.contract import Algorithm
from trajviz.errors import InputError
from trajviz.model import projection, running_plane
from trajviz.model.coordinates import as_floats, check_points, check_range, read_only
from trajviz.model.lazy import pd

_FIRST = 0.0  # Among a track's planes, the key of the flat or near one. Others go by their reach.
_RUNNING = -1.0  # The key of the running planes that were last asked for.


class Track:
    """Positions in WGS 84 degrees, with optional times and other columns.

    `time` takes datetimes, ISO 8601 text or seconds since 1970, and is kept as `datetime64[ns]` in
    UTC; a time without a zone is taken as UTC. `columns` holds one more value a point under each
    name. Positions and times are copied and cannot be changed afterwards. A `segment` above 0
    says that, in a list, this carries on the track before it after a gap, as GPX segments do.

    >>> len(Track([5.90, 5.91], [50.39, 50.39], name="ride"))
    2
    """

    _lineage: Any = None  # See model/lineage.py, for this and the next.
    _sources: frozenset[bytes] = frozenset()
    _make_columns: Callable[[], pd.DataFrame] | None = None

    def __init__(
        self,
        lon: ArrayLike,
        lat: ArrayLike,
        time: Any = None,
        name: str = "",
        *,
        columns: pd.DataFrame | Mapping[str, Any] | None = None,
        segment: int = 0,
    ) -> None:
        self._fill(("lon", "lat"), lon, lat, time, name, columns)
        check_range(self.x, "Longitude", 360, "For metres, use Track.planar(x, y).")
        check_range(self.y, "Latitude", 90, "Are longitude and latitude swapped?")
        self.is_planar, self.segment = False, segment

    @classmethod
    def planar(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        time: Any = None,
        name: str = "",
        *,
        columns: pd.DataFrame | Mapping[str, Any] | None = None,
        segment: int = 0,
    ) -> Self:
        """A track that is on a plane already. It has `x` and `y`, but no `lon` or `lat`."""
        track = cls.__new__(cls)
        track._fill(("x", "y"), x, y, time, name, columns)
        check_range(track.x, "x")
        check_range(track.y, "y")
        track.is_planar, track.segment = True, segment
        return track

    def _fill(
        self, axes: tuple[str, str], x: ArrayLike, y: ArrayLike, time: Any, name: str, columns: Any
    ) -> None:
        self.x: Floats = read_only(as_floats(x, axes[0]).copy())
        self.y: Floats = read_only(as_floats(y, axes[1]).copy())
        if self.x.ndim != 1 or self.x.shape != self.y.shape:
            raise InputError(
                f"{axes[0]} and {axes[1]} must be flat sequences of one length; "
                f"got shapes {self.x.shape} and {self.y.shape}."
            )
        if len(self) == 0:
            raise InputError("A track needs at least one point; got none.")
        self.name = str(name)
        self.time = None if time is None else check_times(time, len(self))
        if columns is not None:
            self.columns = _check_columns(columns, len(self))
        self._planes: dict[float, projection.Plane] = {}

    @cached_property
    def columns(self) -> pd.DataFrame:
        """The other values, with a row for each point."""
        return first_columns(self)

    @property
    def lon(self) -> Floats:
        """Longitudes in degrees."""
        self._require_ground()
        return self.x

    @property
    def lat(self) -> Floats:
        """Latitudes in degrees."""
        self._require_ground()
        return self.y

    def _require_ground(self) -> None:
        if self.is_planar:
            raise AttributeError(f"Track {self.name!r} is planar: use .x and .y.")

    def __copy__(self) -> Self:
        other = type(self).__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        """A view is sent without the rest of its collection."""
        return vars(self) | {"columns": self.columns, "_make_columns": None, "_planes": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for values in (self.x, self.y, self.time):
            if values is not None:
                values.setflags(write=False)

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        return f"<Track {self.name!r}: {len(self):,} {'planar ' if self.is_planar else ''}points>"


def view_of(
    x: Floats,
    y: Floats,
    time: np.ndarray | None,
    name: str,
    columns: Callable[[], pd.DataFrame] | None,
    *,
    is_planar: bool,
    segment: int,
) -> Track:
    """A track that shares read-only arrays, which the caller vouches for, and so costs nothing."""
    track = Track.__new__(Track)
    track.x, track.y, track.time, track.name = x, y, time, name
    track.is_planar, track.segment, track._planes = is_planar, segment, {}
    track._make_columns = columns
    return track


def defer_columns(track: Track, make: Callable[[], pd.DataFrame]) -> None:
    """Give a new track columns that are made only if they are asked for."""
    track._make_columns = make


class Arrays(dict[str, np.ndarray]):
    """A way to make columns, from which they can also be read without making a data frame."""

    def __call__(self) -> pd.DataFrame:
        return pd.DataFrame(self)


def column_items(track: Track) -> list[tuple[Any, Any]]:
    """Each column's name and values. pandas would take longer than a short track's writing."""
    columns: Any = track.columns if has_frame(track) else track._make_columns or {}
    return list(columns.items())


def has_frame(track: Track) -> bool:
    """Whether its columns can be had only as a data frame."""
    return "columns" in vars(track) or not isinstance(track._make_columns, Arrays | None)


def first_columns(track: Track) -> pd.DataFrame:
    """The columns of a track that was given none, or only a way to make them, as they begin."""
    make = track._make_columns
    return make() if make else pd.DataFrame(index=pd.RangeIndex(len(track)))


def has_columns(track: Track) -> bool:
    """Whether it has any, told without making them where that can be."""
    is_bare = "columns" not in vars(track) and track._make_columns is None
    return not is_bare and track.columns.shape[1] > 0


def plane_of(track: Track, zeta: float) -> projection.Plane:
    """The track in metres, true enough for this ζ. It is projected once and kept."""
    planes = track._planes
    if _FIRST not in planes:
        planes[_FIRST] = (
            projection.flat(read_only(np.column_stack([track.x, track.y])))
            if track.is_planar
            else projection.project_near(track.x, track.y)
        )
    if planes[_FIRST].radius <= projection.near_reach_for(zeta):
        return planes[_FIRST]
    reach = projection.reach_for(zeta)
    if reach not in planes:
        planes[reach] = projection.project(track.x, track.y, reach)
    return planes[reach]


def plane_for(track: Track, algorithm: Algorithm, zeta: float) -> projection.Plane:
    """The track in metres, on the planes that an algorithm runs on."""
    if track.is_planar or not algorithm.on_running_planes:
        return plane_of(track, zeta)
    reach = running_plane.reach_for(zeta)
    kept = track._planes.get(_RUNNING)
    if kept is None or not running_plane.serves(kept, reach):
        kept = track._planes[_RUNNING] = running_plane.project(track.x, track.y, reach)
    return kept


def planes_of(track: Track) -> dict[float, projection.Plane]:
    """Those that it keeps so far."""
    return track._planes


def seconds_of(times: np.ndarray, since: np.datetime64 | None = None) -> Floats:
    """Times as seconds since one, by default the first that is known. NaN where one is missing."""
    origin = times[np.isnat(times).argmin()] if since is None else since
    return (times - origin) / np.timedelta64(1, "s")


def track_from(points: ArrayLike, build: Callable[..., Track] = Track.planar) -> Track:
    """The track of an (n, 2) array, or of an (n, 3) one whose last column is `elevation`."""
    table = as_floats(points, "Coordinates")
    has_heights = table.ndim == 2 and table.shape[1] == 3
    x, y = check_points(table[:, :2] if has_heights else table).T
    return build(x, y, columns={"elevation": table[:, 2].copy()} if has_heights else None)


def moved_to(track: Track, x: Floats, y: Floats) -> Track:
    """The same track at other positions, which the caller vouches for."""
    other = copy(track)
    other.x, other.y, other._planes = read_only(x), read_only(y), {}
    return other


def start_of(track: Track, size: int) -> Track:
    """The first points of a bare planar track, which share its memory."""
    start = copy(track)
    start.x, start.y, start.columns = track.x[:size], track.y[:size], track.columns[:size]
    start.time = None if track.time is None else track.time[:size]
    start._planes = {_FIRST: projection.flat(plane_of(track, math.inf).xy[:size])}
    return start


def check_times(time: Any, count: int) -> np.ndarray:
    """So many times, in UTC and read-only."""
    if np.ndim(time) != 1 or len(time) != count:
        raise InputError(
            f"time must have one value for each of {count} points; got {np.shape(time)}."
        )
    if isinstance(time, np.ndarray) and time.dtype == "datetime64[ns]":
        return read_only(time.copy())
    values = pd.Index(time)
    how = {"unit": "s"} if pd.api.types.is_numeric_dtype(values) else {"format": "ISO8601"}
    try:
        stamps = pd.to_datetime(values, utc=True, **how).tz_localize(None).as_unit("ns")
    except (TypeError, ValueError, OverflowError) as error:
        cause = str(error).splitlines()[0].removesuffix(" You might want to try:")
        raise InputError(
            f"time must be datetimes, ISO 8601 text or seconds since 1970: {cause}"
        ) from None
    return read_only(stamps.to_numpy(copy=True))


def _check_columns(columns: Any, count: int) -> pd.DataFrame:
    try:
        table = pd.DataFrame(columns).reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"columns must be a table with one row a point: {error}.") from None
    if table.shape[1] == 0:
        return pd.DataFrame(index=pd.RangeIndex(count))
    if len(table) != count:
        raise InputError(f"columns must have one row for each of {count} points; got {len(table)}.")
    return table
