"""OPERB-A's patch point: the corner that a track turned between two of its fixes.

For segments A→B, B→C (anomalous) and C→D, G is where the lines AB and CD cross.
"""

import math
from typing import NamedTuple

from trajviz.algorithms.base import Record, record_type
from trajviz.algorithms.compiler import inline
from trajviz.algorithms.geometry import distance_sq

# Lines closer to parallel than this cross so far away that rounding would break the bound.
_LEAST_SINE = 1e-6

DISC = record_type(floats="x y radius")  # The disc that G must lie in.
PLACE = record_type(floats="x y")


class Patch(NamedTuple):
    """A patch attempt. Unless the lines cross in the valid disc, G and its distances are NaN."""

    x: float
    y: float
    reach: float  # |AG|, negative when G is behind A.
    least_reach: float
    lead: float  # |GC|, negative when G is past C.
    cos_turn: float
    reaches: bool
    leads: bool
    gentle: bool
    stray: float  # How far G is from the track.
    near: bool


@inline
def find_patch(
    a: Record,
    b: Record,
    c: Record,
    dx: float,
    dy: float,
    slack: float,
    least_cos: float,
    valid_disc: Record,
    approach: Record,
    furthest: float,
) -> Patch:
    """G must reach to within `slack` of B, lie at or before C, not turn too sharply, and stay near.

    `approach` is the input point before C.
    """
    abx, aby, cdx, cdy = b.x - a.x, b.y - a.y, dx - c.x, dy - c.y
    ab, cd = math.sqrt(abx * abx + aby * aby), math.sqrt(cdx * cdx + cdy * cdy)
    cross = abx * cdy - aby * cdx
    if abs(cross) <= _LEAST_SINE * ab * cd:
        cross = math.nan
    # Measured from B, so that a G on B itself is found exactly.
    bcx, bcy = c.x - b.x, c.y - b.y
    past_b = (bcx * cdy - bcy * cdx) / cross
    lead = (abx * bcy - aby * bcx) / cross * cd
    off_x, off_y = b.x + past_b * abx - valid_disc.x, b.y + past_b * aby - valid_disc.y
    if off_x * off_x + off_y * off_y > valid_disc.radius**2:
        past_b = lead = math.nan
    reach = ab + past_b * ab
    cos_turn = (abx * cdx + aby * cdy) / (ab * cd)
    # B→C is no part of the track if points lie between them. B and the edge that leads to C are.
    gx, gy, ax, ay = past_b * abx, past_b * aby, approach.x - c.x, approach.y - c.y
    to_track = min(gx * gx + gy * gy, distance_sq(gx - bcx, gy - bcy, ax, ay, True))
    stray = math.sqrt(max(distance_sq(gx, gy, bcx, bcy, True), to_track))
    return Patch(
        b.x + past_b * abx,
        b.y + past_b * aby,
        reach,
        max(ab - slack, 0.0),
        lead,
        cos_turn,
        reach > 0.0 and past_b * ab >= -slack,
        lead >= 0.0,
        cos_turn >= least_cos,
        stray,
        stray <= furthest,
    )


@inline
def place_patch(b: Record, patch: Patch, c: Record) -> None:
    """Move B to G, which stands for both B and C. Its share is by length along B→G→C."""
    to_g = math.sqrt((patch.x - b.x) ** 2 + (patch.y - b.y) ** 2)
    b.x, b.y = patch.x, patch.y
    b.share = to_g / (to_g + patch.lead) if to_g > 0.0 else 0.0
    b.point, b.after_point = -1, c.point
