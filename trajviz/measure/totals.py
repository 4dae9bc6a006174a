"""A run's figures without its results, so that those of a fleet's parts can be put together.

Every measure is made of sums and maxima. `_MAXIMA` says which are the maxima.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from trajviz.algorithms.base import Records, join_records
from trajviz.engine.simplifiers import Check, carry_on
from trajviz.measure.summary import RunSummary
from trajviz.plural import count

_MAXIMA = "largest", "height_error", "deviation", "excursion"


class Totals(RunSummary):
    """Stands in for a run in the table of measures. What was not `wanted` is NaN."""

    def __init__(self, run: RunSummary, wanted: Sequence[str]) -> None:
        super().__init__(str(run.algorithm), run.zeta, [], run.problem)
        self.entry, self._own = (
            run.entry,
            dict.fromkeys(("seconds", "deviation", "over", "excursion"), np.nan),
        )
        self.points, self.segments, self.tracks, self.distances = (
            run.points,
            run.segments,
            run.tracks,
            run.distances,
        )
        self.worst_fix = 0, 0.0, ""  # Where a user's function breaks its bound: how often, how far.
        if not run.results:
            return
        if "errors" in wanted:
            self._by_track = _together(run.by_track())
        if "deviation" in wanted:
            self._own["deviation"], self._own["over"] = run.worst_deviation()
        if "excursion" in wanted:
            self._own["excursion"] = run.largest_excursion()
        elif "excursion over zeta" in wanted:  # It is 0 if there is none.
            excursion = run.excursion_over_zeta()
            self._own["excursion"] = excursion.distance if excursion else 0.0
        if "seconds" in wanted:
            self._own["seconds"] = run.seconds()
        if breach := run.breach():
            self.worst_fix = (
                breach.fixes,
                breach.distance,
                breach.words(True).partition(" beyond ")[2],
            )

    def add(self, other: "Totals") -> "Totals":
        """Take in those of other tracks."""
        self.problem = self.problem or other.problem
        for name in ("points", "segments", "tracks", "distances"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for name, value in other._own.items():
            self._own[name] = (np.maximum if name in _MAXIMA else np.add)(
                self._own[name], value
            ).item()
        if self._by_track is not None and other._by_track is not None:
            self._by_track = _together(join_records([self._by_track, other._by_track]))
        worst = max(self.worst_fix, other.worst_fix, key=lambda one: one[1])
        self.worst_fix = self.worst_fix[0] + other.worst_fix[0], *worst[1:]
        return self

    def breach_words(self) -> str:
        """Empty if the bound holds."""
        fixes, _, worst = self.worst_fix
        return worst and f"{self.algorithm} leaves {count(fixes, 'fix')} beyond {worst}"

    def worst_deviation(self, check: Check = carry_on) -> tuple[float, Any]:
        return self._own["deviation"], self._own["over"]

    def largest_excursion(self, check: Check = carry_on) -> float:
        return self._own["excursion"]

    def seconds(self) -> float:
        return self._own["seconds"]


def _together(rows: Records) -> Records:
    """One row for them all. NaN counts only where every row has it."""
    found = np.zeros(1, rows.dtype)
    for name in rows.dtype.names:
        if rows.dtype[name].names:
            found[name] = _together(rows[name])
        elif len(known := rows[name][rows[name] == rows[name]]):
            found[name] = known.max() if name in _MAXIMA else known.sum()
        else:
            found[name] = np.nan
    return found
