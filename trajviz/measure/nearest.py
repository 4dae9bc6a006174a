"""The distance from many points to the nearest of many segments.

Shapely's STRtree wants a Python object for each point, and cannot start from a known upper bound.
This packed tree of boxes needs neither.
"""

import math

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import inline, kernel
from trajviz.algorithms.geometry import distance_sq
from trajviz.engine.simplifiers import Check, carry_on
from trajviz.model.coordinates import read_only

_LEAF = 4  # Segments in each of the smallest boxes.
_FEW_PAIRS = 40_000  # Of a point and a segment. Trying them all is faster than building a tree.
_LINE_LEAF = 64
_FEW_POINTS = 4
_BETWEEN_CHECKS = 1 << 16  # Points.
_BITS = 31  # Of each coordinate, in the order that puts neighbours together.
_ONE_BOX = np.array([[-np.inf, -np.inf, np.inf, np.inf]] * 2)


def nearest_distances(
    points: Floats,
    segments: Floats,
    bounds: Floats,
    groups: Ints,
    limit: float,
    check: Check = carry_on,
) -> Floats:
    """Lower each point's bound, in place, to its distance from the nearest (x0, y0, x1, y1) row.

    Neighbours with one number in `groups` are a group. The search for a point ends once it can be
    neither its group's furthest nor beyond `limit`, so with a limit of 0 every distance is exact.
    """
    if len(points) == 0 or len(segments) == 0:
        return bounds
    if len(points) * len(segments) <= _FEW_PAIRS:
        boxes, leaf = _ONE_BOX, len(segments)
    else:
        segments = segments[_z_order(segments[:, :2] + segments[:, 2:])]
        boxes, leaf = _boxes(segments[:, :2], segments[:, 2:], _LEAF), _LEAF
    points = read_only(np.ascontiguousarray(points))
    flat = read_only(np.ascontiguousarray(segments)).reshape(-1)
    for first in range(0, len(points), _BETWEEN_CHECKS):
        check()
        part = slice(first, first + _BETWEEN_CHECKS)
        _search(points[part], flat, 4, boxes, leaf, bounds[part], groups[part], limit)
    return bounds


def distances_to_line(points: Floats, line: Floats, bounds: Floats, limit: float) -> Floats:
    """The same, for the edges of one long line and points in one group.

    A line's edges follow each other, so they need no sorting to make tight boxes.
    """
    if len(points) == 0 or len(line) < 2:
        return bounds
    if len(points) * len(line) <= _FEW_PAIRS or len(points) <= _FEW_POINTS:
        boxes, leaf = _ONE_BOX, len(line)
    else:
        boxes, leaf = _boxes(line[:-1], line[1:], _LINE_LEAF), _LINE_LEAF
    points, groups = read_only(np.ascontiguousarray(points)), np.zeros(len(points), np.int64)
    flat = read_only(np.ascontiguousarray(line)).reshape(-1)
    return _search(points, flat, 2, boxes, leaf, bounds, groups, limit)


def _z_order(xy: Floats) -> Ints:
    offsets = xy - xy.min(axis=0)
    cells = (offsets / (offsets.max() or 1.0) * (2**_BITS - 1)).astype(np.int64)
    for shift in (16, 8, 4, 2, 1):  # Spread the bits apart, so that x and y can interleave.
        cells = (cells | cells << shift) & (2**64 - 1) // (2**shift + 1)
    return np.argsort(cells[:, 0] | cells[:, 1] << 1)


def _boxes(starts: Floats, ends: Floats, leaf: int) -> Floats:
    """(left, bottom, right, top) rows. Row 1 is the root, and row k holds rows 2k and 2k + 1."""
    firsts = np.arange(0, len(starts), leaf)
    leaves = 1 << (len(firsts) - 1).bit_length()
    low, high = np.full((2 * leaves, 2), np.inf), np.full((2 * leaves, 2), -np.inf)
    for corner, pick in ((low, np.minimum), (high, np.maximum)):
        corner[leaves : leaves + len(firsts)] = pick.reduceat(pick(starts, ends), firsts)
        level = leaves
        while level > 1:
            children = corner[level : 2 * level]
            corner[level // 2 : level] = pick(children[::2], children[1::2])
            level //= 2
    return np.hstack([low, high])


@inline
def _gap_sq(x: float, y: float, boxes: Floats, node: int) -> float:
    across = max(boxes[node, 0] - x, x - boxes[node, 2], 0.0)
    up = max(boxes[node, 1] - y, y - boxes[node, 3], 0.0)
    return across * across + up * up


@kernel
def _search(
    points: Floats,
    flat: Floats,
    stride: int,
    boxes: Floats,
    leaf: int,
    bounds: Floats,
    groups: Ints,
    limit: float,
) -> Floats:
    """Open only boxes nearer than the best so far. In `flat`, a segment begins every `stride`."""
    leaves, count = len(boxes) // 2, (len(flat) - 4) // stride + 1
    stack = np.empty(64, np.int64)
    furthest = 0.0
    for i in range(len(points)):
        if groups[i] != groups[i - 1]:
            furthest = 0.0
        near_enough = min(furthest, limit)
        if bounds[i] <= near_enough:
            continue
        x, y = points[i, 0], points[i, 1]
        best = bounds[i] ** 2
        stack[0], depth = 1, 1
        while depth and best >= near_enough**2:
            depth -= 1
            node = stack[depth]
            if _gap_sq(x, y, boxes, node) >= best:
                continue
            if node < leaves:
                near, far = 2 * node, 2 * node + 1
                if _gap_sq(x, y, boxes, far) < _gap_sq(x, y, boxes, near):
                    near, far = far, near
                stack[depth], stack[depth + 1] = far, near
                depth += 2
                continue
            first = (node - leaves) * leaf
            for k in range(first, min(first + leaf, count)):
                at = k * stride
                ax, ay, bx, by = flat[at], flat[at + 1], flat[at + 2], flat[at + 3]
                best = min(best, distance_sq(x - ax, y - ay, bx - ax, by - ay, True))
        bounds[i] = min(bounds[i], math.sqrt(best))
        furthest = max(furthest, bounds[i])
    return bounds
