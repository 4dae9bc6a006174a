"""Maps where a point would be inactive, active or a break, by asking the engine at each place."""

from collections.abc import Callable
from typing import NamedTuple

import contourpy
import numpy as np
import shapely

from trajviz.algorithms.base import Floats, Verdict
from trajviz.algorithms.operb.probe import BREAK_THEN_ABSORBED, first_verdicts
from trajviz.explain.scene import Frame
from trajviz.model.coordinates import read_only
from trajviz.model.result import Simplified

_CELLS = 260  # Along the longer side of the grid that finds the regions.
_HALVINGS = 8  # Of a cell, to pin down each point of a boundary.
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
    counts = [int(side / cell) + 6 for side in (right - left, top - bottom)]

    def ask(nodes: Floats) -> np.ndarray:
        return first_verdicts(state, read_only(np.ascontiguousarray(corner + cell * nodes)))

    nodes = np.dstack(np.meshgrid(*(np.arange(count, dtype=float) for count in counts)))
    verdicts = ask(nodes.reshape(-1, 2)).reshape(counts[::-1])
    frame = Frame(point, "regions", 0)
    track = shapely.multipoints(result.input_xy).buffer(_NAME_ROOM * (right - left), quad_segs=2)
    for verdict, kind in _KINDS.items():
        tracer = contourpy.contour_generator(z=verdicts == verdict, fill_type="OuterOffset")
        for outline, offsets in zip(*tracer.filled(0.5, 2), strict=True):
            exact = _sharpen(outline, lambda at, verdict=verdict: ask(at) == verdict)  # type: ignore[misc]
            places = (corner + cell * exact) @ [1, 1j]
            _draw(frame, kind, np.split(places, offsets[1:-1]), box, track)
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


def _draw(
    frame: Frame, kind: _Kind, rings: list[np.ndarray], box: list[float], track: shapely.Geometry
) -> None:
    """One patch of a region: its outline and its holes, with its name where there is most room."""
    lines = [shapely.LineString(np.column_stack([ring.real, ring.imag])) for ring in rings]
    grain = (box[2] - box[0]) / 8000
    paths = [shapely.get_coordinates(line.simplify(grain)) @ [1, 1j] for line in lines]
    # A hole winds the other way, and is reached from the outline by a seam of no width.
    frame.draw(kind.role, *(place for path in paths for place in (*path, paths[0][0])))
    for path in paths:
        frame.draw("region-edge", *path)
    margin = _NAME_ROOM * (box[2] - box[0])
    window = shapely.box(box[0] + margin, box[1], box[2] - margin, box[3])
    area = shapely.make_valid(shapely.Polygon(lines[0].coords, [h.coords for h in lines[1:]]))
    seen = shapely.buffer(area, 0).intersection(window)
    if seen.area > _SMALLEST_NAMED * window.area:
        clear = seen.difference(track)  # Off the points, if there is room.
        room = clear if clear.area > 5 * _SMALLEST_NAMED * window.area else seen
        middle, _ = shapely.maximum_inscribed_circle(room, 40 * grain).coords
        frame.label(kind.role, f"P{frame.point} here: {kind.name}", complex(*middle), 0)
