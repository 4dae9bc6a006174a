"""Gives the points that an algorithm made their times, their other values and their flag."""

from __future__ import annotations

import re
from typing import Any, TypeAlias

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.model.lazy import pd

Values: TypeAlias = Any  # An array of NumPy's, or of pandas'.

FLAG = "interpolated"
BEARINGS = frozenset({"heading", "course", "bearing", "cog", "azimuth"})
_SEQUENCE = re.compile(
    r"(?i)(.*[\W_]|shapept)?(seq(uence)?|point_?(id|index))([\W_]?(no|num(ber)?))?"
)


def times_between(times: np.ndarray, before: Ints, after: Ints, share: Floats) -> np.ndarray:
    """Times `share` of the way along: to the millisecond, between fixes a second or more apart."""
    if not share.any():
        return times[before]
    gap = times[after] - times[before]
    step = gap * share
    return times[before] + np.where(gap >= np.timedelta64(1, "s"), step.astype("m8[ms]"), step)


def rows_between(columns: pd.DataFrame, before: Ints, after: Ints, share: Floats) -> pd.DataFrame:
    """Kept points keep their values. Made ones get numbers in between, and the earlier text."""
    table = columns.take(before)
    table.index = pd.RangeIndex(len(table))
    between = np.flatnonzero(share > 0)
    for position, (name, column) in enumerate(columns.items() if len(between) else ()):
        if (dtype := column.dtype).kind in "iufmM":
            is_bearing = dtype.kind in "iuf" and str(name).lower() in BEARINGS
            # NumPy's own arrays are far quicker to work on than pandas' wrappers.
            whole = column.to_numpy() if isinstance(dtype, np.dtype) else column.array
            ends = whole[before[between]], whole[after[between]]
            if dtype.kind in "iu" and isinstance(whole, np.ndarray) and np.array_equal(*ends):
                continue
            values = whole[before]
            values[between] = (_turn if is_bearing else _interpolate)(*ends, share[between])
            table.isetitem(position, values)
    return table


def is_sequence(name: object) -> bool:
    """Whether a column numbers the points of a line, as GTFS's `shape_pt_sequence` does."""
    return bool(_SEQUENCE.fullmatch(str(name)[-80:]))


def renumber(table: pd.DataFrame, made: np.ndarray, sizes: Ints | None = None) -> None:
    """Keep sequence numbers rising, in place, where a made point has its neighbour's.

    It takes a free number below if there is one. Otherwise the next points give way. `sizes` are
    those of the tracks, if the table has several.
    """
    for position, name in enumerate(table.columns.tolist()):
        if not is_sequence(name) or (column := table.iloc[:, position]).dtype.kind not in "iu":
            continue
        if not made.any() or column.hasnans:
            continue
        numbers = column.to_numpy(np.int64, copy=True)
        edges: Any = [] if sizes is None else sizes.cumsum()[:-1]
        for own, is_made in zip(np.split(numbers, edges), np.split(made, edges), strict=True):
            if (np.diff(own[~is_made]) > 0).all() and (np.diff(own) >= 0).all():
                slack = own - np.arange(len(own))  # It never falls if the numbers rise.
                slack[is_made] = np.minimum.accumulate(slack[::-1])[::-1][is_made]
                own[:] = np.maximum.accumulate(slack) + np.arange(len(own))
        table.isetitem(position, pd.array(numbers).astype(column.dtype))


def flag_made(table: pd.DataFrame, made: np.ndarray) -> pd.DataFrame:
    """Add the column `interpolated`, in place. Points that were flagged already stay flagged.

    A column of that name that holds anything but true and false becomes `source_interpolated`.
    """
    names = table.columns.tolist()
    if names.count(FLAG) == 1 and (earlier := _as_flags(table[FLAG])) is not None:
        made = made | earlier
    elif FLAG in names:
        other = f"source_{FLAG}"
        while other in names:
            other = f"source_{other}"
        table.columns = [other if name == FLAG else name for name in names]
    table[FLAG] = made
    return table


def _as_flags(values: pd.Series) -> np.ndarray | None:
    if values.dtype == bool:
        return values.to_numpy()
    words = values.astype("str").str.lower().fillna("false")
    return (words == "true").to_numpy() if words.isin(["true", "false"]).all() else None


def _interpolate(before: Values, after: Values, share: Floats) -> Values:
    """Values `share` of the way along, in the column's own type. Whole numbers stay whole."""
    if before.dtype.kind in "fmM":
        return (before + (after - before) * share).astype(before.dtype)
    if isinstance(before, np.ndarray) and np.abs(np.array([before, after], float)).max() < 2**52:
        return (before + np.rint((after.astype(float) - before) * share)).astype(before.dtype)
    # Python's integers neither overflow nor lose the digits of a long identifier.
    whole = [
        pd.NA if pd.isna(a) or pd.isna(b) else int(a) + round((int(b) - int(a)) * part)
        for a, b, part in zip(before, after, share, strict=True)
    ]
    return pd.array(whole, dtype=before.dtype)


def _turn(before: Values, after: Values, share: Floats) -> Values:
    """Compass bearings turn the short way: halfway from 350° to 10° is north, not south."""
    values = _interpolate(before, after, share)
    a, b = (pd.array(ends).to_numpy(float, na_value=np.nan) for ends in (before, after))
    past_north = (np.abs(b - a) > 180) & (np.minimum(a, b) >= 0) & (np.maximum(a, b) <= 360)
    turned = (a + ((b - a + 180) % 360 - 180) * share)[past_north]
    turned = (turned if before.dtype.kind == "f" else turned.round()) % 360
    values[past_north] = pd.array(turned).astype(before.dtype)
    return values
