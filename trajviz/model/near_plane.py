"""A projection in closed form, for tracks that stay near its centre. PROJ takes 50 times as long.

It projects onto the tangent plane from the place where the centre's normal meets the Earth's axis.
Like the gnomonic, it never shrinks a distance. Its straight lines are plane sections, which leave
the geodesics by about 0.032 m · (r / 100 km)³ at a distance r from the centre.
"""

import math
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import inline, kernel
from trajviz.model.coordinates import read_only

_A, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # WGS 84.
_E2 = _FLATTENING * (2 - _FLATTENING)
SQUASH = 1 - _E2  # The polar radius squared, over the equatorial one squared.
_RADIAN = math.pi / 180
_SMALL = 0.15  # Radians. Up to here the series below are true to a nanometre.
_WIDEST = 900_000.0
_BLOCK = 512  # Points that are projected before any is tested for being in reach.


def radius_at(drift: float) -> float:
    """How far from the centre straight lines stay within `drift` metres of the geodesics."""
    return min(100_000.0 * (drift / 0.032) ** (1 / 3), _WIDEST)


class NearPlane(NamedTuple):
    """Its centre. It is called as a `pyproj.Proj` is, with arrays."""

    lon: float
    lat: float

    def __call__(self, x: Floats, y: Floats, inverse: bool = False) -> tuple[Floats, Floats]:
        if inverse:
            return to_ground(x, y, *self)
        xy = np.empty((len(x), 2))
        _project(_given(x), _given(y), self.lon, self.lat, xy.reshape(-1))
        return xy[:, 0], xy[:, 1]


def _given(values: Floats) -> Floats:
    return read_only(np.ascontiguousarray(values, np.float64))


@inline
def _turned(degrees: float) -> float:
    """A difference of longitudes, the short way round."""
    return degrees - 360.0 * np.rint(degrees * (1 / 360))


@inline
def _sin_cos(angle: float, is_small: bool) -> tuple[float, float]:
    if not is_small:
        return math.sin(angle), math.cos(angle)
    s = angle * angle
    sine = 1 + s * (-1 / 6 + s * (1 / 120 + s * (-1 / 5040 + s * (1 / 362880))))
    cosine = 1 + s * (-1 / 2 + s * (1 / 24 + s * (-1 / 720 + s * (1 / 40320 + s * (-1 / 3628800)))))
    return angle * sine, cosine


@inline
def _fill(lon: Floats, lat: Floats, lon0: float, lat0: float, flat: Floats, is_small: bool) -> None:
    """`flat` gets x, y, x, y and so on. With small angles the loop has no call, and vectorises."""
    sin0, cos0 = math.sin(lat0 * _RADIAN), math.cos(lat0 * _RADIAN)
    normal0 = _A / math.sqrt(1 - _E2 * sin0 * sin0)
    below = normal0 * _E2 * sin0 / _A
    for i in range(len(lon)):
        sin_east, cos_east = _sin_cos(_turned(lon[i] - lon0) * _RADIAN, is_small)
        sin_north, cos_north = _sin_cos((lat[i] - lat0) * _RADIAN, is_small)
        sine, cosine = sin0 * cos_north + cos0 * sin_north, cos0 * cos_north - sin0 * sin_north
        # The place in space, from the centre of projection, in units of its own normal's length.
        out, aside = cosine * cos_east, cosine * sin_east
        up = (1 - _E2) * sine + below * math.sqrt(1 - _E2 * sine * sine)
        depth = out * cos0 + up * sin0
        scale = normal0 / depth if depth > 0 else math.nan  # Beyond the horizon.
        flat[2 * i], flat[2 * i + 1] = scale * aside, scale * (up * cos0 - out * sin0)


@kernel
def _project(lon: Floats, lat: Floats, lon0: float, lat0: float, flat: Floats) -> None:
    _fill(lon, lat, lon0, lat0, flat, False)


@inline
def _bits(value: float) -> int:
    """Floats ≥ 0 are ordered as their bits are, and only a maximum of integers vectorises."""
    return int(np.float64(value).view(np.int64))


@inline
def _spread(degrees: Floats) -> tuple[float, float]:
    """The middle of their range, and half its width."""
    low, high = _bits(720.0), 0
    for i in range(len(degrees)):
        turn = _bits(_turned(degrees[i] - degrees[0]) + 360.0)
        low, high = min(low, turn), max(high, turn)
    least, most = np.int64(low).view(np.float64), np.int64(high).view(np.float64)
    return degrees[0] + (least + most) / 2 - 360.0, (most - least) / 2


@kernel
def _project_each(lon: Floats, lat: Floats, offsets: Ints, flat: Floats, planes: Floats) -> None:
    for k in range(len(planes)):
        x, y = lon[offsets[k] : offsets[k + 1]], lat[offsets[k] : offsets[k + 1]]
        own = flat[2 * offsets[k] : 2 * offsets[k + 1]]
        (lon0, across), (lat0, up) = _spread(x), _spread(y)
        if max(across, up) * _RADIAN <= _SMALL:
            _fill(x, y, lon0, lat0, own, True)
        else:
            _fill(x, y, lon0, lat0, own, False)
        furthest = 0
        for i in range(len(x)):
            furthest = max(furthest, _bits(abs(own[2 * i] ** 2 + own[2 * i + 1] ** 2)))
        radius = math.sqrt(np.int64(furthest).view(np.float64))
        planes[k, 0], planes[k, 1] = lon0, lat0
        planes[k, 2] = math.inf if math.isnan(radius) else radius


def project_each(lon: Floats, lat: Floats, offsets: Ints, xy: Floats) -> Floats:
    """Put the tracks between some offsets into `xy`, each on a plane round the middle of its box.

    Returns a row for each: the longitude and the latitude of that centre, and the track's radius.
    """
    planes = np.empty((len(offsets) - 1, 3))
    _project_each(_given(lon), _given(lat), offsets, xy.reshape(-1), planes)
    return planes


@kernel
def _project_within(
    lon: Floats, lat: Floats, lon0: float, lat0: float, reach: float, flat: Floats
) -> int:
    for first in range(0, len(lon), _BLOCK):
        x, y = lon[first : first + _BLOCK], lat[first : first + _BLOCK]
        own = flat[2 * first : 2 * (first + len(x))]
        widest = 0
        for i in range(len(x)):
            widest = max(widest, _bits(abs(_turned(x[i] - lon0))), _bits(abs(y[i] - lat0)))
        if widest <= _bits(_SMALL / _RADIAN):
            _fill(x, y, lon0, lat0, own, True)
        else:
            _fill(x, y, lon0, lat0, own, False)
        for i in range(len(x)):
            if not own[2 * i] ** 2 + own[2 * i + 1] ** 2 <= reach * reach:
                return first + i
    return len(lon)


@kernel
def place(lon: float, lat: float, lon0: float, lat0: float) -> tuple[float, float]:
    """Return one position on the plane with a centre, as `project_within` would give it."""
    xy = np.empty(2)
    is_small = max(abs(_turned(lon - lon0)), abs(lat - lat0)) <= _SMALL / _RADIAN
    _fill(np.full(1, lon), np.full(1, lat), lon0, lat0, xy, is_small)
    return xy[0], xy[1]


def project_within(plane: NearPlane, lon: Floats, lat: Floats, reach: float, xy: Floats) -> int:
    """Put points into `xy` until one is beyond `reach` of the centre. Return how many were not."""
    return _project_within(_given(lon), _given(lat), *plane, reach, xy.reshape(-1))


@kernel
def _project_from_starts(
    lon: Floats, lat: Floats, offsets: Ints, reach: float, flat: Floats, fits: np.ndarray
) -> None:
    for k in range(len(fits)):
        x, y = lon[offsets[k] : offsets[k + 1]], lat[offsets[k] : offsets[k + 1]]
        fits[k] = _project_within(x, y, x[0], y[0], reach, flat[2 * offsets[k] :]) == len(x)


def project_from_starts(
    lon: Floats, lat: Floats, offsets: Ints, reach: float, xy: Floats
) -> np.ndarray:
    """Put the tracks between some offsets into `xy`, each on a plane round its first point.

    Return whether each stayed within `reach`. One that did not is left unfinished.
    """
    fits = np.empty(len(offsets) - 1, bool)
    _project_from_starts(_given(lon), _given(lat), offsets, reach, xy.reshape(-1), fits)
    return fits


def radius_of(xy: Floats) -> float:
    """Return how far the furthest of some points is from the centre."""
    return math.sqrt(np.einsum("ij,ij->i", xy, xy).max())


def earth_centred(lon: Floats, lat: Floats) -> Floats:
    """(n, 3): places on the ellipsoid, in metres from the Earth's centre."""
    east, sine = lon * _RADIAN, np.sin(lat * _RADIAN)
    normal = _A / np.sqrt(1 - _E2 * sine * sine)
    across = normal * np.cos(lat * _RADIAN)
    return np.column_stack([across * np.cos(east), across * np.sin(east), normal * SQUASH * sine])


def to_ground(
    x: Floats, y: Floats, lon0: Floats | float, lat0: Floats | float
) -> tuple[Floats, Floats]:
    """Longitudes and latitudes of positions on one plane, or each on its own."""
    sin0, cos0 = np.sin(lat0 * _RADIAN), np.cos(lat0 * _RADIAN)
    normal0 = _A / np.sqrt(1 - _E2 * sin0 * sin0)
    below, out, up = normal0 * _E2 * sin0, normal0 * cos0 - y * sin0, normal0 * sin0 + y * cos0
    # Where the ray to (out, x, up) meets the ellipsoid.
    across = np.hypot(out, x)
    square, half = across * across + up * up / (1 - _E2), up * below / (1 - _E2)
    along = (half + np.sqrt(half * half + square * (_A * _A - below * below / (1 - _E2)))) / square
    lon = lon0 + np.arctan2(x, out) / _RADIAN
    lat = np.arctan2(along * up - below, (1 - _E2) * along * across) / _RADIAN
    return lon - 360.0 * np.rint(lon / 360), lat
