"""Writes a made point's time the way that the caller's table writes its own."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

_OFFSET = re.compile(r"(Z|[+-]\d\d(:?\d\d)?)$")
_CALENDAR = ("%Y", "%m", "%d", "%H", "%M", "%S")


def shift_times(cells: pd.DataFrame, earlier: np.ndarray, wanted: np.ndarray) -> list[list[Any]]:
    """Rewrite cells that give the times `earlier` to give those `wanted`: a list for each column.

    Cells in a form that cannot be worked out stay as they are. A count, such as of seconds since
    1970, gives no lists, since it is interpolated as any number is.

    >>> times = np.array(["2024-05-01T10:00:00", "2024-05-01T10:00:07"], "M8[ns]")
    >>> shift_times(pd.DataFrame({"a": ["01/05/2024"], "b": ["10:00:00"]}), times[:1], times[1:])
    [['01/05/2024'], ['10:00:07']]
    """
    forms: list[str] = []
    rows = []
    is_number = cells.shape[1] == 1 and cells.dtypes.iloc[0].kind in "iu"
    for row, old, new in zip(cells.to_numpy(object).tolist(), earlier, wanted, strict=True):
        if np.isnat(old) or np.isnat(new):
            rows.append(row)
        elif len(row) == 1 and isinstance(row[0], datetime):
            rows.append([row[0] + pd.Timedelta(new - old)])
        elif text := _shifted(" ".join(map(str, row)), old, new, forms):
            parts = zip(row, text.split(" ", len(row) - 1), strict=True)
            rows.append([_like(cell, part) for cell, part in parts])
        elif is_number:
            return []
        else:
            rows.append(row)
    return [list(column) for column in zip(*rows, strict=True)]


def _like(cell: Any, text: str) -> Any:
    if isinstance(cell, int | float | str):
        return type(cell)(text)
    return type(cell).fromisoformat(text) if hasattr(cell, "fromisoformat") else cell


def _shifted(text: str, old: np.datetime64, new: np.datetime64, forms: list[str]) -> str | None:
    """`forms` remembers those that have fitted, as guessing is slow."""
    for form in _candidates(text, forms):
        stamp = pd.to_datetime(text, format=form, errors="coerce")
        if stamp is not pd.NaT and stamp.to_datetime64() == old:
            if form not in forms:
                forms.append(form)
            offset = _OFFSET.search(text)
            form = form.replace("%z", offset[0]) if offset else form
            return (stamp + pd.Timedelta(new - old)).strftime(form)
    return None


def _candidates(text: str, known: list[str]) -> Iterator[str]:
    yield from tuple(known)
    for day_first in (False, True):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            form = guess_datetime_format(text, dayfirst=day_first)
        if form:
            yield form
    yield " ".join(_CALENDAR[: text.count(" ") + 1])
