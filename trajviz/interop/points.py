"""A GeoDataFrame with a point in each row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Floats
from trajviz.interop.frames import ReadOrigin
from trajviz.interop.origin import optional, to_wgs84
from trajviz.interop.rows import RowOrigin
from trajviz.io.reading import Choices
from trajviz.io.writers.plain import distinct
from trajviz.model.result import Simplified


class GeometryOrigin(RowOrigin):
    """Rows whose positions are in a column of points. A geographic CRS puts them on the ground."""

    def locate(self, frame: Any) -> pd.DataFrame:
        """Note where the points are. Returns the columns that a Track should carry."""
        points, self.geometry, self.crs = frame.geometry, frame.active_geometry_name, frame.crs
        self.on_ground = self.crs is not None and self.crs.is_geographic
        self.transformer = to_wgs84(self.crs) if self.on_ground else None
        self.coordinates = np.column_stack([points.x, points.y])
        self.axes = {
            position: axis
            for position, (_, values) in enumerate(frame.items())
            for axis in (0, 1)
            if values.dtype.kind in "iuf"
            and np.array_equal(
                values.to_numpy(float, na_value=np.nan), self.coordinates[:, axis], equal_nan=True
            )
        }
        others = pd.DataFrame(frame).drop(columns=self.geometry)
        self._z = None
        if points.has_z.any():
            (self._z,) = distinct(["z"], "{}_{}", [str(header).lower() for header in frame.columns])
            others[self._z] = points.z.to_numpy()
        return others

    def heights(self, result: Simplified) -> Floats | None:
        return result.as_track().columns[self._z].to_numpy() if self._z else None

    def points(self, results: Sequence[Simplified]) -> Any:
        import shapely

        table = self.vertex_rows(results)
        made = np.concatenate([result.indices < 0 for result in results])
        xy = np.concatenate([self.xy(result) for result in results])[made]
        points = table[self.geometry].array.copy()
        new = shapely.points(xy)
        if self._z:
            z = np.concatenate([self.heights(result) for result in results])[made]
            new = np.where(np.isnan(z), new, shapely.points(*xy.T, z))
        points[made] = new
        table[self.geometry] = points
        return optional("geopandas").GeoDataFrame(table, geometry=self.geometry)

    def frame(self, results: Sequence[Simplified]) -> pd.DataFrame:
        points = self.points(results)
        table = pd.DataFrame(points).drop(columns=self.geometry)
        axes = dict(zip(("lon", "lat") if self.on_ground else "xy", "xy", strict=True))
        axes = {} if len(set(self.axes.values())) == 2 else axes
        axes |= {"z": "z"} if self._z else {}
        names = distinct(axes, "{}_{}", [str(header).lower() for header in table.columns])
        for name, axis in zip(names, axes.values(), strict=True):
            table[name] = getattr(points.geometry, axis).to_numpy()
        return table


class PointOrigin(GeometryOrigin, ReadOrigin):
    """Its times and track ids are found as a DataFrame's are."""

    def __init__(self, frame: Any, choices: Choices) -> None:
        others = self.locate(frame)
        # The reader gets x where the geometry was, so that the other columns keep their places.
        others.insert(frame.columns.get_loc(self.geometry), "geometry.x", self.coordinates[:, 0])
        others["geometry.y"] = self.coordinates[:, 1]
        if self.on_ground:
            crs = self.crs.to_wkt() if self.transformer else None
            choices = replace(choices, lon="geometry.x", lat="geometry.y", crs=crs)
        else:
            choices = replace(choices, x="geometry.x", y="geometry.y")
        self.read(frame, others, choices)
