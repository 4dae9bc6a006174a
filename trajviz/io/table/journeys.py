"""Makes a table's rows into journeys: no track joins rows that could not be one."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple, NoReturn

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Ints
from trajviz.io.reading import Ambiguous, Reading
from trajviz.io.table import names
from trajviz.io.table.grouping import Groups, kept_apart, labelled
from trajviz.io.table.layout import TOLD_APART
from trajviz.io.table.leaps import is_woven, track_starts
from trajviz.io.table.movers import LEAP, Evidence, Line, Mover, find_mover
from trajviz.io.table.numbers import numbers_of
from trajviz.io.table.ordering import in_order
from trajviz.io.table.steps import Rows, Some


class Journeys(NamedTuple):
    """Each row's track, the order of the rows, and the column that names the tracks, if any."""

    groups: Groups
    order: Some
    track_id: str | None


def journeys_of(
    rows: Rows,
    groups: Groups,
    segment: Ints,
    others: pd.DataFrame,
    reading: Reading,
    *,
    is_local: bool,
) -> Journeys:
    """`groups` is what a known id gives, and `others` has the columns that are still unused."""
    assert reading.table is not None
    track_id = reading.table[0].track_id
    rank, by = rows.time, "time"
    sequence = names.named(others, names.SEQUENCE) if rows.time is None else []
    if sequence:
        rank, by = numbers_of(others[sequence[0]]), repr(sequence[0])
    ordered = partial(in_order, rows, segment=segment, rank=rank, by=by, is_local=is_local)
    order, notes = ordered(groups.codes)

    if track_id is None and len(rows.x) > 3:
        found, track_id = _without_id(rows, segment, order, others, reading)
        if found is not None:
            groups = found
            order, notes = ordered(groups.codes)
    if track_id and rows.time is not None:
        found = _within_ids(rows, groups, order, others, track_id, reading)
        if found is not None:
            groups = found
            order, notes = ordered(groups.codes)
    reading.report += notes
    return Journeys(groups, order, track_id)


def _within_ids(
    rows: Rows, groups: Groups, order: Some, others: pd.DataFrame, track_id: str, reading: Reading
) -> Groups | None:
    """Parts the vehicles that share an id, as they may a trip's number."""
    assert rows.time is not None
    if others.empty:
        return None
    times = rows.time[order].view(np.int64)
    track = groups.codes[order]
    steps = np.flatnonzero((times[1:] <= times[:-1]) & (track[1:] == track[:-1]))
    if not len(steps):
        return None
    order = np.arange(len(track))[order]
    steps = steps[rows.metres(order[steps], order[steps + 1]) > LEAP]
    is_doubted = np.isin(track, track[steps])
    if not is_doubted.any():
        return None
    doubted = order[is_doubted]
    mover = find_mover(Line(rows.at(doubted), track[is_doubted]), others, doubted, has_id=True)
    if mover is None or mover.evidence < Evidence.SURE:
        return None
    owners = labelled(others[mover.header])
    codes = np.full(len(track), len(owners.labels))
    codes[doubted] = owners.codes[doubted]
    reading.report.append(f"Kept apart rows of one {track_id!r} that differ in {mover.header!r}.")
    return kept_apart(groups, Groups(codes, [*owners.labels, ""]))


def _without_id(
    rows: Rows, segment: Ints, order: Some, others: pd.DataFrame, reading: Reading
) -> tuple[Groups | None, str | None]:
    """The tracks, if there are several, and the column that tells them apart, if one does."""
    line = Line(rows.at(order), segment[order])
    mover = find_mover(line, others, order, has_id=False)
    if mover is not None:
        return _by_column(mover, others, reading), mover.header
    if reading.choices.max_speed is not None:  # The caller takes leaps for bad fixes.
        return None, None
    if is_woven(line):
        _ask(
            "Its rows go to and fro between places too far apart for one journey, as if it held "
            "several tracks. Choose the column that names them as `track_id`, or add one. "
            "Choose none to read one track.",
            None,
            reading,
        )
    starts = track_starts(line)
    if not len(starts):
        return None, None
    codes = np.empty(len(rows.x), np.intp)
    codes[order] = np.searchsorted(starts, np.arange(len(codes)), "right")
    tracks = len(starts) + 1
    reading.report.append(
        f"Read {tracks:,} tracks, since no journey could make the leaps between them."
    )
    return Groups(codes, [f"{reading.name} {number + 1}" for number in range(tracks)]), None


def _by_column(mover: Mover, others: pd.DataFrame, reading: Reading) -> Groups:
    if mover.evidence < Evidence.SURE:
        _ask(
            f"Its times overlap, as if {mover.header!r} named several tracks. Choose it as "
            "`track_id`, or none for one track.",
            mover.header,
            reading,
        )
    assert reading.table is not None
    used, preview = reading.table
    reading.table = replace(used, track_id=mover.header), preview
    reading.report.append(f"{TOLD_APART} {mover.header!r}.")
    return labelled(others[mover.header])


def _ask(question: str, likely: str | None, reading: Reading) -> NoReturn:
    used, preview = reading.shown()
    raise Ambiguous(question, ("track_id",), replace(used, track_id=likely), preview)
