"""Simplifies longitudes and latitudes as they arrive, in constant memory, wherever they lead.

The first fix is the centre of a plane. When one comes from beyond that plane's reach, the fix
before it is kept, and becomes the centre of the next.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats, Records
from trajviz.engine.feeder import NOTHING, Feeder
from trajviz.engine.options import DEFAULT_GAMMA_M
from trajviz.engine.promises import DEFAULT_ALGORITHM
from trajviz.engine.settings import check_settings
from trajviz.model.coordinates import check_range, read_only
from trajviz.model.interpolation import times_between
from trajviz.model.projection import EARTH_RADIUS, directions_of, piece_round, reach_for
from trajviz.model.result import vertex_positions

FIX = np.dtype([("lon", "f8"), ("lat", "f8"), ("time", "M8[ns]"), ("index", "i8")])
_BLOCK = 1 << 15  # Fixes that are looked at together for one that leaves the plane.


class GeoStream:
    """A one-pass algorithm fed fixes on the ground, one or many at a time.

    The options are `simplify`'s, and ζ is in metres. `push` and `close` return the vertices now
    final, as a structured array with the fields `lon`, `lat`, `time` and `index`. The index
    counts the fixes pushed, and is -1 for a made vertex.

    >>> stream = GeoStream(10, distance="time")
    >>> stream.push([179.99, -179.99, -179.99], [0, 0, 0], [0, 100, 700])["index"].tolist()
    [0, 1]
    >>> stream.close()[["lon", "index"]].tolist()
    [(-179.99, 2)]
    """

    def __init__(
        self,
        zeta: float = 10.0,
        *,
        algorithm: str = DEFAULT_ALGORITHM,
        distance: str = "segment",
        gamma_m: float = DEFAULT_GAMMA_M,
        optimizations: Iterable[int] | None = None,
        max_patch: float | None = None,
    ) -> None:
        self._feeder = Feeder(
            algorithm,
            check_settings(
                zeta,
                gamma_m=gamma_m,
                max_patch=max_patch,
                distance=distance,
                optimizations=optimizations,
            ),
        )
        self._least_cos = math.cos(reach_for(self._feeder.settings.zeta) / EARTH_RADIUS)
        self._plane: _Plane | None = None

    def push(self, lon: ArrayLike, lat: ArrayLike, time: Any = None) -> np.ndarray:
        """Read a fix, or arrays of them. `time` is in any form that a Track takes.

        A push that is refused changes nothing, and the stream can go on.
        """
        points, first = self._feeder.positions(lon, lat, ("lon", "lat")), self._feeder.read
        check_range(points[:, 0], "In this push, the longitude", 360, "For metres, use Stream.")
        check_range(points[:, 1], "In this push, the latitude", 90, "Are the two swapped?")
        times = self._feeder.admit(time, len(points))
        fixes = np.empty(len(points), FIX)
        fixes["lon"], fixes["lat"] = points.T
        fixes["time"] = np.datetime64("NaT", "ns") if times is None else times
        fixes["index"] = np.arange(first, first + len(points))
        blocks = (fixes[start : start + _BLOCK] for start in range(0, len(fixes), _BLOCK))
        return np.concatenate([fixes[:0], *(part for one in blocks for part in self._read(one))])

    def close(self) -> np.ndarray:
        """End the journey. Returns the vertices still held, the last fix among them."""
        plane, self._plane = self._plane, None
        self._feeder.close()
        return np.empty(0, FIX) if plane is None else plane.close()

    def _read(self, fixes: np.ndarray) -> Iterator[np.ndarray]:
        directions, done = directions_of(fixes["lon"], fixes["lat"]), 0
        while done < len(fixes):
            plane = self._plane
            is_far = plane is None or plane.centre @ directions[:, done] < self._least_cos
            if plane is not None and not is_far:
                beyond = np.append(plane.centre @ directions[:, done:] < self._least_cos, True)
                stop = done + max(int(beyond.argmax()), 1)
                yield plane.read(fixes[done:stop])
                done = stop
            elif plane is not None and plane.has_moved:
                yield plane.close()
                self._plane = _Plane(self._feeder, plane.held[-1:])
            else:  # The first fix, or one hop that is too long for any plane.
                yield fixes[done : done + 1]
                self._plane = _Plane(self._feeder, fixes[done : done + 1])
                done += 1


class _Plane:
    """A run of the algorithm that starts at a fix which has been output already."""

    def __init__(self, feeder: Feeder, start: np.ndarray) -> None:
        self._feeder, self._first = feeder, int(start["index"][0])
        self._piece = piece_round(start["lon"][0], start["lat"][0])
        self.centre = directions_of(start["lon"], start["lat"])[:, 0]
        settings = feeder.settings
        self._state = feeder.machine.start(
            settings._replace(valid_disc=self._piece.valid_disc(settings.zeta))
        )
        self.held = start[:0].copy()  # The few fixes that may yet be output, and the latest.
        self.read(start)

    @property
    def has_moved(self) -> bool:
        """Whether it has read any fix but its first."""
        return bool(self.held["index"][-1] > self._first)

    def read(self, fixes: np.ndarray) -> np.ndarray:
        """The vertices that these fixes settle."""
        xy = read_only(self._piece.to_plane(fixes["lon"], fixes["lat"]))
        known = np.concatenate([self.held, fixes])
        found = self._advance(self._feeder.inputs(xy, fixes["time"]), known, closing=False)
        wanted = np.searchsorted(known["index"], np.add([*_points_in(self._state)], self._first))
        self.held = known[np.union1d(wanted, [len(known) - 1])]
        return found

    def close(self) -> np.ndarray:
        """The vertices that are left."""
        return self._advance(NOTHING, self.held, closing=True)

    def _advance(self, inputs: Floats, known: np.ndarray, *, closing: bool) -> np.ndarray:
        vertices = self._feeder.machine.advance(self._state, inputs, closing, False).vertices
        before, after = (
            np.searchsorted(known["index"], vertices[field] + self._first)
            for field in ("before_point", "after_point")
        )
        found = known[before]
        if (made := vertices["point"] < 0).any():
            lon, lat = self._piece.to_ground(vertex_positions(vertices[made]))
            counts_to_360 = found["lon"][made] > 180
            found["lon"][made], found["lat"][made] = np.where(counts_to_360, lon % 360, lon), lat
            found["time"] = times_between(known["time"], before, after, vertices["share"])
            found["index"][made] = -1
        return found


def _points_in(state: Records) -> Iterator[int]:
    """The input points that an algorithm's state refers to."""
    for field in state.dtype.names:
        if state.dtype[field].names:
            yield from _points_in(state[field])
        elif field.endswith("point"):
            yield from state[field].ravel().tolist()
