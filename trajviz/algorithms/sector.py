"""The directions from P_s whose line passes within ζ of every point so far.

The paper's checks alone do not keep the bound: with optimisations 2 and 3 together, L can swing
far enough to leave an earlier point a few per cent beyond ζ. A point at distance r allows the
directions within asin(ζ/r) of its own, and the sector is what all the points allow.
"""

import math

from trajviz.algorithms.base import Record, record_type
from trajviz.algorithms.compiler import inline

# The two edges, as vectors of any length. A zero vector is no edge yet.
SECTOR = record_type(floats="right_x right_y left_x left_y")


@inline
def clear(sector: Record) -> None:
    """Allow every direction."""
    sector.right_x = sector.right_y = sector.left_x = sector.left_y = 0.0


@inline
def allows(sector: Record, x: float, y: float) -> bool:
    """Whether a direction lies between the edges."""
    return sector.right_x * y >= sector.right_y * x and sector.left_x * y <= sector.left_y * x


@inline
def narrow(sector: Record, x: float, y: float, zeta: float, ux: float, uy: float) -> None:
    """Close in to the tangents of the circle of radius ζ about (x, y), which is ahead along L."""
    tangent_sq = x * x + y * y - zeta * zeta
    if tangent_sq <= 0.0:
        return
    tangent = math.sqrt(tangent_sq)
    right_x, right_y = x * tangent + y * zeta, y * tangent - x * zeta
    left_x, left_y = x * tangent - y * zeta, y * tangent + x * zeta
    # No segment swings a right angle away from L, so an edge beyond that is left out.
    if right_x * ux + right_y * uy > 0.0 and sector.right_x * right_y >= sector.right_y * right_x:
        sector.right_x, sector.right_y = right_x, right_y
    if left_x * ux + left_y * uy > 0.0 and sector.left_x * left_y <= sector.left_y * left_x:
        sector.left_x, sector.left_y = left_x, left_y
