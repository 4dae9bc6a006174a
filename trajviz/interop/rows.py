"""Tracks whose points are the rows of the caller's table. Results come back as such rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Floats, Ints
from trajviz.engine.marks import Marks
from trajviz.interop.origin import Origin
from trajviz.interop.written_times import shift_times
from trajviz.io.writers.plain import distinct
from trajviz.model.interpolation import flag_made, rows_between
from trajviz.model.result import Simplified


class RowOrigin(Origin):
    """A subclass finds the tracks, and fills these in. Columns go by their position."""

    table: pd.DataFrame
    rows: list[Ints]  # For each track, the row of each point.
    coordinates: Floats  # (rows, 2), as the caller gave them.
    axes: dict[int, int]  # The columns that hold a coordinate, with 0 for x and 1 for y.
    time_columns: Sequence[int] = ()
    was_split = False

    def own_xy(self, part: int) -> Floats:
        return self.coordinates[self.rows[part]]

    def share_out(self, marks: Marks) -> Marks:
        """The caller counts rows, which reading has since grouped and sorted."""
        marks.check_against(len(self.table), "row")
        is_marked = np.zeros(len(self.table), bool)
        is_marked[marks.indices] = True
        own = (np.flatnonzero(is_marked[rows]) for rows in self.rows)
        return replace(marks, each=dict(zip(self.tracks, own, strict=True)))

    def vertex_rows(self, results: Sequence[Simplified]) -> pd.DataFrame:
        """The caller's rows for kept points, and rows in between for made ones."""
        places = [(self.rows[self.part(result)], *result.places) for result in results]
        before = np.concatenate([rows[first] for rows, first, _, _ in places])
        after = np.concatenate([rows[last] for rows, _, last, _ in places])
        share = np.concatenate([part for *_, part in places])
        table = rows_between(self.table, before, after, share)
        made = np.concatenate([result.indices < 0 for result in results])
        if made.any():
            xy = np.concatenate([self.xy(result) for result in results])
            for position, axis in self.axes.items():  # A made point needs all of float64.
                table.isetitem(position, xy[:, axis])
            self._time_made_rows(table, results, before, made)
        if self.was_split:
            segments = [self.tracks[self.part(result)].segment for result in results]
            (name,) = distinct(["segment"], "{}_{}", [str(header) for header in table.columns])
            table[name] = np.repeat(segments, [len(result) for result in results])
        index = self.table.index
        if isinstance(index, pd.DatetimeIndex | pd.MultiIndex) or index.name is not None:
            levels = index.set_names(list(range(index.nlevels))).to_frame(index=False)
            levels = rows_between(levels, before, after, share)
            labels = pd.MultiIndex.from_frame(levels, names=index.names)
            table.index = labels if index.nlevels > 1 else labels.get_level_values(0)
        return flag_made(table, made)

    def _time_made_rows(
        self, table: pd.DataFrame, results: Sequence[Simplified], before: Ints, made: np.ndarray
    ) -> None:
        columns = list(self.time_columns)
        if not columns or (len(columns) == 1 and table.dtypes.iloc[columns[0]].kind in "mMf"):
            return
        earlier, wanted = [], []
        for result in results:
            times, own = self.tracks[self.part(result)].time, result.as_track().time
            untimed = np.full(len(result), "NaT", "M8[ns]")
            earlier.append(untimed if times is None else times[result.places[0]])
            wanted.append(untimed if own is None else own)
        cells = self.table.iloc[before[made], columns]
        shifted = shift_times(cells, np.concatenate(earlier)[made], np.concatenate(wanted)[made])
        for position, values in zip(columns, shifted, strict=False):
            column: Any = table.iloc[:, position]
            is_category = isinstance(column.dtype, pd.CategoricalDtype)
            column = column.astype(column.cat.categories.dtype) if is_category else column.copy()
            column.iloc[np.flatnonzero(made)] = pd.Series(values, dtype=column.dtype).array
            table.isetitem(position, column)
