"""From the ground to a plane in metres, and back.

A gnomonic plane never shrinks a distance, and its straight lines are geodesics to within a few
centimetres over hundreds of kilometres, so a bound on the plane holds on the ground. A track too
wide for one plane is cut into pieces. Each has its own projection, shifted so that it begins where
the last one ended: all the points then sit in one array, and only the seams need care. Most tracks
are small enough for the quicker plane of `near_plane.py`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.algorithms.compiler import kernel
from trajviz.model import near_plane
from trajviz.model.near_plane import NearPlane
from trajviz.model.threads import in_threads

EARTH_RADIUS = 6_371_000.0
_WIDEST_REACH = 1_800_000.0  # Lengths at this rim are overstated by 4 to 8%.
_NARROWEST_REACH = _WIDEST_REACH / 32
_BATCH = 10_000  # Points that are worth handing to a thread.


def _radius_at(drift: float) -> float:
    """Within r of the centre, a straight line is up to 1.7 m · (r / 1,000 km)⁴ off the geodesic."""
    return 1e6 * (drift / 1.7) ** 0.25


@lru_cache(maxsize=256)
def reach_for(zeta: float) -> float:
    """How far from its centre a plane may be used, in metres.

    It is halved until straight lines stay within 0.4% of ζ of the geodesics.
    """
    reach = _WIDEST_REACH
    while reach > _NARROWEST_REACH and reach > _radius_at(0.004 * zeta):
        reach /= 2
    return reach


def near_reach_for(zeta: float) -> float:
    """The same for a `NearPlane`."""
    return near_plane.radius_at(0.004 * zeta)


class Piece(NamedTuple):
    """Points `first` to `last`, both included, on one projection."""

    first: int
    last: int
    projection: Any  # A NearPlane or PROJ's. None for a track that was planar to begin with.
    shift: tuple[float, float] = (0.0, 0.0)

    def valid_disc(self, zeta: float) -> tuple[float, float, float]:
        """(x, y, radius): the disc in which a made vertex keeps the bound on the ground."""
        if self.projection is None:
            return 0.0, 0.0, np.inf
        if isinstance(self.projection, NearPlane):
            return *self.shift, 1.04 * near_reach_for(zeta)
        return *self.shift, max(_radius_at(0.0045 * zeta), _NARROWEST_REACH)

    def to_plane(self, lon: Floats, lat: Floats) -> Floats:
        """(n, 2): positions on this piece's plane. Infinite beyond the horizon."""
        assert self.projection is not None
        return _apply(self.projection, lon, lat) + self.shift

    def to_ground(self, xy: Floats) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of positions on this piece's plane."""
        assert self.projection is not None
        x, y = (xy - self.shift).T
        lon, lat = _apply(partial(self.projection, inverse=True), x, y).T
        return lon, lat


@dataclass(frozen=True, eq=False)
class Plane:
    """A track's points in metres. Neighbouring pieces share a point."""

    xy: Floats
    pieces: tuple[Piece, ...]
    radius: float = 0.0  # Of the widest piece, on the ground.

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.xy.setflags(write=False)

    @cached_property
    def _firsts(self) -> np.ndarray:
        return np.array([piece.first for piece in self.pieces])

    def _by_piece(self, near: np.ndarray) -> Iterator[tuple[Piece, Any]]:
        """Each piece that leads to any of some points, and which of them those are."""
        if len(self.pieces) == 1:
            yield self.pieces[0], slice(None)
            return
        owners = np.maximum(np.searchsorted(self._firsts, near) - 1, 0)
        order = owners.argsort(kind="stable")
        numbers, starts = np.unique(owners[order], return_index=True)
        for number, (start, stop) in zip(numbers, pairwise([*starts, len(near)]), strict=True):
            yield self.pieces[number], order[start:stop]

    def to_ground(self, xy: Floats, near: np.ndarray) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of positions, each on the piece that leads to point `near`."""
        lon, lat = np.empty(len(xy)), np.empty(len(xy))
        for piece, own in self._by_piece(near):
            lon[own], lat[own] = piece.to_ground(xy[own])
        return lon, lat

    def to_plane(self, lon: Floats, lat: Floats, near: np.ndarray) -> Floats:
        """The way back from `to_ground`."""
        xy = np.empty((len(lon), 2))
        for piece, own in self._by_piece(near):
            xy[own] = piece.to_plane(lon[own], lat[own])
        return xy


def _apply(projection: Callable, x: Floats, y: Floats) -> Floats:
    """(n, 2). PROJ takes a microsecond or more a point, and releases the GIL meanwhile."""
    if len(x) <= _BATCH:
        return np.column_stack(projection(x, y))
    found = np.empty((len(x), 2))

    def fill(first: int) -> None:
        part = slice(first, first + _BATCH)
        found[part, 0], found[part, 1] = projection(x[part], y[part])

    list(in_threads(fill, range(0, len(x), _BATCH)))
    return found


def flat(xy: Floats) -> Plane:
    """The plane of points that are planar already."""
    return Plane(xy, (Piece(0, len(xy) - 1, None),))


def project_near(lon: Floats, lat: Floats) -> Plane:
    """A track on one `NearPlane`, whose `radius` says for which ζ that will do."""
    xy = np.empty((len(lon), 2))
    ((*centre, radius),) = near_plane.project_each(lon, lat, np.array([0, len(lon)]), xy).tolist()
    xy.flags.writeable = False
    return Plane(xy, (Piece(0, len(xy) - 1, NearPlane(*centre)),), radius)


@kernel
def _centre(directions: Floats, first: int, stop: int, reach: float) -> tuple[Floats, float]:
    """A direction within reach of some others, and the distance to the furthest; or infinity.

    The mean comes first, since it stays with the bulk of a track that has an outlier.
    """
    middles = np.zeros((2, 3))
    for axis in range(3):
        total, low, high = 0.0, 1.0, -1.0
        for i in range(first, stop):
            value = directions[axis, i]
            total, low, high = total + value, min(low, value), max(high, value)
        middles[0, axis], middles[1, axis] = total / (stop - first), low + high
    for k in range(2):
        x, y, z = middles[k, 0], middles[k, 1], middles[k, 2]
        size = math.sqrt(x * x + y * y + z * z)
        if size > 1e-9:
            least = 1.0
            for i in range(first, stop):
                along = x * directions[0, i] + y * directions[1, i] + z * directions[2, i]
                least = min(least, along / size)
            radius = EARTH_RADIUS * math.acos(max(least, -1.0))
            if radius <= reach:
                return middles[k], radius
    return middles[0], math.inf


def _longest_piece(directions: Floats, first: int, reach: float) -> int:
    """How many points from `first` on fit one plane, by doubling and then halving. At least two."""

    def is_near(points: int) -> bool:
        return _centre(directions, first, first + points, reach)[1] <= reach

    total = directions.shape[1] - first
    fits, fails = 2, 4
    while fails <= total and is_near(fails):
        fits, fails = fails, 2 * fails
    fails = min(fails, total + 1)
    while fails - fits > 1:
        middle = (fits + fails) // 2
        fits, fails = (middle, fails) if is_near(middle) else (fits, middle)
    return fits


def _projection(kind: str, lon: float, lat: float) -> Any:
    import pyproj

    return pyproj.Proj(f"+proj={kind} +lon_0={lon:.12f} +lat_0={lat:.12f} +ellps=WGS84")


def directions_of(lon: Floats, lat: Floats) -> Floats:
    """(3, n): unit vectors from the centre of the Earth, taken as a sphere."""
    east, north = np.radians(lon), np.radians(lat)
    across = np.cos(north)
    return np.array([across * np.cos(east), across * np.sin(east), np.sin(north)])


def piece_round(lon: float, lat: float) -> Piece:
    """A plane centred on one position, for points that have yet to come."""
    return Piece(0, 0, _projection("gnom", lon, lat))


def for_hop(lon: Floats, lat: Floats) -> Any:
    """A projection round the first of two positions that keeps the way to the second true."""
    near = NearPlane(lon.item(0), lat.item(0))
    is_near = near_plane.project_within(near, lon, lat, _WIDEST_REACH, np.empty((2, 2))) == 2
    return near if is_near else _projection("aeqd", *near)


def _pieces_of(lon: Floats, lat: Floats, reach: float) -> Iterator[tuple[Piece, float]]:
    """Each with its radius, and as yet with no shift."""
    directions, first, stop = directions_of(lon, lat), 0, 0
    is_whole = _centre(directions, 0, len(lon), reach)[1] <= reach
    while stop < len(lon):
        stop = len(lon) if is_whole else first + _longest_piece(directions, first, reach)
        (x, y, z), radius = _centre(directions, first, stop, reach)
        if radius <= reach:
            centre = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
            yield Piece(first, stop - 1, _projection("gnom", *centre)), radius
        else:  # One hop too long for any plane: this one keeps its length, up to the antipode.
            yield Piece(first, stop - 1, _projection("aeqd", lon[first], lat[first])), 0.0
        first = stop - 1


def project(lon: Floats, lat: Floats, reach: float) -> Plane:
    """Lay a track on as few planes as keep every point within `reach` metres of a centre."""

    def placed(piece: Piece) -> Floats:
        own = slice(piece.first, piece.last + 1)
        return _apply(piece.projection, lon[own], lat[own])

    unshifted, radii = zip(*_pieces_of(lon, lat, reach), strict=True)
    xy, pieces = np.zeros((len(lon), 2)), list[Piece]()
    each = (in_threads if len(lon) > _BATCH else map)(placed, unshifted)
    for piece, local in zip(unshifted, each, strict=True):
        shift = xy[piece.first] - local[0] if pieces else np.zeros(2)
        np.add(local, shift, out=xy[piece.first : piece.last + 1])
        pieces.append(piece._replace(shift=(shift[0], shift[1])))
    xy.flags.writeable = False
    return Plane(xy, tuple(pieces), max(radii))
