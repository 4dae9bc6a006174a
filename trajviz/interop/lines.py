"""Shapely lines, alone or as the rows of a GeoDataFrame."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.errors import InputError
from trajviz.interop.origin import Origin, to_wgs84
from trajviz.model.result import Simplified
from trajviz.model.track import Track

_LINES = ("LineString", "LinearRing", "MultiLineString")


class LineOrigin(Origin):
    """A track for each line. The parts of a MultiLineString are its segments, with columns z and m.

    With a `crs` the lines are on the ground, unless they are to stay `in_its_plane`.
    """

    def __init__(
        self,
        lines: Sequence[Any],
        *,
        is_one: bool,
        crs: Any = None,
        names: Sequence[Any] = (),
        in_its_plane: bool = False,
    ) -> None:
        import shapely

        on_ground = crs is not None and not in_its_plane
        self.crs, self.transformer = crs, to_wgs84(crs) if on_ground else None
        self._coordinates: list[Floats] = []
        self.owners: list[int] = []  # For each track, which of the lines it is part of.
        tracks = []
        for owner, line in enumerate(lines):
            if line is not None and line.geom_type not in _LINES:
                raise InputError(
                    f"Expected a LineString or MultiLineString; got a {line.geom_type}. Pass only "
                    f"lines, or a GeoDataFrame of only points. For a polygon, pass its boundary."
                )
            parts = [part for part in shapely.get_parts(line) if not part.is_empty]
            for segment, part in enumerate(parts):
                points = shapely.get_coordinates(part, include_z=part.has_z, include_m=part.has_m)
                x, y = points[:, 0], points[:, 1]
                if self.transformer:
                    x, y = self.transformer.transform(x, y)
                build = Track if on_ground else Track.planar
                name = str(names[owner] if len(names) else owner)
                extras = ("z" if part.has_z else "") + ("m" if part.has_m else "")
                columns = dict(zip(extras, points[:, 2:].T, strict=True)) or None
                tracks.append(build(x, y, name=name, columns=columns, segment=segment))
                self._coordinates.append(points[:, :2])
                self.owners.append(owner)
        if not tracks:
            raise InputError("The geometry is empty, so there are no points to simplify.")
        super().__init__(tracks, is_one=is_one)

    def only(self, parts: list[int]) -> Self:
        other = super().only(parts)
        other._coordinates = [self._coordinates[part] for part in parts]
        other.owners = [self.owners[part] for part in parts]
        return other

    def own_xy(self, part: int) -> Floats:
        return self._coordinates[part]

    def heights(self, result: Simplified) -> Floats | None:
        columns = result.as_track().columns
        return columns["z"].to_numpy() if "z" in columns else None

    def measures(self, result: Simplified) -> Floats | None:
        columns = result.as_track().columns
        return columns["m"].to_numpy() if "m" in columns else None


class LineRowsOrigin(LineOrigin):
    """A GeoDataFrame with a line in each row. It comes back with the same rows."""

    def __init__(self, frame: Any, track_id: str | None) -> None:
        headers = [str(header) for header in frame.columns]
        if track_id and track_id not in headers:
            raise InputError(f"There is no column {track_id!r}. Choose one of: {headers}.")
        names = frame.iloc[:, headers.index(track_id)] if track_id else frame.index
        self._frame = frame.copy()
        super().__init__(
            frame.geometry.tolist(),
            is_one=False,
            crs=frame.crs,
            names=list(names),
            in_its_plane=frame.crs is not None and not frame.crs.is_geographic,
        )
        self._without_lines = np.setdiff1d(np.arange(len(frame)), self.owners)

    def only(self, parts: list[int]) -> Self:
        other = super().only(parts)
        rows = np.union1d(other.owners, self._without_lines)
        other._frame, other.owners = (
            self._frame.take(rows),
            np.searchsorted(rows, other.owners).tolist(),
        )
        other._without_lines = np.searchsorted(rows, self._without_lines)
        return other

    def geodataframe(self, results: Sequence[Simplified]) -> Any:
        import shapely

        parts = defaultdict(list)
        for result, line in zip(results, self.lines(results), strict=True):
            parts[self.owners[self.part(result)]].append(line)
        lines = self._frame.geometry.array.copy()
        for row, own in parts.items():
            is_multiple = lines[row].geom_type == "MultiLineString"
            lines[row] = shapely.multilinestrings(own) if is_multiple else own[0]
        frame = self._frame.copy()
        frame[frame.active_geometry_name] = lines
        # A row without a line has no result, and stays. One whose results were left out goes.
        return frame.iloc[np.union1d(list(parts), self._without_lines)]
