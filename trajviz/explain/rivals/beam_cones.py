"""Lays a start's recorded cone on the map, as the places where a segment from it may end."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Record
from trajviz.algorithms.beam.cones import NORMALS
from trajviz.explain.scene import feet_on, unit

_ARC_PIECE = 0.04  # The angle that one straight piece of an arc spans.


class Wedge(NamedTuple):
    """A cone in shape: the directions from `right` to `left`, at least `least` from the `tip`."""

    tip: complex
    right: complex
    left: complex
    least: float

    def arc(self, radius: float) -> list[complex]:
        """Return places from the right edge to the left, at one distance from the tip."""
        width = abs(cmath.phase(self.left / self.right))
        pieces = math.ceil(width / _ARC_PIECE) or 1
        turns = (cmath.rect(radius, width * piece / pieces) for piece in range(pieces + 1))
        return [self.tip + self.right * turn for turn in turns]

    def border(self, reach: float) -> list[complex]:
        """Return the line in along the right edge, across the near end, and out along the left."""
        return [self.tip + self.right * reach, *self.arc(self.least), self.tip + self.left * reach]

    def is_towards(self, place: complex) -> bool:
        """Whether a place lies between the edges, however near it is."""
        offset = place - self.tip
        return (offset / self.right).imag > 0 > (offset / self.left).imag

    def holds(self, place: complex) -> bool:
        """Whether a place lies between the edges, and far enough out."""
        return self.is_towards(place) and abs(place - self.tip) >= self.least


def wedge_of(step: Record, lane: int, tip: complex, zeta: float) -> Wedge | None:
    """Return a start's cone in shape, or None while every direction will do."""
    sectors = step["sectors"]
    if not (sectors["narrowed"] >> lane & 1 and sectors["least_sq"][lane] > 0):
        return None
    right = unit(complex(sectors["right_x"][lane], sectors["right_y"][lane]))
    left = unit(complex(sectors["left_x"][lane], sectors["left_y"][lane]))
    return Wedge(tip, right, left, zeta * math.sqrt(sectors["least_sq"][lane]))


def polygon_of(
    step: Record, lane: int, tip: complex, zeta: float, elapsed: float
) -> list[complex] | None:
    """Return the corners of a start's cone in time, `elapsed` seconds after the start.

    That is None while every velocity will do. It may have no corners, since the kernel sees that a
    cone is empty only once a fix misses it.
    """
    velocities = step["velocities"]
    if not velocities["narrowed"] >> lane & 1:
        return None
    scale = zeta * elapsed
    centre = tip + scale * complex(velocities["vx"][lane], velocities["vy"][lane])
    rooms = scale * (velocities["room"][:, lane].astype(float) - float(step["drift"][lane]))
    size = 2 * float(np.abs(rooms).max())
    corners = [size * 1j**quarter for quarter in range(4)]
    for normal, room in zip(NORMALS.tolist(), rooms.tolist(), strict=True):
        corners = _cut(corners, normal, room)
    return [centre + corner for corner in corners]


def _cut(corners: list[complex], normal: complex, room: float) -> list[complex]:
    """Keep the part of a convex polygon that lies no further than `room` along a direction."""
    excesses = [(corner / normal).real - room for corner in corners]
    kept = []
    for after in range(len(corners)):
        before = after - 1
        if (excesses[before] > 0) != (excesses[after] > 0):
            share = excesses[before] / (excesses[before] - excesses[after])
            kept.append(corners[before] + share * (corners[after] - corners[before]))
        if excesses[after] <= 0:
            kept.append(corners[after])
    return kept


def foot_on(border: list[complex], place: complex) -> complex:
    """Return the place on a cone's border that is nearest to another."""
    return complex(feet_on(np.array(border), np.array([place]))[0])
