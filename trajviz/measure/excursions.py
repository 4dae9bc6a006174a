"""How far the output leaves the track. Only a made vertex can."""

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.measure.metrics import ROUNDING
from trajviz.measure.nearest import distances_to_line, nearest_distances
from trajviz.model.projection import EARTH_RADIUS, Piece, directions_of
from trajviz.model.result import Simplified


def excursions(result: Simplified, over: float | None = None) -> tuple[Ints, Floats]:
    """Made vertices, and their distances from the input line.

    With `over`, they are those further than that. Otherwise they are all, and a distance is exact
    only over ζ and at the largest.
    """
    made = np.flatnonzero(result.indices < 0)
    if len(made) == 0:
        return made, np.empty(0)
    limit = (result.settings.zeta if over is None else over) * (1 + ROUNDING)
    bounds = _to_nearby_edges(result, made)
    order = np.argsort(-bounds)  # The search gives up sooner once it has met a far one.
    order = order if over is None else order[bounds[order] > limit]
    made, bounds, plane = made[order], bounds[order], result.plane
    owners = plane.owners(result.vertices["after_point"][made])
    for number in np.unique(owners):
        piece, own = plane.pieces[number], owners == number
        line = plane.xy[piece.first : piece.last + 1]
        bounds[own] = distances_to_line(result.xy[made[own]], line, bounds[own], limit)
    if len(plane.pieces) > 1:
        _to_other_pieces(result, made, owners, bounds, limit)
    wanted = bounds > (-1 if over is None else limit)
    return made[wanted], bounds[wanted]


def _to_nearby_edges(result: Simplified, made: Ints) -> Floats:
    """An upper bound: the distance to the fix before, or to the edge that reaches the one after."""
    points, vertices = result.input_xy.view(np.complex128)[:, 0], result.vertices[made]
    here, after = vertices["x"] + 1j * vertices["y"], vertices["after_point"]
    start, edge = points[after], points[np.maximum(after - 1, 0)] - points[after]
    along = np.divide(here - start, edge, out=np.zeros_like(edge), where=edge != 0).real
    to_edge = np.abs(start + along.clip(0, 1) * edge - here)
    return np.minimum(to_edge, np.abs(points[vertices["before_point"]] - here))


def _to_other_pieces(
    result: Simplified, made: Ints, owners: Ints, bounds: Floats, limit: float
) -> None:
    """Lower the bounds in place, where a wide track passes again on another of its planes."""
    assert result.source is not None
    directions = directions_of(result.source.lon, result.source.lat)
    lengths = EARTH_RADIUS * np.linalg.norm(np.diff(directions), axis=0)
    largest = 0.0
    for number in dict.fromkeys(owners[np.argsort(-bounds)].tolist()):
        own = np.flatnonzero((owners == number) & (bounds > min(largest, limit)))
        if len(own):
            piece, xy = result.plane.pieces[number], result.xy[made[own]]
            reach = np.hypot(*(xy - result.input_xy[piece.first]).T).max() + bounds[own].max()
            gaps = np.linalg.norm(directions[:, :-1] - directions[:, [piece.first]], axis=0)
            near = np.flatnonzero(EARTH_RADIUS * gaps <= 1.01 * (reach + lengths))
            near = near[(near < piece.first) | (near >= piece.last)]
            edges, groups = _laid(result, piece, near), np.zeros(len(own), np.int64)
            bounds[own] = nearest_distances(xy, edges, bounds[own], groups, limit)
            largest = max(largest, bounds[own].max())


def _laid(result: Simplified, piece: Piece, starts: Ints) -> Floats:
    """Some edges of the input on a piece's plane, as (x0, y0, x1, y1) rows."""
    assert result.source is not None
    lon, lat = result.source.lon, result.source.lat
    edges = np.hstack([piece.to_plane(lon[ends], lat[ends]) for ends in (starts, starts + 1)])
    return edges[np.isfinite(edges).all(axis=1)]
