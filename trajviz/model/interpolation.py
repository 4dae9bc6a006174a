"""Gives the points that an algorithm made their times, their other values and their flag."""

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from trajviz.algorithms.base import Floats, Ints

FLAG = "interpolated"
BEARINGS = frozenset({"heading", "course", "bearing", "cog", "azimuth"})


def times_between(times: np.ndarray, before: Ints, after: Ints, share: Floats) -> np.ndarray:
    """Times `share` of the way along: to the millisecond, between fixes a second or more apart."""
    gap = times[after] - times[before]
    step = gap * share
    return times[before] + np.where(gap >= np.timedelta64(1, "s"), step.astype("m8[ms]"), step)


def rows_between(columns: pd.DataFrame, before: Ints, after: Ints, share: Floats) -> pd.DataFrame:
    """Kept points keep their values. Made ones get numbers in between, and the earlier text."""
    table = columns.iloc[before].reset_index(drop=True)
    between = np.flatnonzero(share > 0)
    for position, (name, dtype) in enumerate(columns.dtypes.items() if len(between) else ()):
        if dtype.kind in "iufmM":
            values = table.iloc[:, position].array.copy()
            ends = values[between], columns.iloc[:, position].array[after[between]]
            is_bearing = dtype.kind in "iuf" and str(name).lower() in BEARINGS
            values[between] = (_turn if is_bearing else _interpolate)(*ends, share[between])
            table.isetitem(position, values)
    return table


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


def _interpolate(before: ExtensionArray, after: ExtensionArray, share: Floats) -> ExtensionArray:
    """Values `share` of the way along, in the column's own type. Whole numbers stay whole."""
    if before.dtype.kind in "fmM":
        return (before + (after - before) * share).astype(before.dtype)
    # Python's integers neither overflow nor lose the digits of a long identifier.
    whole = [
        pd.NA if pd.isna(a) or pd.isna(b) else int(a) + round((int(b) - int(a)) * part)
        for a, b, part in zip(before, after, share, strict=True)
    ]
    return pd.array(whole, dtype=before.dtype)


def _turn(before: ExtensionArray, after: ExtensionArray, share: Floats) -> ExtensionArray:
    """Compass bearings turn the short way: halfway from 350° to 10° is north, not south."""
    values = _interpolate(before, after, share)
    a, b = (ends.to_numpy(float, na_value=np.nan) for ends in (before, after))
    past_north = (np.abs(b - a) > 180) & (np.minimum(a, b) >= 0) & (np.maximum(a, b) <= 360)
    turned = (a + ((b - a + 180) % 360 - 180) * share)[past_north]
    turned = (turned if before.dtype.kind == "f" else turned.round()) % 360
    values[past_north] = pd.array(turned).astype(before.dtype)
    return values
