"""Units that a table gives apart from its numbers: heights in feet, and offsets from UTC."""

import re
import zoneinfo
from collections.abc import Mapping

import numpy as np
import pandas as pd

from trajviz.io.reading import Reading
from trajviz.io.table import names
from trajviz.io.table.dates import offset_of
from trajviz.io.table.numbers import is_blank, is_text, mostly, numbers_of, sample_of, text_of
from trajviz.io.table.produced import Produced
from trajviz.io.table.repeated_hours import in_second_pass
from trajviz.model.columns import elevation_name, plain_name

FOOT = 0.3048
_FEET = {"ft", "feet", "foot", "ftmsl", "ftamsl"}
_HEIGHTS = {"altitude", "alt", "elevation", "elev", "ele", "height", "z", "feet"}
_NOT_HEIGHTS = {"gain", "loss", "rate", "min", "error", "accuracy", "selected", "agl", "wave", "s"}
_SUFFIXED = r"(?i)[-+\d.,]+ ?(ft|feet|m)"
_UNIT = re.compile(
    r"(?i)[\[(].*[\])]|deg.*|°.*|ft|feet|m|met(er|re)s?|km|s|sec(onds)?|ms|utc|gmt|kn|kts?|knots|"
    r"mph|kph|%|\w+/\w+|\w+ s-1|bpm|rpm|hpa|[dmy]+[-/.][dmy]+[-/.].*|hh:mm.*|.* since .*|-"
)
_OFFSETS = (
    *("utcoffset", "offsetutc", "offsetfromutc", "gmtoffset", "timezoneoffset", "tzoffset"),
    *("zoneoffset", "timeoffset", "timezone", "tz", "offset"),
)
_OFFSET_UNITS = {
    "h": 3600,
    "hours": 3600,
    "min": 60,
    "mins": 60,
    "minutes": 60,
    "s": 1,
    "sec": 1,
    "seconds": 1,
}


def units_in(row: list[str], header: list[str]) -> dict[str, str] | None:
    """The units by header, if the row below the header gives those and no fix."""
    cells = {
        name.strip(): cell.strip() for name, cell in zip(header, row, strict=False) if cell.strip()
    }
    known = [cell for cell in cells.values() if _UNIT.fullmatch(cell[:80])]
    has_digits = any(
        re.search(r"\d[.,:]?\d", cell) and " since " not in cell for cell in cells.values()
    )
    return cells if 2 * len(known) > len(cells) and not has_digits else None


def add_heights(
    others: pd.DataFrame, units: Mapping[str, str], produced: Produced, reading: Reading
) -> None:
    """Add `elevation`, in metres, where heights are in feet or go by a name that is not sure."""
    in_feet, in_metres = [], []
    known = produced.headers(produced.producer.heights)
    known = [header for header in known if header in others and others[header].notna().any()][:1]
    for header in known or others:
        words, column = set(names.words(header, units=True)), others[header]
        is_named = words & _HEIGHTS and not words & _NOT_HEIGHTS
        if not (known or is_named) or column.dtype.kind not in "iufO":
            continue
        suffix = set[str]()
        if is_text(column) and mostly(sample := sample_of(column), _SUFFIXED):
            suffix = set(sample.str.extract(_SUFFIXED)[0].dropna().str.lower())
        if is_text(column) and len(suffix) != 1 and not known:
            continue
        says_feet = (words | suffix | set(names.words(units.get(header, ""), True))) & _FEET
        if says_feet or (known and produced.is_in_feet(header)):
            in_feet.append(header)
        elif suffix or known or names.key(header) == "height":
            in_metres.append(header)
    if not (found := in_feet + in_metres):
        return
    usual = elevation_name({name: one for name, one in others.items() if name not in in_feet})
    if usual and (not known or usual == known[0]):
        return
    header, column = found[0], others[found[0]]
    numbers = numbers_of(
        text_of(column).str.replace(r"(?i) ?[a-z]+$", "", regex=True) if is_text(column) else column
    )
    if np.isnan(numbers).all() or ("elevation" in others and header != "elevation"):
        return
    name = header if plain_name(header) == "elevation" else "elevation"
    others[name] = (numbers * FOOT).round(4) if in_feet else numbers
    reading.document.roles[header] = "elevation"
    how = "as feet, and put it in `elevation` in metres" if in_feet else "as heights in metres"
    reading.report.append(f"Read {header!r} {how}.")


def shifted_to_utc(
    times: np.ndarray, frame: pd.DataFrame, track: np.ndarray
) -> tuple[np.ndarray, str] | None:
    """Local times in UTC, and the column that says how; None if there is no such column."""
    for header in frame:
        words = names.words(header, units=True)
        unit = next((_OFFSET_UNITS[word] for word in words if word in _OFFSET_UNITS), None)
        if (name := "".join(word for word in words if word not in _OFFSET_UNITS)) not in _OFFSETS:
            continue
        text = text_of(frame[header])
        codes, cells = pd.factorize(text.mask(is_blank(text)).ffill().bfill().fillna(""))
        seconds = _seconds(list(cells), unit, takes_numbers=name not in ("offset", "timeoffset"))
        shifted = times - pd.to_timedelta(seconds[codes], unit="s").to_numpy("m8[ns]")
        for code in np.flatnonzero(np.isnan(seconds)):
            if cells[code] not in zoneinfo.available_timezones():
                break
            local = pd.DatetimeIndex(times[codes == code])
            is_repeated = (
                local.tz_localize(cells[code], "NaT", "shift_forward").isna() & local.notna()
            )
            is_first = ~in_second_pass(local.to_numpy(), is_repeated, track[codes == code])
            zoned = local.tz_localize(cells[code], ambiguous=is_first, nonexistent="shift_forward")
            shifted[codes == code] = zoned.tz_convert(None).to_numpy()
        else:
            return shifted, header
    return None


def _seconds(cells: list[str], unit: int | None, *, takes_numbers: bool) -> np.ndarray:
    """East of Greenwich. Bare numbers are hours, minutes or seconds, whichever they can be."""
    if all(re.fullmatch(r"[+-]?\d+([.,]\d+)?", cell) for cell in cells) and not all(
        re.fullmatch(r"[+-](0\d|1[0-4])(00|30|45)", cell) and not unit for cell in cells
    ):
        numbers = numbers_of(pd.Series(cells))
        for scale in [unit] if unit else (3600, 60, 1):
            seconds = numbers * scale
            if takes_numbers and (np.abs(seconds) <= 14 * 3600).all() and not (seconds % 900).any():
                return seconds
        return np.full(len(cells), np.nan)
    spelled = (re.sub(r"^(\d\d?:\d\d)", r"+\1", cell.upper().lstrip("'")) for cell in cells)
    return np.array(
        [offset_of(re.sub(r"(:\d\d):00$", r"\1", cell)) if cell else np.nan for cell in spelled]
    )
