"""What `keep` may be. It needs no pandas, so that the command's help can load it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from trajviz.algorithms.base import Ints
from trajviz.errors import InputError
from trajviz.plural import count


@dataclass(frozen=True, eq=False)
class Marks:
    """Fixes by position. `length` is a mask's. `each` has them track by track, once shared out."""

    indices: Ints
    length: int | None = None
    each: Mapping[Any, Ints] | None = None

    def only(self, track: Any) -> "Marks":
        """Those of one track."""
        return self if self.each is None else Marks(self.each[track])

    def check_against(self, total: int, noun: str) -> None:
        """Refuse marks that do not fit so many points, or rows."""
        if self.length not in (None, total):
            raise InputError(
                f"keep is a mask of {self.length:,} values, for {count(total, noun)}. "
                f"Give one value for each."
            )
        if len(outside := self.indices[(self.indices < 0) | (self.indices >= total)]):
            raise InputError(
                f"keep has the index {outside[0]}, which is out of range for "
                f"{count(total, noun)}. Use 0 to {total - 1}."
            )


Keep: TypeAlias = str | Marks | None


def check_keep(keep: Any) -> Keep:
    """A column's name as it is, and indices or a mask as `Marks`."""
    if keep is None or isinstance(keep, Marks) or (isinstance(keep, str) and keep):
        return keep
    values: Any = keep
    if str(getattr(keep, "dtype", "")) in ("boolean", "bool[pyarrow]"):  # These may have gaps.
        values = keep.fillna(False).to_numpy(bool)
    elif isinstance(keep, Iterable) and not hasattr(keep, "dtype") and not isinstance(keep, str):
        values = list(keep)
    with suppress(ValueError):  # From rows of unequal length.
        values = np.asarray(values)
        if values.dtype.kind == "b" and values.ndim == 1:
            return Marks(np.flatnonzero(values), len(values))
        if (values.dtype.kind in "iu" or values.size == 0) and values.ndim <= 1:
            return Marks(np.unique(values).astype(np.int64))
    raise InputError(
        f"keep must be indices such as [17, 950], a mask of true and false, or a column's name; "
        f"got {repr(keep)[:80]}."
    )
