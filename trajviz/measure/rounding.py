"""Gives made points as few decimals as the promises of their run allow."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.measure import metrics
from trajviz.measure.excursions import segments_beyond, vertices_beyond
from trajviz.model.result import Simplified

_DEGREE = 111_700.0  # Metres, at most.
_FINEST = 12  # A vertex that will not bear this many decimals keeps them all.
_DONE: WeakKeyDictionary[Simplified, Simplified] = WeakKeyDictionary()


def _errors(result: Simplified) -> list[Floats]:
    """Each input point's error, in every way that the run bounds it."""
    found = [metrics.errors(result, "segment")]
    if not result.settings.to_segment:
        found.append(metrics.errors(result, "line"))
    if result.settings.is_timed:
        found.append(np.asarray(metrics.synchronous_errors(result)))
    return found


def rounded(result: Simplified) -> Simplified:
    """The same result, with no point over ζ that was not before.

    The coarsest rounding tried has a grid of ζ/5. Neighbours take turns, so a fault has one cause.
    """
    if result.source is None or result.indices.min() >= 0 or result.settings.max_length:
        return result
    if result not in _DONE:  # The app writes one result in every format.
        _DONE[result] = _rounded(result)
    return _DONE[result]


def _rounded(result: Simplified) -> Simplified:
    waiting, source, zeta = result.indices < 0, result.source, result.settings.zeta
    assert source is not None
    axes, vertices = np.array(result.coordinates()), result.vertices
    decimals = np.full(len(result), -1)
    allowed = [
        np.where(errors > zeta * (1 + metrics.ROUNDING), np.inf, np.fmax(errors, zeta))
        for errors in _errors(result)
    ]
    # A made vertex must not come to lie further from the track than ζ, or than a patch may.
    limits, is_odd = {zeta, result.settings.patch_limit}, np.arange(len(result)) % 2 == 1
    made = np.flatnonzero(waiting)
    strays = {most: vertices_beyond(result, made, most) for most in limits if most < math.inf}
    # Nor must a segment that ends on one.
    is_near = waiting[:-1] | waiting[1:]
    is_near[segments_beyond(result, np.flatnonzero(is_near), zeta)] = False
    coarsest = max(math.ceil(math.log10(5 * (1 if source.is_planar else _DEGREE) / zeta)), 0)
    for places in range(coarsest, _FINEST + 1):
        for turn in (is_odd, ~is_odd):
            if len(tried := np.flatnonzero(waiting & turn)) == 0:
                continue
            short = axes.copy()
            x, y = short[:, tried] = axes[:, tried].round(places)
            if not source.is_planar:
                x, y = result.plane.to_plane(x, y, vertices["after_point"][tried]).T
            moved = vertices.copy()
            moved["x"][tried], moved["y"][tried] = x, y
            trial, is_fine = result.with_vertices(moved, short), np.ones(len(result), bool)
            for errors, bound in zip(_errors(trial), allowed, strict=True):
                starts = result.segment_of[errors > bound]
                is_fine[starts] = is_fine[starts + 1] = False
            for most, far in strays.items():
                is_fine[vertices_beyond(trial, np.setdiff1d(tried, far, True), most)] = False
            is_moved = waiting & turn & is_fine
            touched = np.flatnonzero(is_near & (is_moved[:-1] | is_moved[1:]))
            starts = segments_beyond(trial, touched, zeta)
            is_fine[starts] = is_fine[starts + 1] = False
            undone, done = tried[~is_fine[tried]], tried[is_fine[tried]]
            moved[undone], axes[:, done] = vertices[undone], short[:, done]
            vertices, decimals[done], waiting[done] = moved, places, False
    return result.with_vertices(vertices, axes, decimals)
