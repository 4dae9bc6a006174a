"""Measures the steps between a table's rows, roughly, to judge which rows make one journey."""

from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.model.projection import EARTH_RADIUS

_DEGREE = np.radians(EARTH_RADIUS)  # Metres.

Some = Ints | slice


class Rows(NamedTuple):
    """Where and when each row is. A plane's unit is taken for a metre."""

    x: Floats
    y: Floats
    time: np.ndarray | None
    is_planar: bool

    def at(self, some: Some) -> "Rows":
        """Some of them, in that order."""
        time = None if self.time is None else self.time[some]
        return Rows(self.x[some], self.y[some], time, self.is_planar)

    def shifts(self, start: Some, end: Some) -> tuple[Floats, Floats]:
        """Metres east and north, from some rows to others."""
        east = self.x[end] - self.x[start]
        north = self.y[end] - self.y[start]
        if self.is_planar:
            return east, north
        east -= 360 * np.rint(east / 360)
        squeeze = np.cos(np.radians(self.y[end] - north / 2, dtype=np.float32))
        return east * squeeze * _DEGREE, north * _DEGREE

    def metres(self, start: Some, end: Some) -> Floats:
        """The distances from some rows to others."""
        east, north = self.shifts(start, end)
        return np.sqrt(east * east + north * north)

    def lengths(self) -> Floats:
        """Metres from each row to the next."""
        return self.metres(slice(None, -1), slice(1, None))

    def durations(self) -> Floats:
        """Seconds from each row to the next, or NaN."""
        if self.time is None:
            return np.full(len(self.x) - 1, np.nan)
        return np.diff(self.time) / np.timedelta64(1, "s")


def tick_of(durations: Floats) -> float:
    """The clock's finest step. Rows that share a time may be so far apart in truth."""
    return float(durations[durations > 0].min(initial=np.inf))
