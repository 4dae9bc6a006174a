"""What the formats share: journeys, distinct names, and columns as plain values."""

import math
from collections.abc import Iterable
from datetime import date, time
from typing import Any

import numpy as np
import pandas as pd

from trajviz.model.track import Track, column_items


def journeys(tracks: Iterable[Track]) -> list[list[Track]]:
    """The tracks, with each one's further segments beside it."""
    grouped: list[list[Track]] = []
    for track in tracks:
        if grouped and track.segment > 0 and track.name == grouped[-1][0].name:
            grouped[-1].append(track)
        else:
            grouped.append([track])
    return grouped


def encodable(text: object) -> str:
    """Text without the lone surrogates that an undecodable file name leaves."""
    return str(text).encode(errors="replace").decode()


def distinct(names: Iterable[object], pattern: str, taken: Iterable[str] = ()) -> list[str]:
    """Number the repeats among some names, and any that is `taken` in any letter case.

    >>> distinct(["a", "a", "a_2", "Time"], "{}_{}", taken=["time"])
    ['a', 'a_3', 'a_2', 'Time_2']
    """
    wanted = [encodable(name) for name in names]
    reserved, used = set(taken), {name.strip() for name in wanted}
    latest: dict[str, int] = {}
    for position, name in enumerate(wanted):
        key = name.strip()
        if key in latest or key.lower() in reserved:
            number = latest.get(key, 1) + 1
            while (numbered := pattern.format(key, number)) in used:
                number += 1
            used.add(numbered)
            wanted[position], latest[key] = numbered, number
        else:
            latest[key] = 1
    return wanted


def named_columns(track: Track, taken: Iterable[str] = ()) -> dict[str, Any]:
    """A track's other columns, as Series or arrays, each under a name of its own."""
    items = column_items(track)
    names = distinct((name for name, _ in items), "{}_{}", taken) if items else []
    return {name: values for name, (_, values) in zip(names, items, strict=True)}


def iso_times(times: np.ndarray, zone: str = "Z") -> list[str | None]:
    """ISO 8601 text, with as many decimals as the finest of the times needs."""
    missing = np.isnat(times)
    for unit in ("s", "ms", "us", "ns"):
        if ((coarse := times.astype(f"M8[{unit}]")) == times)[~missing].all():
            break
    return [None if text == "NaT" else text + zone for text in coarse.astype(str).tolist()]


def plain_values(values: Any) -> list[Any]:
    """A column as None, bool, int, finite float and str."""
    kind = values.dtype.kind
    if kind == "M":
        if values.dt.tz is None:
            return iso_times(values.to_numpy(), zone="")
        return iso_times(values.dt.tz_convert(None).to_numpy())
    if isinstance(values.dtype, np.dtype) and (
        kind in "biu" or (kind == "f" and np.isfinite(np.asarray(values)).all())
    ):
        return values.tolist()
    return [_plain(value) for value in values.tolist()]


def _plain(value: object) -> object:
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else None
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if isinstance(value, int):
        return value if -(2**63) <= value < 2**64 else str(value)
    return value.isoformat() if isinstance(value, date | time) else encodable(value)
