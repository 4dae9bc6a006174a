"""Many tracks, and their outputs, as lines on one map.

A new ζ moves every track's output, so all are laid out together, with no call for each track.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyproj

from trajviz.algorithms.base import Floats, Ints, join_records
from trajviz.model.near_plane import NearPlane
from trajviz.model.projection import Piece, Plane
from trajviz.model.result import Simplified, vertex_positions
from trajviz.plots.canvas import MERCATOR_RADIUS, MOST_PARTS, Canvas, canvas_of, mercator

BEND, KEPT, PATCH = range(3)  # What a row of an output line is.
_EARTH = pyproj.Geod(ellps="WGS84")
_MOST_STEPS = 20_000  # That the usual step is judged from.


class Output(NamedTuple):
    """A run's line on the map, what each of its rows is, and the usual length of a segment."""

    line: Floats
    kinds: np.ndarray
    spacing: float


class MapLines:
    """Tracks on one map. One that needs a plane of its own, as near a pole, is left off.

    `line` has the points of all the tracks, with a row of NaN between one and the next.
    """

    def __init__(self, results: Sequence[Simplified]) -> None:
        self.canvases: list[Canvas] = [canvas_of(result) for result in results]
        on_earth = [canvas.is_mercator for canvas in self.canvases]
        planar = [result.plane.pieces[0].projection is None for result in results]
        self.is_mercator = any(on_earth)
        self.drawn = np.flatnonzero(on_earth if self.is_mercator else planar).tolist() or [0]
        self.firsts: Ints = np.cumsum([0, *(len(canvas.points) for canvas in self.canvases)])
        self.points = int(self.firsts[-1])
        self._starts = self.firsts + np.arange(len(self.firsts))  # Each track's first row.
        self.line = self.canvases[0].points
        if len(results) > 1:
            self.line = np.full((self._starts[-1] - 1, 2), np.nan)
            for i in self.drawn:
                self.line[self._starts[i] : self._starts[i + 1] - 1] = self.canvases[i].points
        self.box = box_round(np.reshape([self.canvases[i].box for i in self.drawn], (-1, 2)))
        self.spacing = _usual_step(self.line)
        self._straight = np.array([self.canvases[i].longest_straight(1.0) for i in self.drawn])
        self._planes = [results[i].plane for i in self.drawn]
        self._pieces = self._pieces_of(self._planes)

    def _pieces_of(self, planes: Sequence[Plane]) -> tuple[Ints, Floats]:
        """For each piece of the drawn tracks' planes: its first row, and its `_origin`."""
        pairs = zip(self.drawn, planes, strict=True)
        pieces = [(i, piece) for i, plane in pairs for piece in plane.pieces]
        starts = np.array([self._starts[i] + piece.first for i, piece in pieces])
        starts += [piece.first > 0 for _, piece in pieces]  # A seam ends its piece.
        return starts, np.array([_origin(piece) for _, piece in pieces if self.is_mercator])

    def positions(self, points: Ints) -> Floats:
        """Where input points are, by their numbers through all the tracks."""
        return self.line[points + np.searchsorted(self.firsts, points, "right") - 1]

    def output(self, results: Sequence[Simplified]) -> Output:
        """The results as one line, with the bends that Mercator gives a long segment."""
        sizes = [len(results[i]) for i in self.drawn]
        vertices = join_records([results[i].vertices for i in self.drawn])
        xy, lasts = vertex_positions(vertices), np.cumsum(sizes)[:-1] - 1
        near = vertices["after_point"] + np.repeat(self._starts[self.drawn], sizes)
        moves = np.diff(xy, axis=0, append=xy[-1:])
        straight = np.repeat(self._straight * results[0].settings.zeta ** 0.5, sizes)
        parts = np.clip(np.ceil(np.hypot(*moves.T) / straight), 1, MOST_PARTS).astype(np.int64)
        parts[lasts] = 2  # A track's last vertex, and the gap after it.
        rows = np.cumsum(parts) - parts
        is_made = vertices["point"] < 0
        is_patching = results[0].algorithm.patches
        kinds = np.full(rows[-1] + 1, BEND, np.uint8)
        kinds[rows] = np.where(is_made & is_patching, PATCH, KEPT)
        line = np.full((len(kinds), 2), np.nan)
        line[rows] = self.line[near]

        is_placed = np.zeros(len(line), bool)
        is_placed[rows[~is_made]] = is_placed[rows[lasts] + 1] = True
        rest = np.flatnonzero(~is_placed)
        behind = np.searchsorted(rows, rest, "right") - 1
        share = (rest - rows[behind]) / parts[behind]
        on_plane = xy[behind] + share[:, None] * moves[behind]
        planes = [results[i].plane for i in self.drawn]
        line[rest] = self._place(on_plane, near[behind + (share > 0)], planes)
        corners = line[(kinds != BEND) | np.isnan(line[:, 0])]
        return Output(line, kinds, _usual_step(corners))

    def _place(self, xy: Floats, near: Ints, planes: list[Plane]) -> Floats:
        """`Canvas.place` for all the tracks at once, by geodesics from their planes' centres."""
        if not self.is_mercator:
            return xy
        # An algorithm may have run on other planes than those that the input was drawn from.
        starts, origins = self._pieces if planes == self._planes else self._pieces_of(planes)
        owner = np.searchsorted(starts, near, "right") - 1
        lon, lat, shift_x, shift_y, is_gnomonic = origins[owner].T
        x, y = xy[:, 0] - shift_x, xy[:, 1] - shift_y
        # A gnomonic plane puts a distance s at R·tan(s / R). On an ellipsoid, R is the Gaussian
        # radius of curvature a quarter of the way out: true to metres at the widest plane's rim.
        radius = _EARTH.b / (1 - _EARTH.es * np.sin(np.radians(lat) + y / _EARTH.a / 4) ** 2)
        reach = np.hypot(x, y)
        reach = np.where(is_gnomonic, radius * np.arctan(reach / radius), reach)
        lon, lat, _ = _EARTH.fwd(lon, lat, np.degrees(np.arctan2(x, y)), reach)
        near_lon = np.degrees(self.line[near, 0] / MERCATOR_RADIUS)
        return mercator(lon + 360.0 * np.round((near_lon - lon) / 360.0), lat)


def _origin(piece: Piece) -> tuple[float, ...]:
    """A plane's centre on the ground and on the plane, and whether it is gnomonic."""
    if isinstance(piece.projection, NearPlane):
        return *piece.projection, *piece.shift, True
    lon, lat = piece.projection(0.0, 0.0, inverse=True)
    return lon, lat, *piece.shift, piece.projection.name == "gnom"


def _usual_step(line: Floats) -> float:
    """The median distance between neighbours that differ. It decides how large marks can be."""
    stride = len(line) // _MOST_STEPS + 1
    steps = np.hypot(*(line[1::stride] - line[:-1:stride]).T)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1e9


def box_round(xy: Floats) -> list[float]:
    """(left, bottom, right, top) of the rows that are not NaN."""
    return [float(pick.reduce(axis)) for pick in (np.fmin, np.fmax) for axis in xy.T]
