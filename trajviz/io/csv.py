"""A plain CSV: a header, then one point a row."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from trajviz.errors import InputError
from trajviz.track import Track

# Headers are matched in any letter case, and the first of each list wins.
LONGITUDE = ("lon", "longitude", "lng", "long")
LATITUDE = ("lat", "latitude")
TIME = ("time", "timestamp", "datetime")
TRACK_ID = ("track_id", "trajectory_id", "track")


def read(data: bytes, name: str) -> list[Track]:
    """One track for each track id, or one for the whole table."""
    headers = _parse(data, nrows=0).columns
    x, y, planar = _position_headers(headers)
    time, track_id = _find(headers, TIME), _find(headers, TRACK_ID)
    table = _parse(data, dtype={track_id: str} if track_id else None).dropna(how="all")
    if table.empty:
        raise InputError("It has a header but no rows.")
    table[x], table[y] = _coordinates(table[x]), _coordinates(table[y])
    others = [header for header in headers if header not in (x, y, time, track_id)]
    groups = table.groupby(track_id, sort=False, dropna=False) if track_id else [(name, table)]
    build = Track.planar if planar else Track
    return [
        build(
            rows[x],
            rows[y],
            rows[time] if time and rows[time].notna().any() else None,
            name if pd.isna(label) else label,
            columns=rows[others],
        )
        for label, rows in groups
    ]


def _parse(data: bytes, **options: Any) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(
                io.BytesIO(data),
                index_col=False,
                skipinitialspace=True,
                keep_default_na=False,  # "NA" and "None" may be names.
                na_values=["", "NaN", "nan"],
                low_memory=False,
                **options,
            )
    except UnicodeDecodeError:
        raise InputError("It is not UTF-8 text. Save it as CSV in UTF-8.") from None
    except pd.errors.ParserWarning:
        raise InputError("Its rows have more cells than its header has names.") from None
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        cause = str(error).rpartition("C error: ")[2].strip()
        raise InputError(f"It is not a comma-separated table: {cause}.") from None


def _find(headers: Iterable[str], wanted: tuple[str, ...]) -> str | None:
    return next((h for word in wanted for h in headers if h.strip().lower() == word), None)


def _position_headers(headers: pd.Index) -> tuple[str, str, bool]:
    """The two headers that give a position, and whether it is planar."""
    for across, up, planar in ((LONGITUDE, LATITUDE, False), (("x",), ("y",), True)):
        if (x := _find(headers, across)) and (y := _find(headers, up)):
            return x, y, planar
    found = ", ".join(repr(header[:40]) for header in headers[:12])
    raise InputError(
        f"Its first line must name the columns lon and lat, or x and y, with commas between; "
        f"found {found}."
    )


def _coordinates(cells: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    if not (usable := np.isfinite(numbers)).all():
        row = usable.idxmin()
        found = "is empty" if pd.isna(cells[row]) else f"is {str(cells[row])[:40]!r}, not a number"
        raise InputError(f"{cells.name!r} in data row {row + 1} {found}. Mend or remove that row.")
    return numbers
