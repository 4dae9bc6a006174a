"""Reads the points of a long XML file a column at a time, from one example of each pattern."""

import re
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from trajviz.io import limits
from trajviz.io.xml_runs import SLOT, Runs, gather

_SLOT = re.compile(rf"{SLOT}\d+")


class Examples:
    """`outline` is the text with each run cut down to its examples. A reader parses that.

    It says what it makes of each example, and `table` then gives the same for every point.
    """

    def __init__(self, text: bytes, runs: Runs) -> None:
        self._text, self._runs = text, runs
        self._shown: list[tuple[int, int, int]] = []  # A pattern, and its run's first and stop.
        pieces, done = list[bytes](), 0
        for first, stop in pairwise(runs.cuts.tolist()):
            kinds = pd.unique(runs.kinds[first:stop]).tolist()
            pieces += (text[done : runs.spans[first, 0]], *map(runs.example, kinds))
            self._shown += ((kind, first, stop) for kind in kinds)
            done = runs.spans[stop - 1, 1]
        self.outline = b"".join([*pieces, text[done:]])
        self._fixes: dict[tuple[tuple[str, Any], ...], int] = {}
        self._fix_of, self._heard = np.full(len(runs.kinds), -1, np.int32), 0

    def hear(self, fix: dict[str, Any]) -> int:
        """Take the next example's values. Returns how many points it stands for."""
        others = (*fix, *(cell for cell in fix.values() if cell and not _SLOT.fullmatch(cell)))
        if self._heard == len(self._shown) or any(SLOT in text for text in others):
            raise Unlike
        (kind, first, stop), self._heard = self._shown[self._heard], self._heard + 1
        own = self._runs.kinds[first:stop] == kind
        self._fix_of[first:stop][own] = self._fixes.setdefault(tuple(fix.items()), len(self._fixes))
        return int(own.sum())

    def table(self) -> pd.DataFrame:
        """A row for each point, of text."""
        if self._heard < len(self._shown):
            raise Unlike
        runs, fixes = self._runs, list(map(dict, self._fixes))
        keys = dict.fromkeys(key for fix in fixes for key in fix)
        limits.check_points(len(runs.kinds), len(keys))
        sizes = np.array([len(pattern) - 1 for pattern in runs.patterns])[runs.kinds]
        firsts = sizes.cumsum() - sizes
        columns = {key: self._column([fix.get(key) for fix in fixes], firsts) for key in keys}
        return pd.DataFrame(columns, copy=False)

    def _column(self, cells: list[str | None], firsts: np.ndarray) -> pd.Series:
        """Each of the fixes has a slot's number for this column, or a text of its own, or none."""
        slots = np.array([int(c[1:]) if c and c[0] == SLOT else -1 for c in cells])[self._fix_of]
        wanted = np.where(slots < 0, -1, firsts + slots)
        joined, offsets = gather(np.frombuffer(self._text, np.uint8), self._runs.values, wanted)
        buffers = pa.py_buffer(offsets), pa.py_buffer(joined)
        column = pd.Series(pa.LargeStringArray.from_buffers(len(slots), *buffers), dtype="str")
        if (slots < 0).any():
            column = column.mask(slots < 0, pd.Series(pd.array(cells, "str").take(self._fix_of)))
        return column


class Unlike(Exception):
    """The parser did not find the very points that the patterns did."""
