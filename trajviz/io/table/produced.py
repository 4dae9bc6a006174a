"""Reads a table as its producer means it, by that one's entry in `io/producers.py`."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Floats
from trajviz.errors import InputError
from trajviz.io.producers import producer_of
from trajviz.io.reading import Choices, Reading
from trajviz.io.table import names
from trajviz.io.table.numbers import is_blank, mostly, sample_of, text_of
from trajviz.plural import count

_PAIR = r"[(\[]?-?\d+\.\d+(, ?| )-?\d+\.\d+[)\]]?"


class Produced:
    """One table's producer, and its columns under the names that the entry has for them."""

    def __init__(self, headers: list[str], reading: Reading) -> None:
        # JSON's nested keys are joined with dots.
        self._headers = {names.key(h.rpartition(".")[2]): h for h in reversed(headers)}
        self._headers |= {names.key(header): header for header in reversed(headers)}
        self.producer, self._reading = producer_of(self._headers), reading

    def headers(self, wanted: str) -> list[str]:
        """Those of `a|b` that the table has."""
        return [self._headers[key] for key in wanted.split("|") if key and key in self._headers]

    def fixes(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows that are fixes, with a column for each coordinate."""
        only = self.producer.only
        is_ours = frame.columns[0] == "track_id" and {"lon", "lat"} <= set(frame)  # As written.
        for header in self.headers(only.column) if only and not is_ours else ():
            assert only is not None
            text = text_of(frame[header])
            is_fix = text.mask(is_blank(text), "").str.fullmatch(only.pattern, case=False)
            if not is_fix.any():
                raise InputError(f"It holds no track: it has only rows {only.others}.")
            self._reading.left_out(int((~is_fix).sum()), "row", only.others)
            frame = frame[is_fix.to_numpy(bool)].infer_objects()
        return self._pair_apart(frame)

    def _pair_apart(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A position such as "51.47,-0.45" becomes two columns, named if their order is known."""
        pairs = names.named(headers := frame.columns.tolist(), names.PAIR)
        if not pairs or names.position_rank(headers):
            return frame
        for header in (h for h in pairs if mostly(sample_of(frame[h]), _PAIR)):
            key = names.key(header)
            ends = ("lon", "lat") if key.startswith("lon") else ("1", "2")
            if key.startswith("lat") or header in self.headers(self.producer.latitude_first):
                ends = ("lat", "lon")
            text = frame[header].astype("str").str.strip("()[] ")
            parts = text.str.replace(" *, *| +", ",", regex=True).str.partition(",")
            halves = {f"position {end}": parts[n] for end, n in zip(ends, (0, 2), strict=True)}
            self._reading.document.roles[header] = "position"
            return frame.drop(columns=header).assign(**halves)
        return frame

    def choices(self, frame: pd.DataFrame) -> Choices:
        """The caller's, with the producer's for what the caller left unsaid."""
        asked = self._reading.choices
        times = (h for h in self.headers(self.producer.time) if len(sample_of(frame[h])))
        time = next(times, None) if asked.time is None else asked.time
        ids = [h for h in self.headers(self.producer.track_id) if len(sample_of(frame[h]))]
        if asked.track_id is not None or not ids or names.named(frame, ("trackid",)):
            return replace(asked, time=time)
        several = [header for header in ids if frame[header].nunique() > 1]
        if several:
            self._reading.report.append(f"Told the tracks apart by column {several[0]!r}.")
        return replace(asked, time=time, track_id=several[0] if several else ids[-1])

    def in_degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Positions that fit no radians have been converted by someone already."""
        if not self.producer.in_radians or ((abs(x) > np.pi) | (abs(y) > np.pi / 2)).any():
            return x, y
        self._reading.document.in_radians = True
        self._say("the positions as radians")
        return np.degrees(x), np.degrees(y)

    def mend_columns(self, others: pd.DataFrame) -> None:
        """In place: a code for "none" becomes a gap, and what is no height loses that name."""
        found = []
        for key, code in self.producer.none.items():
            for header in self.headers(key):
                if header not in others or others[header].dtype.kind not in "iuf":
                    continue
                column = others[header]
                values = column.to_numpy(float, na_value=np.nan)
                if (is_none := np.isclose(values, code, rtol=1e-7)).any():
                    whole = column.convert_dtypes() if column.dtype.kind in "iu" else column
                    others[header] = whole.mask(is_none)
                    self._reading.document.codes[header] = code
                    found.append(f"{code:g} in {header!r} ({count(int(is_none.sum()), 'row')})")
        if found:
            self._say(f"{', '.join(found)} as not available")
        for header in self.headers(self.producer.not_heights):
            if header in others and "elevation" not in others:
                name = f"{header} stick"
                others.columns = [name if own == header else own for own in others]
                self._reading.report.append(f"{header!r} is no height, so it is named {name!r}.")

    def is_in_feet(self, header: str) -> bool:
        """Whether the producer's heights are, in a column whose header may know better."""
        return self.producer.in_feet and not re.search(r"(?i)[(\[]m(et\w+)?[)\]]", header)

    def _say(self, what: str) -> None:
        self._reading.report.append(f"Read {what}, as {self.producer.label} has it.")
