"""How far the output leaves the track. Only a made vertex can."""

from itertools import pairwise

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.measure.metrics import ROUNDING
from trajviz.measure.nearest import input_index, vertex_places
from trajviz.model.result import Simplified

NO_EXCURSIONS = np.empty(0, np.int64), np.empty(0)


def excursions(result: Simplified, over: float | None = None) -> tuple[Ints, Floats]:
    """Made vertices, and their distances from the input line.

    With `over`, they are those further than that, and otherwise all. Only the largest distance is
    exact. The others may be too high, but pass neither that one nor, if they should not, ζ.
    """
    zeta, known = result.settings.zeta, result.measured
    if not len(made := np.flatnonzero(result.indices < 0)):
        return NO_EXCURSIONS
    if over is not None and (over != zeta or "excursions" not in known):
        return _with_largest(result, *_far_ones(result, made, over))
    if "excursions" not in known:
        far, distances = _with_largest(result, *_far_ones(result, made, zeta))
        if len(far):
            bounds = np.minimum(_to_nearby_edges(result, made), zeta)
            bounds[made.searchsorted(far)] = distances
            known["excursions"] = made, bounds
        else:
            known["excursions"] = _with_largest(result, made, _to_nearby_edges(result, made))
    made, distances = known["excursions"]
    wanted = slice(None) if over is None else distances > over * (1 + ROUNDING)
    return made[wanted], distances[wanted]


def beyond(result: Simplified, made: Ints, over: float) -> Ints:
    """Those of some made vertices that are further than `over` from the track."""
    return _far_ones(result, made, over)[0]


def _far_ones(result: Simplified, made: Ints, over: float) -> tuple[Ints, Floats]:
    """With an upper bound for each. The search need not look further than `over`."""
    bounds, limit = _to_nearby_edges(result, made), over * (1 + ROUNDING)
    made, bounds = made[bounds > limit], bounds[bounds > limit]
    if not len(made):
        return NO_EXCURSIONS
    reach = np.full(len(made), limit * (1 + ROUNDING) + 1e-12)
    is_far = input_index(result).lower(vertex_places(result, made), reach, limit) > limit
    return made[is_far], bounds[is_far]


def _with_largest(result: Simplified, made: Ints, bounds: Floats) -> tuple[Ints, Floats]:
    if not len(made):
        return NO_EXCURSIONS
    # The first few often leave so few others in question that no tree need be built.
    largest, order = -1.0, np.argsort(-bounds)
    for first, stop in pairwise([0, 2, 4, 8, 16, 32, len(order)]):
        if not len(some := order[first:stop][bounds[order[first:stop]] > largest]):
            break
        places = vertex_places(result, made[some])
        bounds[some] = input_index(result).lower(places, bounds[some], np.inf)
        largest = max(largest, bounds[some].max())
    return made, bounds


def _to_nearby_edges(result: Simplified, made: Ints) -> Floats:
    """An upper bound: the distance to the fix before, or to the edge that reaches the one after."""
    points, vertices = result.input_xy.view(np.complex128)[:, 0], result.vertices[made]
    here, after = vertices["x"] + 1j * vertices["y"], vertices["after_point"]
    start, edge = points[after], points[np.maximum(after - 1, 0)] - points[after]
    along = np.divide(here - start, edge, out=np.zeros_like(edge), where=edge != 0).real
    to_edge = np.abs(start + along.clip(0, 1) * edge - here)
    return np.minimum(to_edge, np.abs(points[vertices["before_point"]] - here))
