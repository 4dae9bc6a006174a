"""Finds where a table starts, below whatever title or notes come first."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from trajviz.io.producers import HEADER_TAGS
from trajviz.io.reading import Reading
from trajviz.io.table import names
from trajviz.io.table.geometry import SHAPE
from trajviz.io.table.numbers import number_in, unguarded
from trajviz.io.table.units import units_in
from trajviz.plural import count

HEAD_ROWS = 300


class Start(NamedTuple):
    """The header's cells, which are none if there is no header, and the first row below."""

    header: list[str]
    body: int
    named: bool  # The header names a position.
    data: int  # How many of the rows looked at could hold a position.


def delimiter_of(line: str) -> str:
    """The commonest in one line, where there are no others to judge by."""
    return max(",;\t|", key=line.count)


def is_comment(row: list[str]) -> bool:
    """Whether a row starts as comments do."""
    return bool(row) and row[0].lstrip().startswith(("#", "//", "%"))


def filled(row: list[str]) -> int:
    """How many of a row's cells hold something."""
    return sum(bool(cell.strip()) for cell in row)


def untagged(row: list[str]) -> list[str]:
    """A header, or a row of units, without a first cell that only says which of those it is."""
    return row[1:] if _is_tagged(row) else row


def _is_tagged(row: list[str]) -> bool:
    return bool(row) and row[0].strip().upper() in HEADER_TAGS


def _numbers(row: list[str]) -> int:
    return sum(2 if SHAPE.match(cell) else not np.isnan(number_in(cell)) for cell in row[:60])


def start_of(rows: list[list[str]]) -> Start:
    """Where the table starts, judged from its first rows."""
    numbers = [_numbers(row) for row in rows]
    data = [n for n, found in enumerate(numbers) if found >= 2]
    ranks = [
        (filled(row), rank, -n)
        for n, row in enumerate(rows)
        if 2 * numbers[n] < filled(row) and (rank := names.position_rank(row))
    ]
    # A block of details, such as where the trip began, may have a small table of its own.
    while len(ranks) > 1:
        this, following = (-found[2] for found in ranks[:2])
        between = sum(this < n < following for n in data)
        if rows[this] == rows[following] or not 0 < between < sum(n > following for n in data):
            break
        del ranks[0]
    if ranks:
        # A title or a note may mention a position too, but in fewer cells, or with no data below.
        at = -max(ranks, key=lambda found: (bool(data) and -found[2] < data[-1], *found))[2]
        return Start(untagged(rows[at]), at + 1, True, sum(n > at for n in data))
    if not data:
        at = max(range(len(rows)), key=lambda n: filled(rows[n]), default=0)
        return Start(rows[at] if rows else [], at + 1, False, 0)
    width = np.median([filled(rows[n]) for n in data])
    full = [n for n in data if filled(rows[n]) > width / 2]
    first = next((n for n in full if not is_comment(rows[n])), full[0])
    above = [n for n in range(first) if not numbers[n] and filled(rows[n]) >= max(width - 1, 1)]
    above = [n for n in above if filled(rows[n]) >= min(width, 2)]
    if above:
        at = max(above, key=lambda n: (filled(rows[n]), not is_comment(rows[n]), -n))
        return Start(rows[at], at + 1, False, len(data))
    return Start([], first, False, len(data))


def note_skipped(rows: list[list[str]], start: Start, reading: Reading) -> None:
    """Say how many lines above the table were not read."""
    if lines := sum(filled(row) > 0 for row in rows[: start.body - bool(start.header)]):
        reading.report.append(f"Skipped {count(lines, 'line')} above the table.")


def header_cells(header: list[str], width: int) -> list[str]:
    """A header for each of so many columns, without what only marks or guards it."""
    cells = [unguarded(cell.strip()) for cell in header] + [""] * (width - len(header))
    if cells:
        cells[0] = re.sub(r"^(#+|//|%) *(?=(?i:lat|lon|[xy]$))", "", cells[0])
    return cells


def past_units(rows: list[list[str]], start: Start) -> tuple[int, dict[str, str]]:
    """The first row of fixes, and the units by header if a row of those comes before it."""
    if start.body >= len(rows) - 1:
        return start.body, {}
    units = units_in(untagged(rows[start.body]), start.header)
    below = range(start.body + bool(units), len(rows))
    return next((n for n in below if not _is_tagged(rows[n])), len(rows)), units or {}


def headed(frame: pd.DataFrame, header: list[str], *, padded: bool = False) -> pd.DataFrame:
    """The body under its header, without empty rows or columns that have no name and no cells."""
    padded |= any(cell != cell.strip() for cell in header)
    cells = header_cells(header, frame.shape[1])
    frame = frame.set_axis(names.distinct(cells), axis=1)
    if padded or not any(cells):
        frame = pd.DataFrame({name: column.str.strip() for name, column in frame.items()})
    unused = [
        h for h, cell in zip(frame, cells, strict=True) if not cell and (frame[h] == "").all()
    ]
    frame = frame.drop(columns=unused)
    empty = frame.index
    for name in frame:
        column = frame[name] if len(empty) == len(frame) else frame[name].loc[empty]
        empty = empty[((column == "") | column.str.isspace()).to_numpy()]
    return frame.drop(index=empty) if len(empty) else frame
