"""A pandas DataFrame with a point in each row, read as a file's table is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from trajviz.interop.origin import Origin, to_wgs84
from trajviz.interop.rows import RowOrigin
from trajviz.interop.trajectories import build_trajectory
from trajviz.io.gaps import split_at_gaps
from trajviz.io.reading import Choices, Reading
from trajviz.io.table import layout_of, tracks_of
from trajviz.io.table.layout import plain
from trajviz.io.table.times import time_columns
from trajviz.model.result import Simplified

_ROW = "trajviz_row"  # Carried through the reader, which drops, groups and sorts rows.


class ReadOrigin(RowOrigin):
    """Rows whose tracks the table reader finds."""

    def read(self, frame: pd.DataFrame, readable: pd.DataFrame, choices: Choices) -> Choices:
        """Find the tracks in `readable`, which has `frame`'s columns first. Returns the layout."""
        readable = plain(readable)
        used, reading = layout_of(readable, choices), Reading("track", choices)
        tracks = tracks_of(readable.assign(**{_ROW: np.arange(len(readable))}), reading)
        if choices.split_gap is not None:
            tracks, self.was_split = split_at_gaps(tracks, choices.split_gap, reading.report), True
        self.table = pd.DataFrame(frame).copy(deep=False)
        self.rows = [track.columns.pop(_ROW).to_numpy() for track in tracks]
        own = {header: place for place, header in enumerate(readable.columns[: frame.shape[1]])}
        headers = time_columns(readable, used.time) if used.time else []
        self.time_columns = [own[header] for header in headers if header in own]
        self._time = readable[used.time].dtype if len(headers) == 1 else None, used.time or "time"
        self._ids = readable[used.track_id] if used.track_id else None
        self._id_column = frame.columns[own[used.track_id]] if used.track_id in own else None
        is_one = len(tracks) == 1 and not (used.track_id or self.was_split)
        Origin.__init__(self, tracks, is_one=is_one, report=reading.report)
        return used

    def trajectory(self, movingpandas: Any, result: Simplified, points: Any, name: str) -> Any:
        (dtype, header), track = self._time, self.tracks[self.part(result)]
        is_naive = dtype is not None and dtype.kind == "M" and not hasattr(dtype, "tz")
        zone = None if is_naive else getattr(dtype, "tz", "UTC")
        times = pd.DatetimeIndex(result.as_track().time, name=header, tz="UTC")
        points = points.drop(columns=self.table.columns[list(self.time_columns)], errors="ignore")
        points = points.set_index(times.tz_convert(zone).tz_localize(None))
        if name != track.name:  # One of several segments: the caller's id would not tell it apart.
            return build_trajectory(movingpandas, points, result, name, None, zone)
        label = name if self._ids is None else self._ids.iloc[self.rows[self.part(result)][0]]
        return build_trajectory(movingpandas, points, result, label, self._id_column, zone)


class FrameOrigin(ReadOrigin):
    """It comes back with its own columns, if two of them are the coordinates as plain numbers."""

    def __init__(self, frame: pd.DataFrame, choices: Choices) -> None:
        if frame.columns.tolist() == [0, 1] and choices == Choices():  # An array in a frame.
            choices = Choices(x="0", y="1", time="", track_id="")
        used = self.read(frame, frame, choices)
        headers = plain(frame.iloc[:1]).columns.tolist()
        places = [headers.index(used.lon or used.x), headers.index(used.lat or used.y)]
        self.axes = {}
        if all(frame.dtypes.iloc[place].kind in "iuf" for place in places):
            self.coordinates = frame.iloc[:, places].to_numpy(float, na_value=np.nan, copy=True)
            is_unchanged = all(
                np.array_equal(self.own_xy(part).T, (track.x, track.y))
                for part, track in enumerate(self.tracks)
            )
            if used.crs and not is_unchanged:
                self.crs, self.transformer = used.crs, to_wgs84(used.crs)
            if used.crs or is_unchanged:
                self.axes = {place: axis for axis, place in enumerate(places)}

    def frame(self, results: Sequence[Simplified]) -> pd.DataFrame:
        return self.vertex_rows(results) if self.axes else super().frame(results)
