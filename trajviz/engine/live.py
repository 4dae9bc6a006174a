"""A one-pass algorithm fed fixes that it may have to give back: on the ground, or one at a time.

On the ground, the first fix is the centre of a plane. When one comes from beyond its reach,
the fix before it is kept, and becomes the centre of the next.
"""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from trajviz.algorithms.base import VERTEX, Floats, Records
from trajviz.engine.feeder import NO_TIME, NOTHING, Feeder, freeze
from trajviz.model.coordinates import read_only
from trajviz.model.interpolation import time_between, times_between
from trajviz.model.projection import EARTH_RADIUS, Piece, directions_of, piece_round, reach_for
from trajviz.model.result import vertex_positions

FIX = np.dtype([("lon", "f8"), ("lat", "f8"), ("time", "M8[ns]"), ("index", "i8")])
Fix: TypeAlias = tuple[float, float, int, int]  # The same, with the time in nanoseconds.

_BLOCKS = 256, 1 << 15  # The fewest and the most fixes that are tested together for being near.
_MOST_HELD = 64  # Past so many, the fixes that can no longer be output are let go.
_ROOM = 9  # More vertices than one fix can bring.


def rows_of(fixes: np.ndarray) -> list[Fix]:
    """Of an array of FIX."""
    columns = fixes["lon"], fixes["lat"], fixes["time"].view(np.int64), fixes["index"]
    return list(zip(*(column.tolist() for column in columns), strict=True))


class Live:
    """If it is `planar`, a fix's first two numbers are x and y."""

    _height = math.nan  # The latest fix's.

    def __init__(self, feeder: Feeder, *, planar: bool) -> None:
        self._feeder, self._is_planar = feeder, planar
        self._least_cos = math.cos(reach_for(feeder.settings.zeta) / EARTH_RADIUS)
        self._held: dict[int, Fix] = {}  # The fixes that may yet be output, and the latest.
        self._latest: Fix | None = None
        self._piece, self._first = Piece(0, 0, None), 0  # The run's plane, and its first fix.
        self._centre: tuple[float, float, float] = 0.0, 0.0, 0.0  # The plane's, as a direction.
        self._state: Records = feeder.machine.start(feeder.settings)
        self._make_room()

    def _make_room(self) -> None:
        self._row = np.empty((1, self._feeder.width))
        self._input, self._vertices = read_only(self._row), np.empty(_ROOM, VERTEX)

    def __getstate__(self) -> dict[str, Any]:
        if self._latest:
            self._let_go()
        kept = {k: v for k, v in vars(self).items() if k not in ("_row", "_input", "_vertices")}
        return kept | {"_state": freeze(self._state)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._state = self._feeder.thaw(self._state)
        self._make_room()

    def resume(self, piece: Piece, first: int, state: Records, held: list[Fix]) -> None:
        """Take over a run from release 364b1f2."""
        lon, lat = piece.projection(0.0, 0.0, inverse=True)
        self._start(held[-1], math.nan, (piece, _direction(lon, lat)))
        self._first, self._held = first, {fix[3]: fix for fix in held}
        self._state = state.view(np.uint8).view(self._state.dtype)

    def take(self, fix: Fix, height: float = math.nan) -> list[Fix]:
        """The vertices that one more fix settles."""
        if (latest := self._latest) is None:
            self._start(fix, height)
            return [fix]
        found: list[Fix] = []
        if not self._is_near(fix):
            found = self.flush(towards=fix)
            if not self._is_near(fix):  # One hop that is too long for any plane.
                self._start(fix, height)
                return [*found, fix]
        if not self._feeder.must_flush:
            return found + self._read(fix, height)
        if self._is_too_far(fix):
            found += self.flush()
        self._set_back += max(latest[2] - fix[2], 0) if self._feeder.settings.max_interval else 0
        found += self._read(fix, height)
        # The next fix is expected as soon after this as this was after the last.
        if self._is_too_far(fix, max(fix[2] - latest[2], 0)):
            found += self.flush()
        return found

    def take_all(self, fixes: np.ndarray, heights: Floats) -> Iterator[np.ndarray]:
        """The same for an array of FIX on the ground."""
        if self._feeder.must_flush:
            yield np.array([one for fix in rows_of(fixes) for one in self.take(fix)], FIX)
            return
        done = 0
        fewest, size = _BLOCKS
        while done < len(fixes):
            (fix,) = rows_of(fixes[done : done + 1])
            yield np.array(self.take(fix, heights.item(done)), FIX)
            done += 1
            xy = self._while_near(fixes[done : done + size])
            if len(xy):
                near = slice(done, done + len(xy))
                yield self._read_all(fixes[near], xy, heights[near])
            done += len(xy)
            size = min(max(4 * len(xy), fewest), _BLOCKS[1])

    def flush(self, *, towards: Fix | None = None) -> list[Fix]:
        """All that is held, ending at the latest fix, from which a new run starts.

        With the fix that it leads `towards`, that run is on a new plane.
        """
        if (latest := self._latest) is None or (latest[3] == self._first and towards is None):
            return []
        vertices = self._feeder.machine.advance(self._state, NOTHING, True, False).vertices
        found = self._fixes_of(vertices)
        plane = self._plane_for(latest, towards) if towards else (self._piece, self._centre)
        self._start(latest, self._height, plane)
        return found

    def _start(self, fix: Fix, height: float, plane: Any = None) -> None:
        """A run from a fix that has been output."""
        if not self._is_planar:
            self._piece, self._centre = plane or self._plane_for(fix, None)
        settings = self._feeder.settings
        disc = self._piece.valid_disc(settings.zeta)
        self._state = self._feeder.machine.start(settings._replace(valid_disc=disc))
        self._first, self._held, self._sent, self._sent_near = fix[3], {}, fix, fix[3]
        self._set_back = 0  # How far the clock has gone back in this run, in all.
        self._read(fix, height)

    def _plane_for(self, fix: Fix, towards: Fix | None) -> tuple[Piece, Any]:
        """The plane for a run from a fix, and its centre. `towards` is the next fix, if known."""
        return piece_round(*fix[:2]), _direction(*fix[:2])

    def _is_near(self, fix: Fix) -> bool:
        if self._is_planar:
            return True
        (x, y, z), (a, b, c) = _direction(fix[0], fix[1]), self._centre
        return a * x + b * y + c * z >= self._least_cos

    def _while_near(self, fixes: np.ndarray) -> Floats:
        """The positions on the plane of an array of FIX, up to the first that is not near."""
        beyond = self._centre @ directions_of(fixes["lon"], fixes["lat"]) < self._least_cos
        near = fixes[: np.append(beyond, True).argmax()]
        return self._piece.to_plane(near["lon"], near["lat"])

    def _on_plane(self, fix: Fix) -> tuple[float, float]:
        return fix[:2] if self._is_planar else self._piece.projection(fix[0], fix[1])

    def _is_too_far(self, fix: Fix, later: int | None = None) -> bool:
        """Whether a gap could pass a limit if this fix were read; or, `later`, the next."""
        settings = self._feeder.settings
        waited = fix[2] + self._set_back + (later or 0) - self._sent[2]
        if settings.max_interval and waited > settings.max_interval * 1e9:
            return True
        if later is not None or not settings.max_length:
            return False
        self._let_go()
        here = self._on_plane(fix)
        others = (self._sent, *(one for one in self._held.values() if one[3] > self._sent_near))
        return any(math.dist(here, self._on_plane(one)) > settings.max_length for one in others)

    def _read(self, fix: Fix, height: float) -> list[Fix]:
        feeder, row = self._feeder, self._row
        row[0, 0], row[0, 1] = self._on_plane(fix)
        if feeder.width > 2:
            row[0, 2] = math.nan if fix[2] == NO_TIME else (fix[2] - feeder.first) / 1e9
        if feeder.width > 3:
            row[0, 3] = self._height = height
        self._held[fix[3]] = self._latest = fix
        written, _ = feeder.machine.feed(self._state, self._input, False, self._vertices, None)
        found = self._fixes_of(self._vertices[:written]) if written else []
        if len(self._held) > _MOST_HELD:
            self._let_go()
        return found

    def _fixes_of(self, vertices: Records) -> list[Fix]:
        found, most = [], self._feeder.settings.max_length
        for x, y, share, point, _, before, after in vertices.tolist():
            fix = earlier = self._held[before + self._first]
            if point < 0:
                time = time_between(earlier[2], self._held[after + self._first][2], share)
                fix = self._made(x, y, time, earlier)
            # Fixes are held near enough, but a made vertex may lie anywhere.
            if most and min(fix[3], (sent := self._sent)[3]) < 0:
                start, end = complex(*self._on_plane(sent)), complex(x, y)
                for part in range(1, parts := math.ceil(abs(end - start) / most)):
                    at, time = (
                        start + (end - start) * part / parts,
                        time_between(sent[2], fix[2], part / parts),
                    )
                    found.append(self._made(at.real, at.imag, time, earlier))
            found.append(fix)
            self._sent, self._sent_near = fix, earlier[3]
        return found

    def _made(self, x: float, y: float, time: int, near: Fix) -> Fix:
        if not self._is_planar:
            x, y = self._piece.projection(x, y, inverse=True)
            x = x % 360 if near[0] > 180 else x
        return x, y, time, -1

    def _let_go(self) -> None:
        assert self._latest is not None
        wanted = {self._latest[3], *(point + self._first for point in _points_in(self._state))}
        self._held = {index: fix for index, fix in self._held.items() if index in wanted}

    def _read_all(self, fixes: np.ndarray, xy: Floats, heights: Floats) -> np.ndarray:
        inputs = self._feeder.inputs(read_only(xy), fixes["time"], heights)
        self._height = heights.item(-1)
        vertices = self._feeder.machine.advance(self._state, inputs, False, False).vertices
        known = np.concatenate([np.array(list(self._held.values()), FIX), fixes])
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
        wanted = np.searchsorted(known["index"], np.add([*_points_in(self._state)], self._first))
        held = rows_of(known[np.union1d(wanted, [len(known) - 1])])
        self._held, self._latest = {fix[3]: fix for fix in held}, held[-1]
        return found


def _direction(lon: float, lat: float) -> tuple[float, float, float]:
    east, north = math.radians(lon), math.radians(lat)
    across = math.cos(north)
    return across * math.cos(east), across * math.sin(east), math.sin(north)


def _points_in(state: Records) -> Iterator[int]:
    """The input points that an algorithm's state refers to."""
    for field in state.dtype.names:
        if state.dtype[field].names:
            yield from _points_in(state[field])
        elif field.endswith("point"):
            yield from state[field].ravel().tolist()
