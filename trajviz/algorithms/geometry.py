"""The distance that every algorithm measures."""

import math

from trajviz.algorithms.compiler import inline


@inline
def distance_sq(px: float, py: float, ex: float, ey: float, to_segment: bool) -> float:
    """Squared distance from P to the line, or the segment, from the origin to E.

    A segment of no length has no line, so it measures to its one point.
    """
    length_sq = ex * ex + ey * ey
    along = px * ex + py * ey
    if length_sq == 0.0 or (to_segment and along <= 0.0):
        return px * px + py * py
    if to_segment and along >= length_sq:
        return (px - ex) ** 2 + (py - ey) ** 2
    across = ex * py - ey * px
    return across * across / length_sq


@inline
def scaled_distance_sq(px: float, py: float, ex: float, ey: float, to_segment: bool) -> float:
    """`distance_sq` times `scale_of(E)`. It ranks points with no division, and no guess to miss."""
    length_sq = ex * ex + ey * ey
    if length_sq == 0.0:
        return px * px + py * py
    across = ex * py - ey * px
    if not to_segment:
        return across * across
    along = px * ex + py * ey
    beyond = along - min(max(along, 0.0), length_sq)
    return across * across + beyond * beyond


@inline
def scale_of(ex: float, ey: float) -> float:
    """|E|², or 1 for a segment of no length."""
    length_sq = ex * ex + ey * ey
    return length_sq if length_sq > 0.0 else 1.0


@inline
def share_along(px: float, py: float, ex: float, ey: float) -> float:
    """Where P falls on the segment from the origin to E, from 0 to 1. NaN if it has no length."""
    length_sq = ex * ex + ey * ey
    return min(max((px * ex + py * ey) / length_sq, 0.0), 1.0) if length_sq > 0.0 else math.nan
