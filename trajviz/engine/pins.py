"""The fixes that must stay."""

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Ints
from trajviz.engine.marks import Keep, Marks
from trajviz.model.columns import column_of
from trajviz.model.track import Track

_NONE = np.empty(0, np.int64)


def pins_of(track: Track | None, keep: Keep) -> Ints:
    """The indices, in order, of one track's fixes that must stay."""
    if isinstance(keep, Marks):
        return keep.indices if keep.each is None else keep.each[track]
    if keep is None or track is None or (column := column_of(track, keep)) is None:
        return _NONE
    if pd.api.types.infer_dtype(column) == "boolean":
        return np.flatnonzero(column.astype("boolean").fillna(False))
    try:
        codes, _ = pd.factorize(column)
    except TypeError:  # Cells such as lists cannot be hashed.
        codes, _ = pd.factorize(column.map(repr))
    changes = np.flatnonzero(np.diff(codes))
    return np.union1d(changes, changes + 1)
