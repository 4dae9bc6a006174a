"""One algorithm's run on some tracks, and the figures that sum it up."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.engine.options import DISTANCES
from trajviz.measure import metrics
from trajviz.model.result import Result

Row: TypeAlias = dict[str, Any]
Check: TypeAlias = Callable[[], None]  # Called between tracks. It may raise, to stop the work.

STRETCHES = 240  # That a run's points are cut into, for a chart of their deviations.


def carry_on() -> None:
    """The check that never stops anything."""


class Deviations(NamedTuple):
    """Where a run strays. Points are numbered through all the tracks, one after the other."""

    strays: Ints  # The points further than ζ from their track's output.
    peaks: Ints  # The furthest point of each stretch,
    heights: Floats  # and how far it is.


class Run:
    """One algorithm at one ζ on every track, or the `problem` that stopped it.

    What takes a pass over the points is measured when first asked for, and only its summary kept.
    """

    def __init__(self, algorithm: str, zeta: float, results: list[Result], problem: str = ""):
        self.algorithm, self.zeta, self.results, self.problem = algorithm, zeta, results, problem
        self.segments = sum(map(metrics.segments, results))
        self.points = sum(len(result.input_xy) for result in results)
        # Not cached_property: before Python 3.12, its one lock makes every thread wait.
        self._deviations: Deviations | None = None
        self._figures: Row | None = None

    def counts(self) -> Row:
        """The columns that are known as soon as it has run."""
        row: Row = {"algorithm": self.algorithm, "zeta": self.zeta, "problem": self.problem}
        if self.problem:
            return row
        return row | {
            "points": self.points,
            "kept_points": self.segments + len(self.results),
            "segments": self.segments,
            "compression_ratio": self.segments / self.points,
            "distances_per_point": sum(result._distances for result in self.results) / self.points,
        }

    def deviations(self, check: Check = carry_on) -> Deviations:
        """The strays and the peaks, out of all the points."""
        if self._deviations is None:
            stretch = -(-self.points // STRETCHES)
            stretches = np.zeros((-(-self.points // stretch), stretch))
            found, first = stretches.reshape(-1), 0
            for result in self.results:
                check()
                stop = first + len(result.input_xy)
                groups = np.arange(first, stop) // stretch
                found[first:stop], first = metrics.worst_deviations(result, groups), stop
            peaks = stretches.argmax(axis=1) + np.arange(0, self.points, stretch)
            strays = np.flatnonzero(found > self.zeta * (1 + metrics.ROUNDING))
            self._deviations = Deviations(strays, peaks, found[peaks])
        return self._deviations

    def figures(self, check: Check = carry_on) -> Row:
        """The columns that need no other run. Counts add up, and every point weighs the same."""
        if self._figures is None:
            self._figures = self.counts() | ({} if self.problem else self._measure(check))
        return self._figures

    def _measure(self, check: Check) -> Row:
        deviations, each = self.deviations(check), []
        for result in self.results:
            check()
            each.append(_error_summary(result))
        errors = dict(zip(each[0], np.array([[*one.values()] for one in each]).T, strict=True))
        row: Row = {}
        for to in DISTANCES:
            row[f"mean_{to}_error"] = float(errors[f"sum_{to}"].sum() / self.points)
            row[f"max_{to}_error"] = float(errors[f"max_{to}"].max())
        check()
        return row | {
            "max_deviation": float(deviations.heights.max()),
            "points_over_zeta": len(deviations.strays),
            "max_sync_error": float(np.fmax.reduce(errors["max_sync"])),
            "anomalous_segments": sum(map(metrics.anomalous_segments, self.results)),
            "patches": sum(map(metrics.patches, self.results)),
            "seconds": metrics.run_time(*self.results),
        }


def _error_summary(result: Result) -> dict[str, float]:
    summary = {}
    for to in DISTANCES:
        errors = metrics.errors(result, to)
        summary[f"sum_{to}"], summary[f"max_{to}"] = errors.sum(), errors.max()
    timed = metrics.synchronous_errors(result)
    return summary | {"max_sync": math.nan if timed is None else np.fmax.reduce(timed)}
