"""Builds a MovingPandas Trajectory that has every vertex of a result."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from trajviz.errors import InputError
from trajviz.model.result import Simplified


def build_trajectory(
    movingpandas: Any, points: Any, result: Simplified, label: Any, id_column: str | None, zone: Any
) -> Any:
    """`points` is indexed by times without a zone, as MovingPandas keeps them, in `zone`."""
    track = result.as_track()
    if len(points) < 2:
        raise InputError(f"MovingPandas needs two points or more; got {track!r}. Leave it out.")
    if not points.index.is_monotonic_increasing:
        raise InputError(
            f"The times of {track!r} run backwards, and MovingPandas would reorder its points. "
            f"Sort it by time before simplifying, in UTC if the clocks change."
        )
    if not points.index.is_unique:
        points = points.set_index(_spread(points.index, result.indices < 0))
    with warnings.catch_warnings():  # pandas warns MovingPandas, and our caller can do nothing.
        warnings.simplefilter("ignore", pd.errors.PandasChangeWarning)
        trajectory = movingpandas.Trajectory(points.copy(), label, traj_id_col=id_column, crs=None)
    trajectory.df_orig_tz = zone
    return trajectory


def _spread(times: pd.DatetimeIndex, made: np.ndarray) -> pd.DatetimeIndex:
    """Move equal times a microsecond apart, as MovingPandas drops all but the first of them."""
    ticks = times.as_unit("ns").asi8.copy()
    for point in np.flatnonzero(made[:-1])[::-1]:  # A made point gives way to the next one.
        ticks[point] = max(min(ticks[point], ticks[point + 1] - 1000), ticks[point - 1])
    steps = 1000 * np.arange(len(ticks))
    ticks = np.maximum.accumulate(ticks - steps) + steps
    return pd.DatetimeIndex(ticks.view("M8[ns]"), name=times.name)
