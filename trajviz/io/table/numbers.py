"""Turns a column of text into numbers, or into whatever it holds."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from trajviz.algorithms.base import Floats
from trajviz.io.syntax.cells import as_cell

PREVIEW_ROWS = 20
_BLANKS = ("", "na", "n/a", "nan", "nat", "null", "none", "<na>", "#n/a", "-", "--", "\\n")
_PLAIN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_COMMA = r"[+-]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?"
THOUSANDS = r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?) *{_PART}(?: *[°º] *|[ :]|)(?:(?<=[°º :]){_PART}(?: *['′’] *|[ :]|))?"
    rf"(?:(?<=['′’ :]){_PART} *(?:[\"″”]|'')?)? *([NSEW]?)"
)
_SIGNS = str.maketrans("−–－．０１２３４５６７８９", "---.0123456789")
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f'’](?=\d{3}(?!\d))")


def is_text(column: pd.Series) -> bool:
    """Whether a column may hold text."""
    return column.dtype.kind in "OUS"


def text_of(column: pd.Series) -> pd.Series:
    """The cells as text with no space round it, and "" for those that are missing."""
    if column.dtype == object:  # Bytes need not be text.
        column = column.map(str, na_action="ignore")
    return column.astype("str").fillna("").str.strip()


def is_blank(text: pd.Series) -> pd.Series:
    """Which cells say that there is no value."""
    return text.str.lower().isin(_BLANKS)


def sample_of(column: pd.Series) -> pd.Series:
    """Up to 200 cells that hold something, as text, from all along a column."""
    for cells in (_spread, pd.Series.dropna):
        text = text_of(cells(column))
        if len(text := text[~is_blank(text)]):
            break
    return text.iloc[:200]


def _spread(column: pd.Series) -> pd.Series:
    step = len(column) // 200 + 1
    if step < 500 or not isinstance(column.dtype, pd.StringDtype):
        return column.iloc[::step]
    # To take a few cells, Arrow would first copy the whole column into one piece.
    return pd.Series([column.array[row] for row in range(0, len(column), step)], dtype="str")


def in_utc(times: Any) -> np.ndarray:
    """Datetimes as NumPy's, in their own unit and with no copy."""
    stamps = pd.DatetimeIndex(times)
    return stamps.asi8.view(f"M8[{stamps.unit}]")


def has_clock(column: pd.Series) -> bool:
    """Whether a column is of datetimes, and some of the first are surely not bare dates."""
    if column.dtype.kind != "M":
        return False
    first = in_utc(column.array[:3])  # In UTC, where no zone's midnight has seconds or odd minutes.
    return bool((first - first.astype("M8[15m]") >= np.timedelta64(1, "s")).any())


def mostly(sample: pd.Series, pattern: str) -> bool:
    """Whether at least half of the cells match."""
    return len(sample) > 0 and bool(sample.str.fullmatch(pattern).mean() >= 0.5)


def are_few(odd: np.ndarray | pd.Series) -> bool:
    """Whether the cells so marked are dirt, and not a sign that the column is something else."""
    return 10 * int(odd.sum()) <= len(odd)


def cast(text: pd.Series, kind: pa.DataType) -> np.ndarray | None:
    """The cells as Arrow reads them, which for floats is exact, or None if it cannot read all."""
    try:
        cells = pa.array(text)
        pc.cast(cells[:50], kind)  # A failing cast is slow, so fail on few.
        return pc.cast(cells, kind).to_numpy(zero_copy_only=False)
    except MemoryError:
        raise
    except pa.ArrowException:
        return None


def numbers_of(column: pd.Series) -> Floats:
    """The cells as floats, NaN where there is none. Takes decimal commas, and degrees with minutes.

    >>> numbers_of(pd.Series(["5.25", "5,25", "5°15'W", "", "here"])).tolist()
    [5.25, 5.25, -5.25, nan, nan]
    """
    if column.dtype.kind in "iuf":
        return column.to_numpy(np.float64, na_value=np.nan)
    if is_text(column) and (numbers := cast(column, pa.float64())) is not None:
        return numbers
    text = text_of(column)
    if (commas := text.str.fullmatch(_COMMA)).any():
        text = text.mask(commas, _with_points(text))
    plain = text.str.fullmatch(_PLAIN)
    numbers = np.array(cast(text.where(plain), pa.float64()))
    if (rest := ~plain & text.str.contains(r"[\d０-９]")).any():
        numbers[rest] = [number_in(cell) for cell in text[rest].tolist()]
    return numbers


def number_in(cell: str) -> float:
    """The number that one cell spells, or NaN."""
    if len(cell) > 60:
        return np.nan
    cell = cell.strip().lstrip("'").translate(_SIGNS).removeprefix('="').upper()
    joined = _SPACED.sub("", cell).removesuffix('"')
    if re.fullmatch(_COMMA, joined):
        return float(joined.replace(".", "").replace(",", "."))
    if re.fullmatch(f"{_PLAIN}|{THOUSANDS}", joined):
        return float(joined.replace(",", ""))
    if ":" in cell or not (angle := _ANGLE.fullmatch(cell)):
        return np.nan
    before, *parts, after = angle.groups("0")
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
    if max(minutes, seconds) > 60:
        return np.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if {before, after} & set("SW-") else 1)


def typed_cells(column: pd.Series, decimal_comma: bool) -> pd.Series:
    """A column of text as booleans, integers or floats if that loses nothing, else as text.

    Unlike `io.values.typed`, it knows what spreadsheets write: "NA", "1,200" and "'=1+1".
    """
    codes, cells = pd.factorize(column.fillna(""))
    values = _typed(pd.Series(cells), decimal_comma)
    return pd.Series(values.array.take(codes), index=column.index)


def _typed(cells: pd.Series, decimal_comma: bool) -> pd.Series:
    text = cells.str.strip()
    if (text == "").all():
        return pd.Series(np.nan, index=cells.index)
    blank = is_blank(text)
    filled = text[~blank].str.replace("−", "-")
    if len(filled) and filled.str.lower().isin(("true", "false")).all():
        flags = text.str.lower() == "true"
        return flags.astype("boolean").mask(blank) if blank.any() else flags
    if filled.iloc[:50].str.contains(r"[A-DF-Za-df-z]{4}|\d:\d").any():
        filled = filled.iloc[:0]  # Plainly text, so spare the rest.
    filled = _ungrouped(filled, decimal_comma)
    # Leading zeros, a telephone's plus and more digits than a number holds all mark a label.
    if len(filled) and not filled.str.fullmatch(r"0\d+|\+\d{7,}|-?\d{20,}").any():
        if filled.str.fullmatch(r"[+-]?\d+").all():
            if (whole := cast(filled.str.lstrip("+"), pa.int64())) is not None:
                kind = "Int64" if blank.any() else "int64"
                return pd.Series(whole, filled.index, kind).reindex(cells.index)
        elif filled.str.fullmatch(f"{_PLAIN}|-?inf").all():
            return pd.Series(cast(filled, pa.float64()), filled.index).reindex(cells.index)
    if (guarded := cells.str.startswith("'")).any():
        cells = cells.mask(guarded, cells[guarded].map(unguarded))
    return cells.mask(cells == "")


def _ungrouped(text: pd.Series, decimal_comma: bool) -> pd.Series:
    """Numbers with a decimal point and nothing between their thousands."""
    text = text.str.replace("[\xa0\u202f]", "", regex=True)
    if decimal_comma:
        dotted = text[text.str.contains(".", regex=False)]
        if dotted.str.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?").all():
            return _with_points(text)
    elif (grouped := text.str.fullmatch(THOUSANDS)).any() and (
        not grouped.all() or text.str.contains(".", regex=False).any()  # "100,200" may be a list.
    ):
        return text.mask(grouped, text.str.replace(",", ""))
    return text


def unguarded(cell: str) -> str:
    """Text without the apostrophe that kept a spreadsheet from running it."""
    return cell[1:] if as_cell(cell[1:]) == cell else cell


def _with_points(text: pd.Series) -> pd.Series:
    return text.str.replace(".", "", regex=False).str.replace(",", ".", regex=False)


def preview_of(frame: pd.DataFrame) -> pd.DataFrame:
    """The first rows as text."""
    head = frame.iloc[:PREVIEW_ROWS].reset_index(drop=True)
    return pd.DataFrame(
        {
            name: ["" if gap else str(cell)[:80] for cell, gap in zip(c, c.isna(), strict=True)]
            for name, c in head.items()
        }
    )
