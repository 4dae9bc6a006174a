"""How far the output leaves the track. Only a made vertex can."""

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.measure.metrics import ROUNDING
from trajviz.measure.nearest import input_index, vertex_places
from trajviz.model.result import Simplified

_NONE = np.empty(0, np.int64), np.empty(0)


def excursions(result: Simplified, over: float | None = None) -> tuple[Ints, Floats]:
    """Made vertices, and their distances from the input line.

    With `over`, they are those further than that. Otherwise they are all, and a distance is exact
    only over ζ and at the largest. That answer is kept, and serves for any `over` from ζ up.
    """
    if not len(made := np.flatnonzero(result.indices < 0)):
        return _NONE
    if over is not None and (over < result.settings.zeta or "excursions" not in result.measured):
        return beyond(result, made, over)
    if "excursions" not in result.measured:
        result.measured["excursions"] = _measured(result, made, result.settings.zeta, -1.0)
    made, distances = result.measured["excursions"]
    wanted = slice(None) if over is None else distances > over * (1 + ROUNDING)
    return made[wanted], distances[wanted]


def beyond(result: Simplified, made: Ints, over: float) -> tuple[Ints, Floats]:
    """Those of some made vertices that are further than `over` from the track, and how far."""
    return _measured(result, made, over, over * (1 + ROUNDING))


def _measured(result: Simplified, made: Ints, limit: float, least: float) -> tuple[Ints, Floats]:
    bounds = _to_nearby_edges(result, made)
    order = np.argsort(-bounds)  # The search gives up sooner once it has met a far one.
    if not len(order := order[bounds[order] > least]):
        return _NONE
    made, bounds = made[order], bounds[order]
    input_index(result).lower(vertex_places(result, made), bounds, limit * (1 + ROUNDING))
    return made[bounds > least], bounds[bounds > least]


def _to_nearby_edges(result: Simplified, made: Ints) -> Floats:
    """An upper bound: the distance to the fix before, or to the edge that reaches the one after."""
    points, vertices = result.input_xy.view(np.complex128)[:, 0], result.vertices[made]
    here, after = vertices["x"] + 1j * vertices["y"], vertices["after_point"]
    start, edge = points[after], points[np.maximum(after - 1, 0)] - points[after]
    along = np.divide(here - start, edge, out=np.zeros_like(edge), where=edge != 0).real
    to_edge = np.abs(start + along.clip(0, 1) * edge - here)
    return np.minimum(to_edge, np.abs(points[vertices["before_point"]] - here))
