"""MovingPandas trajectories, which are in time order and apart already."""

from typing import Any, Self

import numpy as np
import pandas as pd

from trajviz.errors import InputError
from trajviz.interop.origin import optional
from trajviz.interop.points import GeometryOrigin
from trajviz.interop.trajectories import build_trajectory
from trajviz.model.result import Simplified
from trajviz.model.track import Track


class MovingOrigin(GeometryOrigin):
    """A track for each trajectory. Each comes back with its ids, columns and time zone."""

    def __init__(self, trajectories: list[Any], *, is_one: bool) -> None:
        if not trajectories:
            raise InputError("The collection is empty, so there are no points to simplify.")
        if any(trajectory.crs != trajectories[0].crs for trajectory in trajectories):
            raise InputError("The trajectories differ in CRS. Give them one, with to_crs().")
        self._trajectories = list(trajectories)
        frame = pd.concat([_points(trajectory) for trajectory in trajectories])
        others = self.locate(frame)
        self.table = pd.DataFrame(frame)
        self.offsets = np.cumsum([0, *(len(trajectory.df) for trajectory in trajectories)])
        tracks = []
        for part, trajectory in enumerate(trajectories):
            x, y = self.coordinates[rows := self.rows(part)].T
            x, y = self.transformer.transform(x, y) if self.transformer else (x, y)
            # MovingPandas keeps local time, and has lost which side of a clock change it was.
            times = trajectory.df.index.tz_localize(
                trajectory.df_orig_tz, ambiguous=True, nonexistent="shift_forward"
            )
            columns = others.iloc[rows].drop(columns=trajectory.get_traj_id_col(), errors="ignore")
            build = Track if self.on_ground else Track.planar
            tracks.append(build(x, y, times, str(trajectory.id), columns=columns))
        super().__init__(tracks, is_one=is_one)

    def only(self, parts: list[int]) -> Self:
        other = super().only(parts)
        other._trajectories = [self._trajectories[part] for part in parts]
        return other

    def trajectory(self, movingpandas: Any, result: Simplified, points: Any, name: str) -> Any:
        old = self._trajectories[self.part(result)]
        points = points.drop(columns=self.table.columns.difference(old.df.columns), errors="ignore")
        new = build_trajectory(
            movingpandas, points, result, old.id, old.get_traj_id_col(), old.df_orig_tz
        )
        new.obj_id, new.parent = old.obj_id, old.parent
        return new


def _points(trajectory: Any) -> Any:
    """One built from x and y has no geometry yet, and asking it for that would change it."""
    frame = trajectory.df
    if not frame.geometry.isna().all():
        return frame
    x, y = frame[trajectory.x], frame[trajectory.y]
    return frame.set_geometry(optional("geopandas").points_from_xy(x, y, crs=frame.crs))
