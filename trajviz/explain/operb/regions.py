"""Maps where a point would be inactive, active or a break, by asking the engine at each place."""

from collections.abc import Callable
from typing import NamedTuple

import contourpy
import numpy as np

from trajviz.algorithms import dp
from trajviz.algorithms.base import Floats, Verdict
from trajviz.algorithms.compiler import IS_COMPILED
from trajviz.algorithms.operb.probe import BREAK_THEN_ABSORBED, first_verdicts
from trajviz.engine.settings import check_settings
from trajviz.explain.scene import Frame, feet_on
from trajviz.model.coordinates import read_only
from trajviz.model.result import Simplified

# The cells along the longer side of the grid that finds the regions; how many of them the first
# look takes at a stride; and the halvings of a cell that pin down each point of a boundary.
_CELLS, _STRIDE, _HALVINGS = (260, 1, 8) if IS_COMPILED else (88, 4, 3)
_NAME_ROOM = 0.07  # Of the box's width at each side, so that a name is not cut off.
_SMALLEST_NAMED = 0.0004  # As a share of the box.


class _Kind(NamedTuple):
    role: str
    name: str


_KINDS = {
    Verdict.BREAK: _Kind("region-break", "break"),
    Verdict.RELEASE: _Kind("region-break", "not absorbed"),
    BREAK_THEN_ABSORBED: _Kind("region-absorbed", "break, then absorbed"),
    Verdict.ABSORBED: _Kind("region-absorbed", "absorbed"),
    Verdict.INACTIVE: _Kind("region-inactive", "inactive"),
    Verdict.ACTIVE: _Kind("region-active", "active"),
}


def regions(result: Simplified, point: int, box: list[float]) -> Frame:
    """Within a box, what would become of a point that followed the first `point` of the input."""
    machine = result.algorithm.stream
    assert machine is not None
    state = machine.start(result.settings)
    machine.advance(state, result.input_xy[:point], False, False)

    left, bottom, right, top = box
    cell = max(right - left, top - bottom) / _CELLS
    corner = np.array([left, bottom]) - 2 * cell  # So that no outline runs along the box's edge.
    counts = [
        int(side / cell + 6) // _STRIDE * _STRIDE + 1 for side in (right - left, top - bottom)
    ]

    def ask(nodes: Floats) -> np.ndarray:
        return first_verdicts(state, read_only(np.ascontiguousarray(corner + cell * nodes)))

    nodes = np.dstack(np.meshgrid(*(np.arange(count, dtype=float) for count in counts)))
    verdicts = _verdicts_at(nodes, ask)
    frame = Frame(point, "regions", 0)
    every = _CELLS // 60
    spots, kinds = (corner + cell * nodes[::every, ::every]) @ [1, 1j], verdicts[::every, ::every]
    for verdict, kind in _KINDS.items():
        tracer = contourpy.contour_generator(z=verdicts == verdict, fill_type="OuterOffset")
        for outline, offsets in zip(*tracer.filled(0.5, 2), strict=True):
            exact = _sharpen(outline, lambda at, verdict=verdict: ask(at) == verdict)  # type: ignore[misc]
            places = (corner + cell * exact) @ [1, 1j]
            rings = [
                _simplified(ring, cell / 2 ** min(_HALVINGS, 5))
                for ring in np.split(places, offsets[1:-1])
            ]
            # A hole winds the other way, and is reached from the outline by a seam of no width.
            frame.draw(kind.role, *(place for ring in rings for place in (*ring, rings[0][0])))
            for ring in rings:
                frame.draw("region-edge", *ring)
            at = _name_place(
                rings, spots[kinds == verdict], spots.size, box, result.input_xy @ [1, 1j]
            )
            if at is not None:
                frame.label(kind.role, f"P{frame.point} here: {kind.name}", at, 0)
    return frame


def _sharpen(outline: Floats, is_inside: Callable[[Floats], np.ndarray]) -> Floats:
    """Each point lies midway between two nodes of the grid. Move it to where the verdict flips."""
    near, far = np.floor(outline + 1e-6), np.ceil(outline - 1e-6)
    side = is_inside(near)
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        same = (is_inside(middle) == side)[:, None]
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    return (near + far) / 2


def _verdicts_at(nodes: Floats, ask: Callable[[Floats], np.ndarray]) -> np.ndarray:
    """Ask at a stride, and then at the other nodes only where neighbouring answers differ."""
    coarse = nodes[::_STRIDE, ::_STRIDE]
    found = ask(coarse.reshape(-1, 2)).reshape(coarse.shape[:2])
    if _STRIDE == 1:
        return found
    rows, columns = (np.arange(size) / _STRIDE for size in nodes.shape[:2])
    ends = np.floor, np.ceil
    first, *others = (
        found[np.ix_(a(rows).astype(int), b(columns).astype(int))] for a in ends for b in ends
    )
    is_unsure = np.any([other != first for other in others], axis=0)
    first[is_unsure] = ask(nodes[is_unsure])
    return first


def _simplified(ring: np.ndarray, grain: float) -> np.ndarray:
    points = read_only(np.column_stack([ring.real, ring.imag]))
    return ring[dp.run(points, check_settings(grain), False).vertices["point"]]


def _name_place(
    rings: list[np.ndarray], spots: np.ndarray, in_box: int, box: list[float], track: np.ndarray
) -> complex | None:
    """Of some spots, that within the rings with the most room round it. None if few are within."""
    left, bottom, right, top = box
    margin, (x, y) = _NAME_ROOM * (right - left), (spots.real, spots.imag)
    room, is_inside = (
        np.minimum.reduce([x - left - margin, right - margin - x, y - bottom, top - y]),
        False,
    )
    for ring in rings:
        a, b = ring[:-1] - spots[:, None], ring[1:] - spots[:, None]
        crosses = ((a.imag > 0) != (b.imag > 0)) & (((a.conj() * b).imag > 0) == (b.imag > 0))
        is_inside ^= crosses.sum(axis=1) % 2 == 1
    spots, room = spots[is_seen := is_inside & (room > 0)], room[is_seen]
    if len(spots) <= _SMALLEST_NAMED * in_box:
        return None
    for ring in rings:
        room = np.minimum(room, np.abs(spots - feet_on(ring, spots)))
    clear = np.abs(spots[:, None] - track).min(axis=1) - margin  # Off the points, if there is room.
    if (clear > 0).sum() > 5 * _SMALLEST_NAMED * in_box:
        room = np.minimum(room, clear)
    return complex(spots[room.argmax()])
