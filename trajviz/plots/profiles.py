"""Height and speed along the way, before and after, at a few hundred places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.measure.journey import values_at
from trajviz.measure.metrics import places_of
from trajviz.model.columns import numbers_of
from trajviz.model.result import Simplified
from trajviz.model.track import seconds_of

PLACES = 360


class Profiles(NamedTuple):
    """Each is (2, n): the input's values, then the output's. NaN where there are none.

    The way runs through all the tracks, one after the other: in seconds if they are timed, which
    shows a stop, and otherwise in metres. A speed is the mean between two places.
    """

    length: float
    heights: Floats
    speeds: Floats  # Metres a second.


def _travelled(xy: Floats) -> Floats:
    moves = np.diff(xy, axis=0)
    return np.append(0.0, np.sqrt(np.einsum("ij,ij->i", moves, moves)).cumsum())


def profiles_of(results: Sequence[Simplified], *, is_timed: bool) -> Profiles:
    """With `is_timed`, every track has times in order."""
    parts: list[list[list[Floats]]] = [[], []]  # For each side and track: way, height, distance.
    way = 0.0
    travelled = [0.0, 0.0]
    for result in results:
        track = result.source
        assert track is not None
        distances = _travelled(result.input_xy), _travelled(result.xy)
        along = way + (
            seconds_of(track.time) if is_timed and track.time is not None else distances[0]
        )
        heights = numbers_of(track, "elevation")
        heights = np.full(len(track), np.nan) if heights is None else heights
        vertices = np.interp(places_of(result), np.arange(len(track)), along)
        sides = (along, heights), (vertices, values_at(heights, *result.places))
        for side, own in enumerate(sides):
            parts[side].append([*own, travelled[side] + distances[side]])
            travelled[side] += distances[side][-1]
        way = along[-1]
    places = np.linspace(0, way, PLACES + 1)
    found = np.full((2, 2, PLACES + 1), np.nan)
    for side, tracks in enumerate(parts):
        along, *values = map(np.concatenate, zip(*tracks, strict=True))
        found[:, side] = [np.interp(places, along, each) for each in values]
    speeds = np.diff(found[1]) * PLACES / way if is_timed and way else np.full((2, PLACES), np.nan)
    return Profiles(float(way), found[0], speeds)
