"""What a simplification returns."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Algorithm, Floats, Ints, Outcome, Records, Settings
from trajviz.errors import InputError
from trajviz.model.interpolation import FLAG, flag_made, rows_between, times_between
from trajviz.model.projection import Plane, flat
from trajviz.model.track import Track

if TYPE_CHECKING:
    from trajviz.interop.origin import Origin


class _Convertible:
    """The ways back to other libraries. What came from one returns with its own names and CRS."""

    def to_frame(self) -> pd.DataFrame:
        """A pandas DataFrame with one row a vertex."""
        return self._convert("frame")

    def to_geodataframe(self) -> Any:
        """A GeoDataFrame of points, or of lines if the input was one of lines."""
        return self._convert("geodataframe")

    def _results(self) -> "Sequence[Result]":
        raise NotImplementedError

    def _convert(self, form: str) -> Any:
        from trajviz.interop.origin import Origin

        if not (results := self._results()):
            raise InputError("There are no results to convert.")
        origin = results[0]._origin
        if origin is None or any(result._origin is not origin for result in results):
            origin = Origin([], is_one=False)
        return getattr(origin, form)(results)


class Result(_Convertible):
    """A simplified track. Its arrays are worked out when first asked for."""

    # For input from another library: what it was, and which of its tracks this is.
    _origin: "Origin | None" = None
    _part = 0

    def __init__(
        self,
        source: Track | None,
        plane: Plane | Floats,
        algorithm: Algorithm,
        settings: Settings,
        outcome: Outcome,
    ) -> None:
        self._given, self._points = source, plane
        self._algorithm = algorithm
        self._settings = settings
        self._vertices = outcome.vertices
        self._distances = outcome.distances

    @property
    def _source(self) -> Track | None:
        return self._given

    @cached_property
    def _plane(self) -> Plane:
        return self._points if isinstance(self._points, Plane) else flat(self._points)

    @cached_property
    def xy(self) -> Floats:
        """(m, 2): the vertices on the plane."""
        return vertex_positions(self._vertices)

    @property
    def input_xy(self) -> Floats:
        """(n, 2): the input points on the same plane."""
        return self._plane.xy

    @cached_property
    def indices(self) -> Ints:
        """(m,): each vertex's input index, or -1 for a made one such as a patch point."""
        return self._vertices["point"].copy()

    @cached_property
    def segment_of(self) -> Ints:
        """(n,): for each input point, the k such that vertices k and k + 1 represent it."""
        if len(self._vertices) == 1:
            return np.zeros(1, np.int64)
        counts = np.diff(self._vertices["last_point"][1:], prepend=-1)
        return np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def track(self) -> Track | None:
        """The simplified Track, with its times and other columns. None for a bare array.

        The column `interpolated` is true for the points that were made, not kept.
        """
        source, vertices = self._source, self._vertices
        if source is None:
            return None
        made = self.indices < 0
        x, y = source.x[self.indices], source.y[self.indices]
        if source.is_planar:
            x[made], y[made] = self.xy[made].T
        elif made.any():
            x[made], y[made] = self._plane.to_ground(self.xy[made], vertices["after_point"][made])
            if source.x.max() > 180:  # The source counts longitude from 0 to 360.
                x[made] %= 360
        time = None if source.time is None else times_between(source.time, *self._places)
        build = Track.planar if source.is_planar else Track
        columns = flag_made(rows_between(source.columns, *self._places), made)
        return build(x, y, time, source.name, columns=columns, segment=source.segment)

    @property
    def report(self) -> list[str]:
        """For a data frame: a sentence for each thing left out, reordered or assumed."""
        return list(self._origin.report) if self._origin else []

    def to_shapely(self) -> Any:
        """A LineString, with z if the track has heights."""
        return self._convert("lines")[0]

    def to_movingpandas(self) -> Any:
        """A MovingPandas Trajectory."""
        return self._convert("trajectories")[0]

    def _results(self) -> "Sequence[Result]":
        return [self]

    @property
    def _places(self) -> tuple[Ints, Ints, Floats]:
        """For each vertex: the input points before and after it, and how far between it lies."""
        return tuple(self._vertices[field] for field in ("before_point", "after_point", "share"))

    def _as_track(self) -> Track:
        """`track`, which for a bare array is a planar one."""
        return self.track or Track.planar(
            self.xy[:, 0], self.xy[:, 1], columns={FLAG: self.indices < 0}
        )

    def __len__(self) -> int:
        """The number of vertices."""
        return len(self._vertices)

    def __repr__(self) -> str:
        return (
            f"<Result of {self._algorithm.label} at ζ = {self._settings.zeta:g}: "
            f"{len(self.input_xy):,} points to {len(self):,}>"
        )


class ListedResult(Result):
    """The result for one of a list of arrays. It has a `track`, built when first asked for."""

    @cached_property
    def _source(self) -> Track:
        return Track.planar(*self.input_xy.T)


class Results(list[Result], _Convertible):
    """A Result for each of several tracks. `report` says what reading left out or assumed."""

    def __init__(self, results: Iterable[Result] = (), report: Iterable[str] = ()) -> None:
        super().__init__(results)
        self.report = list(report)

    def to_shapely(self) -> Any:
        """A MultiLineString with a part for each result."""
        return self._convert("multiline")

    def to_movingpandas(self) -> Any:
        """A MovingPandas TrajectoryCollection."""
        return self._convert("collection")

    def _results(self) -> Sequence[Result]:
        return self

    def __repr__(self) -> str:
        points, kept = sum(len(result.input_xy) for result in self), sum(map(len, self))
        tracks = f"{len(self):,} track{'s' * (len(self) != 1)}"
        return "\n".join([f"<Results for {tracks}: {points:,} points to {kept:,}>", *self.report])


def vertex_positions(vertices: Records) -> Floats:
    """(m, 2) coordinates from vertex records."""
    xy = np.empty((len(vertices), 2))
    xy[:, 0], xy[:, 1] = vertices["x"], vertices["y"]
    return xy
