"""The fixes that must stay."""

from __future__ import annotations

import numpy as np

from trajviz.algorithms.base import Ints
from trajviz.engine.marks import Keep, Marks
from trajviz.model.columns import column_of
from trajviz.model.lazy import pd
from trajviz.model.lineage import anchors_of
from trajviz.model.track import Track

_NONE = np.empty(0, np.int64)


def pins_of(track: Track | None, keep: Keep) -> Ints:
    """The indices, in order, of the fixes that `keep` names or that the track's file refers to."""
    anchors = anchors_of(track)
    return anchors if keep is None else np.union1d(anchors, _asked_for(track, keep))


def _asked_for(track: Track | None, keep: str | Marks) -> Ints:
    if isinstance(keep, Marks):
        return keep.only(track).indices
    if track is None or (column := column_of(track, keep)) is None:
        return _NONE
    if pd.api.types.infer_dtype(column) == "boolean":
        return np.flatnonzero(column.astype("boolean").fillna(False))
    try:
        codes, _ = pd.factorize(column)
    except TypeError:  # Cells such as lists cannot be hashed.
        codes, _ = pd.factorize(column.map(repr))
    is_change = np.diff(codes) != 0
    if column.dtype.kind == "O" and (is_change | (codes[1:] < 0)).all():  # Labels of single fixes.
        return np.flatnonzero(codes >= 0)
    changes = np.flatnonzero(is_change)
    return np.union1d(changes, changes + 1)
