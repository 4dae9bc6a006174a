"""Measures the steps between a table's rows, roughly, to judge which rows make one journey."""

import math
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.model.projection import EARTH_RADIUS

DEGREE = math.radians(EARTH_RADIUS)  # Metres.
_BLOCK = 16_384  # Rows. So many stay in the processor's cache.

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
        if max(east.max(initial=0), -east.min(initial=0)) > 180:
            east -= 360 * np.rint(east / 360)
        east *= DEGREE * np.cos(self.y[end].astype(np.float32) * np.float32(np.pi / 180))
        north *= DEGREE
        return east, north

    def metres(self, start: Some, end: Some) -> Floats:
        """The distances from some rows to others."""
        east, north = self.shifts(start, end)
        east *= east
        north *= north
        east += north
        return np.sqrt(east, out=east)

    def lengths(self) -> Floats:
        """Metres from each row to the next."""
        starts = range(0, max(len(self.x) - 1, 1), _BLOCK)
        blocks = (self.at(slice(start, start + _BLOCK + 1)) for start in starts)
        return np.concatenate([rows.metres(slice(None, -1), slice(1, None)) for rows in blocks])

    def durations(self) -> Floats:
        """Seconds from each row to the next, or NaN."""
        if self.time is None:
            return np.full(len(self.x) - 1, np.nan)
        seconds: Floats = np.diff(self.time.view(np.int64)).astype(float)
        seconds /= 1e9
        is_missing = np.isnat(self.time)
        if is_missing.any():
            seconds[is_missing[1:] | is_missing[:-1]] = np.nan
        return seconds


def tick_of(durations: Floats) -> float:
    """The clock's finest step. Rows that share a time may be so far apart in truth."""
    return float(durations[durations > 0].min(initial=np.inf))
