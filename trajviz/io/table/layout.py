"""Finds which columns of a table hold the position, the time and the track id."""

from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from trajviz.errors import InputError
from trajviz.io.reading import Ambiguous, Choices
from trajviz.io.table import names
from trajviz.io.table.axes import Axes, axes_of
from trajviz.io.table.dates import CLOCK, DATE, STAMP
from trajviz.io.table.geometry import HALVES, holds_lines, holds_shapes
from trajviz.io.table.numbers import has_clock, mostly, numbers_of, preview_of, sample_of
from trajviz.io.table.times import running_times

TOLD_APART = "Told the tracks apart by column"
_EPOCH = r"[12]\d{9}(\d{3}){0,3}([.,]\d+)?"
_FRACTION = r"[+-]?\d*[.,]\d*[1-9]\d*"


def plain(frame: pd.DataFrame, track_id: str | None = None) -> pd.DataFrame:
    """The frame with distinct text for headers, and with times or ids in its index as columns."""
    headers, index = frame.columns.tolist(), frame.index
    is_numbered = type(index) is pd.RangeIndex and (index.start, index.step, index.name) == (
        0,
        1,
        None,
    )
    if is_numbered and type(frame) is pd.DataFrame and names.distinct(headers) == headers:
        return frame
    table = pd.DataFrame(frame).set_axis(names.distinct(headers), axis=1)
    for level in map(table.index.get_level_values, range(table.index.nlevels)):
        name = str(level.name or "time")
        is_id = name == track_id or names.key(name) in names.JOURNEY + names.MOVER
        if (isinstance(level, pd.DatetimeIndex) or is_id) and name not in table:
            table[name] = level
    return table.reset_index(drop=True)


class ColumnSearch:
    """The search for one table's columns. `notes` says what had to be assumed."""

    def __init__(self, frame: pd.DataFrame, choices: Choices) -> None:
        self.frame, self.found = frame, choices
        self.headers: list[str] = frame.columns.tolist()
        self.headless = all(header.isdigit() for header in self.headers)
        self.notes: list[str] = []
        self._doubts: list[tuple[str, tuple[str, ...]]] = []
        self._samples: dict[str, pd.Series] = {}

    def settle(self) -> Choices:
        """The choices in full, or `Ambiguous` with all that is left to choose.

        `time` is "" if there is none. `track_id` stays None if no header says that it is one, for
        the rows may still show several tracks. A column of shapes is both lon and lat.
        """
        for field in ("lon", "lat", "x", "y", "time", "track_id"):
            if header := getattr(self.found, field):
                self._set(**{field: self._header(str(header), field)})
        self._position()
        if self.found.time is None:
            self._set(time=self._time())
        if self.found.track_id is None:
            self._set(track_id=self._track_id() or None)
        if self._doubts:
            message = " ".join(message for message, _ in self._doubts)
            needs = tuple(field for _, fields in self._doubts for field in fields)
            raise Ambiguous(message, needs, self.found, preview_of(self.frame))
        return self.found

    def _set(self, **fields: Any) -> None:
        self.found = replace(self.found, **fields)

    def _sample(self, header: str) -> pd.Series:
        if header not in self._samples:
            self._samples[header] = sample_of(self.frame[header])
        return self._samples[header]

    def _is_filled(self, header: str) -> bool:
        column = self.frame[header]
        is_typed = column.dtype.kind in "iufM" and len(column) and pd.notna(column.array[0])
        return bool(is_typed or len(self._sample(header)))

    def _free(self) -> list[str]:
        found = self.found
        taken = (found.lon, found.lat, found.x, found.y, found.time, found.track_id)
        return [header for header in self.headers if header not in taken]

    def _header(self, given: str, field: str) -> str:
        alike = [h for h in self.headers if h.casefold() == given.strip().casefold()]
        if given not in self.headers and len(alike) != 1:
            self._set(**{field: None})
            self._refuse(f"It has no column {given[:40]!r} for `{field}`", field)
        return given if given in self.headers else alike[0]

    def _refuse(self, cause: str, *needs: str) -> NoReturn:
        message = f"{cause}; found {names.listed(self.headers)}."
        raise Ambiguous(message, needs, self.found, preview_of(self.frame))

    def _one_of(self, headers: list[str], field: str) -> str | None:
        """The only candidate. Empty columns and copies of the first do not count."""
        if len(headers) > 1:
            first, *rest = [h for h in headers if len(self._sample(h))] or headers[:1]
            headers = [first, *(h for h in rest if not self.frame[h].equals(self.frame[first]))]
        if len(headers) > 1:
            self._doubts.append(
                (f"Any of {names.listed(headers)} could be `{field}`. Choose one.", (field,))
            )
            return None
        return headers[0]

    def _pair(self, fields: tuple[str, str], across: list[str], up: list[str]) -> bool:
        options = [
            [given] if (given := getattr(self.found, field)) else headers
            for field, headers in zip(fields, (across, up), strict=True)
        ]
        if not all(options) or (across and options[0] == options[1]):
            return False
        self._set(**{f: self._one_of(o, f) for f, o in zip(fields, options, strict=True)})
        return True

    def _position(self) -> None:
        found, free = self.found, self._free()
        ground, plane = bool(found.lon or found.lat), bool(found.x or found.y)
        if ground and plane:
            raise InputError("Choose either `lon` and `lat`, or `x` and `y`, not both.")
        if (found.lon and found.lat) or (found.x and found.y):
            return
        xy = (names.named(free, names.X), names.named(free, names.Y))
        if (plane or (found.crs and not ground)) and self._pair(("x", "y"), *xy):
            return
        if plane:
            self._refuse("Choose both `x` and `y`", "x", "y")
        lon, lat = names.named(free, names.LON), names.named(free, names.LAT)
        if self._pair(("lon", "lat"), lon, lat):
            return
        if not ground and (shapes := [h for h in free if holds_shapes(self.frame[h])]):
            shape = self._one_of(shapes, "lon")
            self._set(lon=shape, lat=shape)
            if self.headless:
                self.notes.append(
                    "It has no header. Its shapes were read with longitude first. If latitude is "
                    f"first, choose {HALVES[0]!r} as `lat` and {HALVES[1]!r} as `lon`."
                )
            return
        numeric = [h for h in free if np.isfinite(numbers_of(self._sample(h))).any()]
        lon, lat = (
            lon or names.mentioning(numeric, names.LON),
            lat or names.mentioning(numeric, names.LAT),
        )
        if self._pair(("lon", "lat"), lon, lat):
            return
        if not ground and self._pair(("x", "y"), *xy):
            self._degrees_or_plane()
            return
        if len(numeric) + ground < 2:
            raise InputError(
                "It holds no positions: a table needs columns for longitude and latitude, "
                f"x and y, or WKT; found {names.listed(self.headers)}."
            )
        self._unnamed_position(numeric)

    def _degrees_or_plane(self) -> None:
        """For `x` and `y` that were found by their names, and not chosen."""
        across, up = self.found.x, self.found.y
        if not (across and up):
            return
        axes = axes_of(self.frame, across, up)
        if axes is Axes.PLANE:
            return
        self._set(lon=across, lat=up, x=None, y=None)
        both = f"{across!r} and {up!r}"
        if axes is Axes.DEGREES:
            self.notes.append(f"Read {both} as longitude and latitude.")
            return
        doubt = (
            f"{both} could be degrees, or metres on a plane. For degrees, choose them as `lon` "
            "and `lat`. For a plane, choose them as `x` and `y`."
        )
        self._doubts.append((doubt, ("lon", "lat")))

    def _unnamed_position(self, numeric: list[str]) -> None:
        sizes = {
            header: np.nanmedian(np.abs(numbers_of(self._sample(header))))
            for header in numeric
            if mostly(self._sample(header), _FRACTION)
        }
        angles = [header for header, size in sizes.items() if size <= 180]
        if len(angles) > 2:  # Speeds and headings are written with fewer decimals.
            angles = [h for h in angles if mostly(self._sample(h), r".*[.,]\d{4,}")]
        given = self.found.lon or self.found.lat
        if self.headless and given and len(angles) == 1:
            self._pair(("lon", "lat"), *((angles, []) if self.found.lat else ([], angles)))
            return
        if self.headless and len(angles) == 2 and not given:
            lon, lat = sorted(angles, key=lambda header: sizes[header] <= 90)
            self._set(lon=lon, lat=lat)
            if sizes[lon] > 90 >= sizes[lat]:
                self.notes.append(
                    f"It has no header. Column {lon} goes beyond 90, so it was read as longitude "
                    f"and column {lat} as latitude."
                )
                return
            doubt = f"It has no header, and either of columns {lon} and {lat} could be latitude."
        else:
            headers = names.listed(self.headers)
            doubt = f"No columns are named as longitude and latitude; found {headers}."
        self._doubts.append((f"{doubt} Choose `lon` and `lat`, or `x` and `y`.", ("lon", "lat")))

    def _time(self) -> str | None:
        def holding(pattern: str, headers: list[str]) -> list[str]:
            return [header for header in headers if mostly(self._sample(header), pattern)]

        free = self._free()
        exact = [h for h in names.named(free, names.TIME) if self._is_filled(h)]
        if len(exact) == 1 and has_clock(self.frame[exact[0]]):
            return exact[0]
        # These often stand for something else, such as a temperature.
        exact = [h for h in exact if h != "T" or holding(f"{STAMP}|{_EPOCH}", [h]) or "X" in free]
        if whole := holding(f"{STAMP}|{_EPOCH}", exact):
            if len(whole) > 1:
                self.notes.append(
                    f"Took the times from {whole[0]!r}, not {names.listed(whole[1:])}."
                )
            return whole[0]
        loose = [h for h in names.mentioning(free, names.TIME_WORDS) if h not in exact]
        if clocks := holding(CLOCK, exact):
            return clocks[0]
        if exact and not (holding(DATE, exact[:1]) and holding(f"{STAMP}|{_EPOCH}", loose)):
            return exact[0]
        if all(names.named(free, (unit,)) for unit in names.CALENDAR[:3]):
            return names.named(free, ("year",))[0]
        guesses = (
            holding(f"{STAMP}|{_EPOCH}", loose)
            or holding(STAMP, free)
            or holding(CLOCK, free if self.headless else loose)
            or holding(f"{DATE}|{_EPOCH}", free if self.headless else loose)
        )
        if not guesses and (running := running_times(self.frame[free])):
            guesses = [running]
        if not guesses or (self.found.lon and self.found.lon == self.found.lat and guesses[1:]):
            return ""
        in_utc = [h for h in guesses if {"utc", "gmt"} & set(names.words(h, units=True))]
        if time := self._one_of(in_utc or guesses, "time"):
            self.notes.append(f"Took the times from column {time!r}.")
        return time

    def _track_id(self) -> str:
        free = [header for header in self._free() if self._is_filled(header)]
        sure = names.named(free, names.JOURNEY + names.MOVER)
        maybe = names.named(free, names.MAYBE_ID)
        if self.headless and free[:1] == self.headers[:1]:
            maybe = [h for h in free[:1] if not mostly(self._sample(h), f"{DATE}|{_FRACTION}")]
        across = self.found.lon or self.found.x
        lines = (
            across and across in (self.found.lat, self.found.y) and holds_lines(self.frame[across])
        )
        header = next(iter(sure or (h for h in maybe if lines or self._groups_rows(h))), "")
        if header and names.key(header) != "trackid" and self.frame[header].nunique() > 1:
            self.notes.append(f"{TOLD_APART} {header!r}.")
        return header

    def _groups_rows(self, header: str) -> bool:
        """Whether a column names tracks, and is no row number, label of a point or heading."""
        codes, labels = pd.factorize(self.frame[header])
        if len(labels) > max(0.9 * len(codes), 1) or mostly(self._sample(header), _FRACTION):
            return False
        if names.key(header) == "name" and ("" in labels or codes.min() < 0):
            return False
        if names.key(header) == "track" and mostly(self._sample(header), r"[\d.]+"):
            return int(np.count_nonzero(np.diff(codes))) < len(labels) <= len(codes) / 2
        return True
