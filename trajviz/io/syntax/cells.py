"""Writes tables whose text cannot turn into a spreadsheet formula."""

import re

import pandas as pd

# Text that only looks guarded is guarded again, so that reading takes off no apostrophe of its own.
_FORMULA = re.compile(r"'*([\t\r]|\s*[=+\-@＝＋－＠])")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


def as_cell(value: object) -> object:
    """Text that a spreadsheet would run gets an apostrophe in front. Numbers stay as they are.

    >>> [as_cell(value) for value in ("=1+1", "-3.5", -3.5, "-x", "plain")]
    ["'=1+1", '-3.5', -3.5, "'-x", 'plain']
    """
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def table_csv(table: pd.DataFrame) -> str:
    """A table as CSV text, without its index."""
    safe = table.rename(columns=as_cell)
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind in "OUS":
            safe.isetitem(position, _as_cells(table.iloc[:, position]))
    # With \r\n between rows, a cell that holds either character is quoted and so starts no row.
    return safe.to_csv(index=False, lineterminator="\r\n")


def _as_cells(values: pd.Series) -> pd.Series:
    if isinstance(values.dtype, pd.StringDtype):  # Most text columns repeat a few values.
        risky = {
            text: cell
            for text in values.dropna().unique().tolist()
            if (cell := as_cell(text)) != text
        }
        return values.map(risky).fillna(values) if risky else values
    return pd.Series([as_cell(value) for value in values.tolist()], values.index, dtype=object)
