"""Which rows of a long line, or of many marks, a map needs for the part that is in view.

A line is (n, 2) map coordinates, with rows of NaN where it breaks.
A box is (left, bottom, right, top).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import kernel
from trajviz.model.coordinates import read_only

_GRAINS = 3000  # Across a box. One is less than a pixel.
_COARSER = 1.4  # The least that a grain grows by, while too many rows are left.


class Cut(NamedTuple):
    """Rows of a line in rising order. Where `is_break`, the row stands for a part left out."""

    rows: Ints
    is_break: np.ndarray
    is_thinned: bool  # Whether points inside the box were left out too.


def cut_line(line: Floats, box: Sequence[float], most: int) -> Cut:
    """Every edge that may cross the box, or if that takes more than `most` rows, their outline.

    >>> line = np.array([(0.0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (5, 0)])
    >>> cut_line(line, (1.5, -1, 2.5, 1), 10)
    Cut(rows=array([1, 2, 3, 4]), is_break=array([False, False, False,  True]), is_thinned=False)
    """
    left, bottom, right, top = map(float, box)
    line, size = read_only(line), max(right - left, top - bottom)
    rows = _clip(line, left, bottom, right, top)
    is_thinned, grain = len(rows) > most, size / _GRAINS
    while len(rows) > most and grain < 2 * size:
        rows = _thin(line, rows, grain)
        grain *= max(_COARSER, min(len(rows) / most, 8))
    return Cut(np.abs(rows), rows < 0, is_thinned)


@kernel
def _clip(line: Floats, left: float, bottom: float, right: float, top: float) -> Ints:
    """The rows of the edges whose boxes meet this one. A break is its row, negated."""
    rows, count, is_drawing = np.empty(len(line), np.int64), 0, False
    for i in range(len(line)):
        x, y, is_needed = line[i, 0], line[i, 1], False
        for other in (max(i - 1, 0), min(i + 1, len(line) - 1)):
            ox, oy = (x, y) if math.isnan(line[other, 0]) else (line[other, 0], line[other, 1])
            across = ((x >= left) | (ox >= left)) & ((x <= right) | (ox <= right))
            is_needed |= across & ((y >= bottom) | (oy >= bottom)) & ((y <= top) | (oy <= top))
        is_needed &= not math.isnan(x)
        if is_needed or is_drawing:
            rows[count] = i if is_needed else -i
            count += 1
        is_drawing = is_needed
    return rows[:count]


@kernel
def _thin(line: Floats, rows: Ints, grain: float) -> Ints:
    """Drop, in place, the rows within a grain of the last one kept. Ends and breaks stay."""
    count, previous = 0, -1
    for k, row in enumerate(rows):
        if row >= 0 and previous >= 0 and k + 1 < len(rows) and rows[k + 1] >= 0:
            dx, dy = line[row, 0] - line[previous, 0], line[row, 1] - line[previous, 1]
            if dx * dx + dy * dy < grain * grain:
                continue
        rows[count] = previous = row
        count += 1
    return rows[:count]


def cut_marks(marks: Floats, box: Sequence[float], most: int) -> tuple[Floats, bool]:
    """The marks in the box, and whether they were so many as to be thinned to one a grid cell."""
    low, high = np.array(box[:2]), np.array(box[2:])
    marks = marks[((marks >= low) & (marks <= high)).all(axis=1)]
    if len(marks) <= most:
        return marks, False
    across = math.isqrt(most)
    cells = ((marks - low) / ((high - low).max() or 1.0) * (across - 1)).round().astype(np.int64)
    return marks[np.unique(cells @ [across, 1], return_index=True)[1]], True
