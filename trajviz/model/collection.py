"""Many tracks as one set of columns, with the offsets at which they begin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.model.columns import ELEVATION, numbers_of, plain_name
from trajviz.model.coordinates import read_only
from trajviz.model.lazy import pd
from trajviz.model.track import Track, view_of


@dataclass(eq=False)
class Collection:
    """The points are checked and read-only. Each track is a view, made when it is asked for."""

    x: Floats
    y: Floats
    time: np.ndarray | None
    offsets: Ints  # Where each track begins, and the last one ends.
    is_planar: bool
    labels: Sequence[str]  # Of the journeys.
    journeys: Ints  # For each track, the journey that it is, or is a segment of.
    table: pd.DataFrame  # The other columns, in which point i has the row `rows[i]`.
    rows: Ints | None  # None if that is row i.
    # A caller's frame, if the points are in its memory. While this shallow copy lasts, pandas
    # leaves that memory alone. A track may last longer, and so gets a copy.
    lender: pd.DataFrame | None = None
    made: dict[int, Track] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.journeys)

    @cached_property
    def segments(self) -> Ints:
        """Each track's `segment`."""
        numbers, is_first = np.arange(len(self)), np.diff(self.journeys, prepend=-1) != 0
        return numbers - np.maximum.accumulate(numbers * is_first)

    def span(self, number: int) -> slice:
        """A track's points among them all."""
        return slice(self.offsets.item(number), self.offsets.item(number + 1))

    def track(self, number: int) -> Track:
        """Always the same object."""
        if number not in self.made:
            span = self.span(number)
            time = None if self.time is None else self._part(self.time, span)
            if time is not None and np.isnat(time[0]) and np.isnat(time).all():
                time = None
            rows = span if self.rows is None else self.rows[span]
            view = view_of(
                self._part(self.x, span),
                self._part(self.y, span),
                time,
                self.labels[self.journeys[number]],
                partial(_rows_of, self.table, rows) if len(self.table.columns) else None,
                is_planar=self.is_planar,
                segment=self.segments.item(number),
            )
            self.made.setdefault(number, view)
        return self.made[number]

    def _part(self, values: np.ndarray, span: slice) -> np.ndarray:
        return values[span] if self.lender is None else read_only(values[span].copy())

    def seconds(self, first: int, stop: int) -> Floats | None:
        """The times of some tracks' points, as seconds since each one's first known time."""
        if self.time is None:
            return None
        offsets = self.offsets[first : stop + 1]
        origins = self.time[offsets[:-1]]
        for late in np.flatnonzero(np.isnat(origins)).tolist():
            own = self.time[self.span(first + late)]
            origins[late] = own[np.isnat(own).argmin()]
        times = self.time[offsets[0] : offsets[-1]]
        return (times - origins.repeat(np.diff(offsets))) / np.timedelta64(1, "s")

    @property
    def has_plain_heights(self) -> bool:
        """Whether at most one column could have the heights, which is then every track's."""
        return sum(plain_name(name) in ELEVATION for name in self.table.columns) <= 1

    @cached_property
    def _all_heights(self) -> Floats | None:
        whole = view_of(self.x, self.y, None, "", lambda: self.table, is_planar=True, segment=0)
        return numbers_of(whole, "elevation")

    def heights(self, points: slice) -> Floats | None:
        """The heights of some points, if the collection `has_plain_heights` and has any."""
        if self._all_heights is None:
            return None
        return self._all_heights[points if self.rows is None else self.rows[points]]

    def tracks(self) -> list[Track]:
        """All of them."""
        return [self.track(number) for number in range(len(self))]


def _rows_of(table: pd.DataFrame, rows: Ints | slice) -> pd.DataFrame:
    return table.iloc[rows].reset_index(drop=True)
