"""Turns a table's coordinates into degrees or a plane, and says which rows have none."""

from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Floats
from trajviz.errors import InputError
from trajviz.io.checks.cleaning import usable
from trajviz.io.reading import Ambiguous, Reading
from trajviz.io.table import names
from trajviz.io.table.geometry import HALVES
from trajviz.io.table.numbers import THOUSANDS, is_blank, is_text, numbers_of, text_of
from trajviz.plural import count

SIDES = {
    "W": ("ew", "londir", "longitudedir", "lonref"),
    "S": ("ns", "latdir", "latitudedir", "latref"),
}


def coordinates_of(frame: pd.DataFrame, header: str, negative: str, reading: Reading) -> Floats:
    """One coordinate of every row. `negative` is "W" or "S" for degrees, and "" for a plane."""
    column = frame[header]
    if not negative and is_text(column) and (text := text_of(column)).str.contains(",").any():
        grouped = text[text.str.contains(",")]
        if grouped.str.fullmatch(THOUSANDS).all():
            if text.str.contains(r"\.|,.*,").any():
                column = text.str.replace(",", "")
            else:
                reading.report.append(f"Read the comma in {grouped.iloc[0]} as a decimal comma.")
    numbers = numbers_of(column)
    if not (np.isfinite(numbers[0]) or np.isfinite(numbers).any()):
        text = text_of(column)
        text = text[~is_blank(text)]
        what = f"holds text such as {text.iloc[0][:40]!r}, not numbers" if len(text) else "is empty"
        raise InputError(f"No row has a position: column {header[:40]!r} {what}.")
    if not negative:
        return numbers
    words = names.words(header, units=True)
    if "e7" in words:
        return numbers / 1e7
    if "semicircles" in words or (words[:1] == ("position",) and np.nanmax(abs(numbers)) > 1e4):
        reading.report.append(f"Read {header!r} as semicircles, the unit of FIT files.")
        return numbers * (180 / 2**31)
    for side in names.named(frame, SIDES[negative])[:1]:
        return np.where(text_of(frame[side]).str.upper() == negative, -abs(numbers), numbers)
    return numbers


def note_unread(frame: pd.DataFrame, header: str, gaps: np.ndarray, reading: Reading) -> None:
    """Quote the first cell that holds something other than a number."""
    if not gaps.any():
        return
    text = text_of(frame[header][gaps])
    if len(text := text[~is_blank(text) & (text != header)]):
        reading.report.append(
            f"{header!r} is not a number in {count(len(text), 'row')}, "
            f"such as {text.iloc[0][:40]!r} in data row {text.index[0] + 1:,}."
        )


def placed(
    x: Floats, y: Floats, planar: bool, crs: str | None, reading: Reading
) -> tuple[Floats, Floats, bool, np.ndarray]:
    """The positions in WGS 84 or on a plane, whether it is a plane, and which of them count."""
    if not (crs or planar) and _are_sound(x, y):
        return x, y, False, np.ones(len(x), bool)
    known = np.isfinite(x) & np.isfinite(y)
    like_degrees = bool(((abs(x) <= 180) & (abs(y) <= 90))[known].all())
    if crs and not planar and like_degrees and _system(crs).is_projected:
        reading.report.append("The positions are in degrees already, so `crs` was not used.")
    elif crs:
        unset = (x == 0) & (y == 0)
        x, y = _to_degrees(x, y, crs)
        if np.isfinite(x[known]).sum() <= known.sum() / 2:
            raise InputError(f"Its positions lie outside {crs[:60]!r}. Check the `crs`.")
        if unset.any() and (others := known & ~unset).any():
            near = np.hypot(x[others] - x[unset][0], y[others] - y[unset][0]).min() < 1
            x, y = (x, y) if near else (np.where(unset, 0, x), np.where(unset, 0, y))
        planar = False
    if planar:
        return x, y, True, usable(x, y, reading, "row", planar=True)
    x = np.where((y == 91) & ((x == 0) | (x == 181)), np.nan, x)  # AIS for "not available".
    known = np.isfinite(x) & np.isfinite(y)
    off = known & ((abs(x) > 360) | (abs(y) > 90))
    if not off.any():
        return x, y, False, usable(x, y, reading, "row")
    _check_degrees(x[known], y[known], off[known], reading)
    reading.left_out(int(off.sum()), "row", "with a position not on Earth")
    keep = ~off
    keep[~off] = usable(x[~off], y[~off], reading, "row")
    return x, y, False, keep


def _are_sound(x: Floats, y: Floats) -> bool:
    """Whether all are on Earth and none is at (0, 0), as is usual. A NaN passes no test."""
    is_on_earth = x.min() >= -360 and x.max() <= 360 and y.min() >= -90 and y.max() <= 90
    return bool(is_on_earth and y.all())


def _check_degrees(x: Floats, y: Floats, off: np.ndarray, reading: Reading) -> None:
    """A few impossible positions are dirt. Many mean that the columns are something else."""
    used, preview = reading.shown()
    example = f"Longitude {x[off][0]:.10g}, latitude {y[off][0]:.10g} is not on Earth."

    def ask(question: str, needs: tuple[str, ...], **found: str | None) -> NoReturn:
        raise Ambiguous(f"{example} {question}", needs, replace(used, **found), preview)  # type: ignore[arg-type]

    would_fit = (abs(x) <= 90) & (abs(y) <= 180)
    if would_fit.mean() > 0.99 and (
        off.mean() >= 0.5 or (off & would_fit).sum() > max(2, len(x) / 100)
    ):
        if used.lon and used.lon == used.lat:
            question = (
                f"Is latitude first? Choose {HALVES[0]!r} as `lat` and {HALVES[1]!r} as `lon`."
            )
            ask(question, ("lon", "lat"), lon=HALVES[1], lat=HALVES[0])
        question = "Are longitude and latitude swapped? Choose `lon` and `lat`."
        ask(question, ("lon", "lat"), lon=used.lat, lat=used.lon)
    if off.mean() >= 0.5:
        question = "If these are metres, give their `crs`, or choose them as `x` and `y`."
        ask(question, ("crs",), lon=None, lat=None, x=used.lon or used.x, y=used.lat or used.y)


def _system(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"`crs` {crs[:60]!r} is not known. Write it as EPSG:32633.") from None


def _to_degrees(x: Floats, y: Floats, crs: str) -> tuple[Floats, Floats]:
    import pyproj

    system = _system(crs)
    if system.equals("OGC:CRS84", ignore_axis_order=True):
        return x, y
    try:
        return pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True).transform(x, y)
    except pyproj.exceptions.ProjError:
        raise InputError(f"`crs` {crs[:60]!r} cannot be turned into degrees.") from None
