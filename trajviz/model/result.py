"""The plain data of one run on one track. The public `Result` and `Trace` are made from it."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from trajviz.algorithms.base import VERTEX, Floats, Ints, Outcome, Records, Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.model.interpolation import FLAG
from trajviz.model.lineage import Places, inherit, track_at
from trajviz.model.projection import Plane, flat
from trajviz.model.track import Track, plane_of


class Simplified:
    """What was run, on what, and the vertices that came out. The rest is worked out on demand."""

    decimals: Ints | None = None  # That each vertex of `track` is rounded to; -1 for all of them.

    def __init__(
        self,
        source: Track | None,
        plane: Plane | Floats,
        algorithm: Algorithm,
        settings: Settings,
        outcome: Outcome,
    ) -> None:
        self._given, self._points = source, plane
        self.algorithm = algorithm
        self.settings = settings
        self.vertices = outcome.vertices
        self.distances = outcome.distances
        self.measured: dict[str, Any] = {}  # Answers that several callers share. So do copies.

    def __copy__(self) -> "Simplified":
        other = type(self).__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        """The settings may have marks for the fixes of other tracks too."""
        state = vars(self) | {"_points": self.plane, "measured": {}}
        if hasattr(keep := self.settings.keep, "only"):
            state["settings"] = self.settings._replace(keep=keep.only(self.source))
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"measured": {}, **state})

    @property
    def source(self) -> Track | None:
        """The input, unless it was a bare array."""
        return self._given

    @cached_property
    def plane(self) -> Plane:
        return self._points if isinstance(self._points, Plane) else flat(self._points)

    @cached_property
    def xy(self) -> Floats:
        """(m, 2): the vertices on the plane."""
        return vertex_positions(self.vertices)

    @property
    def input_xy(self) -> Floats:
        """(n, 2): the input points on the same plane."""
        return self.plane.xy

    @cached_property
    def indices(self) -> Ints:
        """(m,): each vertex's input index, or -1 for a made one such as a patch point."""
        return self.vertices["point"].copy()

    @cached_property
    def segment_of(self) -> Ints:
        """(n,): for each input point, the k such that vertices k and k + 1 represent it."""
        if len(self.vertices) == 1:
            return np.zeros(1, np.int64)
        counts = np.diff(self.vertices["last_point"][1:], prepend=-1)
        return np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def track(self) -> Track | None:
        """The simplified Track, with its times and other columns. None for a bare array.

        The column `interpolated` is true for the points that were made, not kept.
        """
        if (source := self.source) is None:
            return None
        places = Places(*self.places, self.indices < 0)
        track = track_at(source, places, *self.coordinates(), source.segment, flags=True)
        return inherit(track, source, places, copy(self))  # Itself would make a cycle.

    def coordinates(self) -> tuple[Floats, Floats]:
        """The vertices as the input has its points: in degrees, or on its plane."""
        if (source := self.source) is None:
            return self.xy[:, 0].copy(), self.xy[:, 1].copy()
        made, x, y = self.indices < 0, source.x[self.indices], source.y[self.indices]
        if source.is_planar:
            x[made], y[made] = self.xy[made].T
        elif made.any():
            x[made], y[made] = self.on_ground(np.flatnonzero(made))
            if source.x.max() > 180:  # The source counts longitude from 0 to 360.
                x[made] %= 360
        if self.decimals is not None:
            scale = 10.0 ** self.decimals[short := np.flatnonzero(self.decimals >= 0)]
            x[short], y[short] = (np.rint(axis[short] * scale) / scale for axis in (x, y))
        return x, y

    def on_ground(self, which: Ints) -> Floats:
        """(2, k): some vertices' longitudes and latitudes, each of which is worked out once."""
        if (known := self.measured.get("ground")) is None:
            known = self.measured["ground"] = np.full((2, len(self)), np.nan)
        if len(new := which[np.isnan(known[:, which]).any(axis=0)]):
            known[:, new] = self.plane.to_ground(self.xy[new], self.vertices["after_point"][new])
        return known[:, which]

    def with_vertices(
        self, vertices: Records, axes: Floats | None = None, decimals: Ints | None = None
    ) -> "Simplified":
        """Another output for the same input and settings. `axes` are its coordinates, if known."""
        outcome = Outcome(vertices, self.distances)
        other = Simplified(self.source, self.plane, self.algorithm, self.settings, outcome)
        other.decimals, other.measured["ground"] = decimals, axes
        return other

    @property
    def places(self) -> tuple[Ints, Ints, Floats]:
        """For each vertex: the input points before and after it, and how far between it lies."""
        return tuple(self.vertices[field] for field in ("before_point", "after_point", "share"))

    def as_track(self) -> Track:
        """`track`, which for a bare array is a planar one."""
        return self.track or Track.planar(
            self.xy[:, 0], self.xy[:, 1], columns={FLAG: self.indices < 0}
        )

    def __len__(self) -> int:
        """The number of vertices."""
        return len(self.vertices)


class Listed(Simplified):
    """For one of a list of arrays. It has a `track`, built when first asked for."""

    @cached_property
    def source(self) -> Track:
        return Track.planar(*self.input_xy.T)


def unsimplified(track: Track, algorithm: Algorithm, settings: Settings) -> Simplified:
    """A result that has every point, with no run behind it."""
    plane, vertices = plane_of(track, settings.zeta), np.zeros(len(track), VERTEX)
    vertices["x"], vertices["y"] = plane.xy.T
    for field in ("point", "last_point", "before_point", "after_point"):
        vertices[field] = np.arange(len(track))
    return Simplified(track, plane, algorithm, settings, Outcome(vertices, 0))


class Vertices(NamedTuple):
    """Those of several results, end to end. The places count through a collection's points."""

    before: Ints
    after: Ints
    share: Floats
    made: np.ndarray
    x: Floats  # As `Simplified.coordinates` gives them.
    y: Floats
    tracks: Ints  # For each result, its track's number,
    sizes: Ints  # and how many vertices it has.


@dataclass(frozen=True, eq=False)
class Recording:
    """A run, and the steps that led to its result."""

    result: Simplified
    steps: Records

    def __len__(self) -> int:
        return len(self.steps)


def vertex_positions(vertices: Records) -> Floats:
    """(m, 2) coordinates from vertex records."""
    xy = np.empty((len(vertices), 2))
    xy[:, 0], xy[:, 1] = vertices["x"], vertices["y"]
    return xy
