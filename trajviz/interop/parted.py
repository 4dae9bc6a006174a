"""Converts results of one call that were pickled apart, each with its own part of the origin."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import pandas as pd
import pyarrow as pa

from trajviz.interop.arrow import Table
from trajviz.interop.origin import Origin, optional
from trajviz.model.result import Simplified


class PartedOrigin(Origin):
    """Each part converts its own results, and the answers are joined."""

    def __init__(self, origins: dict[Simplified, Origin]) -> None:
        super().__init__([], is_one=False)
        self._origins = origins

    def _each(self, form: str, results: Sequence[Simplified]) -> list[Any]:
        groups = groupby(results, self._origins.__getitem__)
        return [getattr(origin, form)(list(own)) for origin, own in groups]

    def _frames(self, form: str, results: Sequence[Simplified]) -> Any:
        frames = self._each(form, results)
        is_numbered = all(
            frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
            for frame in frames
        )
        return pd.concat(frames, ignore_index=is_numbered)

    def frame(self, results: Sequence[Simplified]) -> pd.DataFrame:
        return self._frames("frame", results)

    def geodataframe(self, results: Sequence[Simplified]) -> Any:
        return self._frames("geodataframe", results)

    def typed_frame(self, results: Sequence[Simplified]) -> Table:
        tables = self._each("typed_frame", results)
        if isinstance(tables[0], pa.Table):
            return pa.concat_tables(tables, promote_options="permissive")
        return optional("polars").concat(tables, how="vertical_relaxed")

    def lines(self, results: Sequence[Simplified]) -> list[Any]:
        return [line for lines in self._each("lines", results) for line in lines]

    def trajectories(self, results: Sequence[Simplified]) -> list[Any]:
        return [one for own in self._each("trajectories", results) for one in own]


def origin_of(origins: Sequence[Origin | None], results: Sequence[Simplified]) -> Origin:
    """What converts some results, given each one's origin. Those of two calls are just tracks."""
    first = origins[0]
    if first is not None and all(origin is first for origin in origins):
        return first
    if (
        first is None
        or type(first) is Origin
        or any(not o or o.token != first.token for o in origins)
    ):
        return Origin([], is_one=False)
    return PartedOrigin(dict(zip(results, filter(None, origins), strict=True)))
