"""Sorts a table's rows into tracks and segments, by the columns that name them."""

import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd

from trajviz.io.reading import Reading
from trajviz.io.table import names
from trajviz.io.table.numbers import numbers_of, unguarded


class Groups(NamedTuple):
    """Each row's track, numbered as they first appear, and the tracks' names."""

    codes: np.ndarray
    labels: list[str]


def labelled(column: pd.Series) -> Groups:
    """The rows that share a value. Blanks share the label ""."""
    starts = run_starts(column)  # A track's rows mostly come together.
    codes, found = pd.factorize(column.array[starts], use_na_sentinel=False)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu":
        labels = list(map(str, found.to_numpy().tolist()))
    else:
        merged, distinct = pd.factorize(np.array(list(map(_label, found.tolist())), dtype=object))
        codes, labels = merged[codes], distinct.tolist()
    return Groups(codes.astype(np.int32).repeat(np.diff(starts, append=len(column))), labels)


def run_starts(column: pd.Series) -> np.ndarray:
    """Rows that include each one whose value differs from that of the row above."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.cat.codes
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        values = column.to_numpy()
        changes = values[1:] != values[:-1]
    elif isinstance(column.dtype, pd.StringDtype) and not column.hasnans:
        changes = np.asarray(column.array[1:] != column.array[:-1], bool)
    else:
        return np.arange(len(column))
    return np.flatnonzero(np.concatenate([[True], changes]))


def _label(value: object) -> str:
    if type(value) is str and value.isascii() and (value[:1] + value[-1:]).isalnum():
        return value
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float) and value.is_integer():  # A gap turns a frame's integers to floats.
        return str(int(value))
    return unicodedata.normalize("NFC", unguarded(str(value)).strip())


def groups_of(frame: pd.DataFrame, header: str, reading: Reading) -> Groups:
    """The tracks that a column names."""
    if not header:
        return Groups(np.zeros(len(frame), np.intp), [""])
    codes, labels = labelled(frame[header])
    if "" in labels[1:]:
        named = codes != labels.index("")
        if named.sum() == len(labels) - 1 < len(codes) / 2:  # As merged cells are saved.
            reading.report.append(f"Rows with no {header!r} were given the one above them.")
            return Groups(np.cumsum(named) - 1, [label for label in labels if label])
    # Trips are often numbered for each vehicle. A table that trajviz wrote has its tracks settled.
    if names.key(header) in names.JOURNEY and "interpolated" not in frame:
        for mover in names.named(frame, names.MOVER)[:1]:
            owners = labelled(frame[mover])
            _, trip, owner = _pairs(Groups(codes, labels), owners)
            if (np.bincount(trip, np.array(owners.labels)[owner] != "") > 1).any():
                reading.report.append(
                    f"Kept apart rows of one {header!r} that differ in {mover!r}."
                )
                return kept_apart(Groups(codes, labels), owners)
    return Groups(codes, labels)


def _pairs(trips: Groups, owners: Groups) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's pair of a trip and an owner; and each pair's trip, and its owner."""
    codes, pairs = pd.factorize(trips.codes.astype(np.int64) * len(owners.labels) + owners.codes)
    return codes, *np.divmod(pairs, len(owners.labels))


def kept_apart(trips: Groups, owners: Groups) -> Groups:
    """A track for each trip of each owner."""
    codes, trip, owner = _pairs(trips, owners)
    pairs = zip(trip, owner, strict=True)
    return Groups(codes, [f"{owners.labels[o]} {trips.labels[t]}".strip() for t, o in pairs])


def segments_of(frame: pd.DataFrame) -> tuple[str | None, np.ndarray]:
    """The column that numbers segments, if there is one, and each row's segment."""
    for header in names.named(frame, names.SEGMENT):
        numbers = numbers_of(frame[header])
        if ((numbers >= 0) & (numbers < 2**31)).all() and not (numbers % 1).any():
            return header, numbers.astype(np.int32)
    return None, np.zeros(len(frame), np.int8)
