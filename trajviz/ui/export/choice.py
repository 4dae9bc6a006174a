"""Runs every algorithm that can keep some promises, and ranks them. It touches no page."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from trajviz.algorithms.contract import Algorithm
from trajviz.engine.budget import check_budget, points_allowed, search
from trajviz.engine.promises import capable_algorithms, why_untimed
from trajviz.engine.settings import check_settings
from trajviz.engine.simplifiers import Check
from trajviz.errors import InputError, TooSmall
from trajviz.explain.wording import metres
from trajviz.measure.summary import RunSummary
from trajviz.model.columns import has_heights
from trajviz.model.result import Simplified
from trajviz.model.track import Track
from trajviz.ui.wishes import Wishes
from trajviz.ui.work.running import simplify_for_app

_LONG = 100_000  # Points in a track. Beyond, those that sort them cost more than all the others.
NOT_TRIED = "Not tried: it is slow on so long a track, and seldom the best. Choose it to try it."


class Chooser:
    """For one list of tracks. It remembers each algorithm's latest run."""

    def __init__(self, tracks: list[Track], check: Check) -> None:
        self.tracks, self._check = tracks, check
        self.points = sum(map(len, tracks))
        self._is_long = any(len(track) > _LONG for track in tracks)
        self._latest: dict[str, tuple[Any, RunSummary]] = {}
        self._least: dict[str, int] = {}  # For each algorithm that missed its budget: one it meets.

    @cached_property
    def lacking(self) -> dict[str, str]:
        """The wishes that these tracks cannot meet, each with the reason."""
        heights = "" if has_heights(self.tracks) else "This data has no heights."
        reasons = {"heights": heights, "times": why_untimed(self.tracks)}
        reasons["often"] = reasons["times"] if any(t.time is None for t in self.tracks) else ""
        return {name: reason for name, reason in reasons.items() if reason}

    def most_points(self, wishes: Wishes) -> int | None:
        """The budget, if there is one. An InputError if it will not do."""
        if not wishes.limited:
            return None
        most = points_allowed(wishes.budget, self.points)
        check_budget(self.tracks, most)
        return most

    def ranked(
        self, wishes: Wishes, zeta: float, progress: Callable[[float, Algorithm], None]
    ) -> list[RunSummary]:
        """The smallest first, or under a budget the nearest. Those with a `problem` come last."""
        most, runs = self.most_points(wishes), []
        algorithms = [
            algorithm
            for algorithm in capable_algorithms(check_settings(zeta, **wishes.options(zeta)))
            if not algorithm.is_own  # Only one whose promises are proved.
            if not (wishes.recorded and algorithm.makes_points)
            if not (algorithm.needs_times and "times" in self.lacking)
        ]
        key = zeta if most is None else f"{most} points", wishes.options(0)
        for number, algorithm in enumerate(algorithms):
            if algorithm.sorts_points and self._is_long and algorithm.name != wishes.pick:
                runs.append(RunSummary(algorithm.name, math.nan, [], NOT_TRIED))
                continue
            progress(number / len(algorithms), algorithm)
            if self._latest.get(algorithm.name, [None])[0] != key:
                self._latest[algorithm.name] = key, self._run(algorithm.name, wishes, zeta, most)
            runs.append(self._latest[algorithm.name][1])
        return sorted(runs, key=self._rank)

    def _run(self, name: str, wishes: Wishes, zeta: float, most: int | None) -> RunSummary:
        def simplify(tracks: list[Track], zeta: float, name: str, _: Mapping) -> list[Simplified]:
            return simplify_for_app(tracks, zeta, name, wishes.options(zeta), self._check)

        self._least.pop(name, None)
        try:
            if most is not None:
                zeta = search(self.tracks, most, simplify, name, wishes.options(zeta))
            run = RunSummary(name, zeta, simplify(self.tracks, zeta, name, {}))
        except InputError as error:
            if isinstance(error, TooSmall):
                self._least[name] = error.least
            return RunSummary(name, math.nan, [], str(error))
        if excursion := run.excursion_over_zeta(self._check):
            far = metres(excursion.distance, zeta, zeta, up=True)
            return RunSummary(name, zeta, [], f"It goes {far} off the track, which is over ζ.")
        return run

    def _rank(self, run: RunSummary) -> tuple:
        """Between equals, recorded fixes are better than made points."""
        if run.problem:
            return 1 + (run.problem == NOT_TRIED), self._least.get(run.algorithm, math.inf)
        return 0, run.zeta, run.segments, run.results[0].algorithm.makes_points
