"""Sorts a table's rows into tracks and segments, and into order within each."""

import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd

from trajviz.io.reading import Ambiguous, Reading
from trajviz.io.table import names
from trajviz.io.table.numbers import is_text, mostly, numbers_of, sample_of, text_of, unguarded
from trajviz.plural import count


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
            owners, owner_labels = labelled(frame[mover])
            both, pairs = pd.factorize(codes.astype(np.int64) * len(owner_labels) + owners)
            trip, owner = np.divmod(pairs, len(owner_labels))
            if (np.bincount(trip, np.array(owner_labels)[owner] != "") > 1).any():
                reading.report.append(
                    f"Kept apart rows of one {header!r} that differ in {mover!r}."
                )
                pairs = zip(trip, owner, strict=True)
                return Groups(both, [f"{owner_labels[o]} {labels[t]}".strip() for t, o in pairs])
    return Groups(codes, labels)


def segments_of(frame: pd.DataFrame) -> tuple[str | None, np.ndarray]:
    """The column that numbers segments, if there is one, and each row's segment."""
    for header in names.named(frame, names.SEGMENT):
        numbers = numbers_of(frame[header])
        if ((numbers >= 0) & (numbers < 2**31)).all() and not (numbers % 1).any():
            return header, numbers.astype(np.int32)
    return None, np.zeros(len(frame), np.int8)


def in_order(
    track: np.ndarray, segment: np.ndarray, rank: np.ndarray | None, by: str, reading: Reading
) -> np.ndarray | slice:
    """The rows by track, segment and rank. Ties keep the file's order."""
    key = (track.astype(np.int64) << 31) + segment if segment.any() else track
    order = slice(None) if (key[1:] >= key[:-1]).all() else np.argsort(key, kind="stable")
    if rank is None:
        return order
    key, rank = key[order], rank[order]
    ties: list[np.ndarray] = []
    if pd.isna(rank).any():
        rank, *ties = _beside_neighbours(key, rank)
    elif rank.dtype.kind == "M":
        rank = rank.view(np.int64)
    if not (back := (key[1:] == key[:-1]) & (rank[1:] < rank[:-1])).any():
        return order
    tracks = count(len(np.unique(track[order][1:][back])), "track")
    reading.report.append(f"Put the rows of {tracks} in {by} order.")
    return np.arange(len(key))[order][np.lexsort((*ties, rank, key))]


def _beside_neighbours(key: np.ndarray, rank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ranks, and an order for ties, that keep a row with no rank between the rows around it."""
    place, missing = np.arange(len(key)), pd.isna(rank)
    ranks = pd.Series(np.unique(rank, return_inverse=True)[1]).mask(missing).groupby(key)
    above, below = ranks.ffill(), ranks.bfill()
    steps = np.sign(above.groupby(key).diff()).groupby(key).transform("sum")
    # Where the newest row comes first, the row below is the earlier one.
    turned = missing & ((steps < 0) & (above != below)).to_numpy()
    filled = below.where(turned, above).fillna(above).fillna(below).fillna(0)
    return filled.to_numpy(), np.where(
        turned, np.where(below.isna(), 0, 2 * len(key)) - place, place
    )


def check_one_track(others: pd.DataFrame, time: np.ndarray | None, reading: Reading) -> None:
    """With no known id column, look for one under another name, so that tracks are not joined."""
    for place, (header, column) in enumerate(others.items()):
        like_id = names.words(header)[-1:] in (("id",), ("identifier",))
        if not like_id and not (
            place == 0 and is_text(column) and mostly(sample_of(column), r"\D.*")
        ):
            continue
        codes, labels = pd.factorize(text_of(column).mask(column.isna()))
        if not 2 <= len(labels) <= len(codes) / 2:
            continue
        if time is not None and (time[1:] <= time[:-1]).any():
            order = np.argsort(codes, kind="stable")
            clash = (np.diff(codes[order]) == 0) & (time[order][1:] <= time[order][:-1])
            repeats = (time[1:] == time[:-1]).mean()
            if not clash.any() and (like_id or repeats > 0.25 or (time[1:] < time[:-1]).any()):
                raise Ambiguous(
                    f"Its times overlap, as if {header!r} named several tracks. Choose it as "
                    "`track_id`, or none for one track.",
                    ("track_id",),
                    *reading.shown(),
                )
        if like_id or np.count_nonzero(np.diff(codes)) < len(labels):
            reading.report.append(
                f"Read all rows as one track. If {header!r} names tracks, choose it as `track_id`."
            )
            return
