"""From a track's plane to the coordinates of the map it is drawn on."""

from weakref import WeakKeyDictionary

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.model.projection import Plane
from trajviz.model.result import Simplified
from trajviz.model.threads import in_threads
from trajviz.model.track import Track

MERCATOR_RADIUS = 6_378_137.0
_HIGHEST_LATITUDE = 84.0  # Web Mercator stops at 85°.
_BATCH = 50_000  # Points.
MOST_PARTS = 64  # Of one straight line.


def mercator(lon: Floats, lat: Floats) -> Floats:
    """(n, 2) Web Mercator coordinates. Unlike pyproj's, x runs on past the antimeridian."""
    xy = np.empty((len(lon), 2))

    def fill(first: int) -> None:
        part = slice(first, first + _BATCH)
        sine = np.sin(np.radians(np.clip(lat[part], -89.0, 89.0)))
        xy[part, 0] = MERCATOR_RADIUS * np.radians(lon[part])
        xy[part, 1] = MERCATOR_RADIUS / 2 * np.log((1 + sine) / (1 - sine))

    list(in_threads(fill, range(0, len(xy), _BATCH)))
    return xy


class Canvas:
    """The map coordinates of one track.

    They are Web Mercator, unbroken at the antimeridian. A planar track, or one that goes nearer to
    a pole than tiles do, is drawn on its own plane instead.
    """

    def __init__(self, track: Track | None, plane: Plane) -> None:
        self._plane = Plane(plane.xy, plane.pieces)  # A twin: the cache is keyed on the original.
        self.is_mercator = False
        self.points: Floats = plane.xy
        if track is not None and not track.is_planar:
            self.is_mercator = bool(np.abs(track.lat).max() <= _HIGHEST_LATITUDE)
            if self.is_mercator:
                is_unbroken = np.ptp(track.lon) < 180
                self._lon = track.lon if is_unbroken else np.unwrap(track.lon, period=360.0)
                self.points = mercator(self._lon, track.lat)
        self.box = [float(pick(axis)) for pick in (np.min, np.max) for axis in self.points.T]

    def place(self, xy: Floats, near: Ints) -> Floats:
        """Map coordinates of positions on the plane, each belonging with input point `near`."""
        if not self.is_mercator:
            return xy
        lon, lat = self._plane.to_ground(xy, near)
        return mercator(lon + 360.0 * np.round((self._lon[near] - lon) / 360.0), lat)

    def longest_straight(self, zeta: float) -> float:
        """Mercator bends straight lines. One up to this long may be drawn without the bend."""
        if not self.is_mercator:
            return np.inf
        # A chord of length l misses the curve by l²·tan(latitude) / 8R. Allow ζ/200.
        slope = np.sinh(max(abs(self.box[1]), abs(self.box[3])) / MERCATOR_RADIUS) + 0.1
        return float(np.sqrt(8 * MERCATOR_RADIUS * zeta / 200 / slope))

    def output_line(self, result: Simplified) -> tuple[Floats, Ints]:
        """The simplified line on the map, and the row of it at which each vertex lies."""
        xy, vertices = result.xy, result.vertices
        moves = np.diff(xy, axis=0)
        parts = np.ceil(np.hypot(*moves.T) / self.longest_straight(result.settings.zeta))
        parts = np.clip(parts, 1, MOST_PARTS).astype(np.int64)
        rows = np.concatenate([[0], np.cumsum(parts)])
        along = np.interp(np.arange(rows[-1] + 1), rows, np.arange(len(xy)))
        ahead = np.ceil(along).astype(np.int64)
        kept = np.zeros(len(along), bool)
        kept[rows] = vertices["point"] >= 0
        line = self.points[vertices["after_point"][ahead]]
        rest = [np.interp(along[~kept], np.arange(len(xy)), axis) for axis in xy.T]
        line[~kept] = self.place(np.column_stack(rest), vertices["after_point"][ahead[~kept]])
        return line, rows


_CANVASES: WeakKeyDictionary[Plane, Canvas] = WeakKeyDictionary()


def canvas_of(result: Simplified) -> Canvas:
    """The canvas of a result's track, kept for as long as the track is."""
    return canvas_for(result.source, result.plane)


def canvas_for(track: Track | None, plane: Plane) -> Canvas:
    """The same, before there is a result."""
    return _CANVASES.get(plane) or _CANVASES.setdefault(plane, Canvas(track, plane))
