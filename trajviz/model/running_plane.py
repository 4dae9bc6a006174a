"""Planes that are chosen as a track goes along, so that a stream and a batch get the same ones.

The first is centred on the first fix. When a fix lies beyond a plane's reach, the fix before it
ends that piece, and begins one whose centre lies ahead. A hop that no plane would hold is a piece
of its own, and the next plane is centred on its end.
"""

import math

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.algorithms.beam.loop import REACH
from trajviz.model import near_plane, projection
from trajviz.model.near_plane import NearPlane
from trajviz.model.projection import Piece, Plane

_NARROWEST_REACH = 10_000.0  # Straight lines then stay within 0.03 mm of the geodesics.
_WIDEST_REACH = 900_000.0  # Lengths at this rim are overstated by up to 2%.
_AHEAD = 0.9  # How far a new centre lies ahead of the track, as a share of the reach.


def reach_for(zeta: float) -> float:
    """Return how far from its centre a plane may be used, in metres."""
    return min(max(REACH * projection.near_reach_for(zeta), _NARROWEST_REACH), _WIDEST_REACH)


def plane_ahead(plane: NearPlane, lon: Floats, lat: Floats, reach: float) -> NearPlane | None:
    """Return the plane for a leg that leaves this one, or None if the leg is too long for any.

    `lon` and `lat` have the leg's two ends.
    """
    x, y = plane(lon, lat)
    out = math.hypot(x[1], y[1])
    if not out <= 3 * reach:
        return None
    ahead = _AHEAD * reach / out
    centre = plane(x[0] + ahead * x[1], y[0] + ahead * y[1], inverse=True)
    following = NearPlane(*map(float, centre))
    holds_both = near_plane.project_within(following, lon, lat, reach, np.empty((2, 2))) == 2
    return following if holds_both else None


def project(lon: Floats, lat: Floats, reach: float) -> Plane:
    """Lay a track on its running planes. Its `radius` is `reach`, unless one plane holds it all."""
    xy = np.empty((len(lon), 2))
    pieces: list[Piece] = []
    plane = NearPlane(lon.item(0), lat.item(0))
    first = 0
    while True:
        seam = xy[first].copy()
        stop = first + near_plane.project_within(plane, lon[first:], lat[first:], reach, xy[first:])
        _append(pieces, Piece(first, stop - 1, plane), xy, seam)
        if stop == len(lon):
            break
        leg = slice(stop - 1, stop + 1)
        if following := plane_ahead(plane, lon[leg], lat[leg], reach):
            plane = following
            first = stop - 1
        else:
            hop = Piece(stop - 1, stop, projection.for_hop(lon[leg], lat[leg]))
            seam = xy[hop.first].copy()
            xy[leg] = hop.to_plane(lon[leg], lat[leg])
            _append(pieces, hop, xy, seam)
            plane = NearPlane(lon.item(stop), lat.item(stop))
            first = stop
    xy.flags.writeable = False
    if len(pieces) > 1 or first > 0:
        return Plane(xy, tuple(pieces), reach)
    return Plane(xy, (Piece(0, len(xy) - 1, plane),), near_plane.radius_of(xy))


def serves(plane: Plane, reach: float) -> bool:
    """Whether `project` would give the same for this reach."""
    is_whole = len(plane.pieces) == 1 and len(plane.xy) > 2
    return plane.radius <= reach if is_whole else plane.radius == reach


def _append(pieces: list[Piece], piece: Piece, xy: Floats, seam: Floats) -> None:
    """Shift a piece's points to begin at the `seam`, where the last piece ended."""
    if pieces:
        shift = seam - xy[piece.first]
        xy[piece.first : piece.last + 1] += shift
        xy[piece.first] = seam
        piece = piece._replace(shift=(shift[0], shift[1]))
    if piece.last > piece.first:
        pieces.append(piece)
