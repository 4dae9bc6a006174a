"""Runs an algorithm under the visitor's promises, or all that can keep them. It touches no page."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from trajviz.algorithms.contract import Algorithm
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.budget import points_allowed, search
from trajviz.engine.default import DEFAULT_ALGORITHM, plan
from trajviz.engine.settings import options_of
from trajviz.engine.simplifiers import Check
from trajviz.errors import InputError, TooSmall
from trajviz.explain.wording import metres
from trajviz.io.formats import Format
from trajviz.measure.summary import RunSummary
from trajviz.model.result import Simplified
from trajviz.model.track import Track
from trajviz.plural import either
from trajviz.ui.export.promises import beyond, keywords_for, lacking_in, unwritten_by
from trajviz.ui.wishes import Wishes
from trajviz.ui.work.running import simplify_for_app

_LONG = 100_000  # Points in a track. Beyond, those that sort them cost more than all the others.
NOT_TRIED = "Not tried: it is slow on so long a track, and seldom the best. Choose it to try it."


class Unmet(RunSummary):
    """In place of a run. `least` is a budget that would do, and `boxes` are ones to untick."""

    def __init__(self, algorithm: str, problem: str, least: int = 0, boxes: tuple[str, ...] = ()):
        super().__init__(algorithm, math.nan, [], problem)
        self.least = least
        self.boxes = boxes


class Chooser:
    """For one list of tracks. It remembers each algorithm's latest runs."""

    def __init__(self, tracks: list[Track]) -> None:
        self.tracks = tracks
        self.points = sum(map(len, tracks))
        self._is_long = any(len(track) > _LONG for track in tracks)
        self._latest: dict[tuple[str, bool, bool], tuple[Any, RunSummary]] = {}

    @cached_property
    def lacking(self) -> dict[str, str]:
        """The boxes that mean nothing for these tracks, each with the reason."""
        return lacking_in(self.tracks)

    def idle_boxes(self, format: Format) -> dict[str, str]:
        """The same, with those that mean nothing in a format."""
        return unwritten_by(format) | self.lacking

    def in_force(self, wishes: Wishes, format: Format) -> Wishes:
        """The wishes without those boxes."""
        return wishes.without(self.idle_boxes(format))

    def run(self, name: str, wishes: Wishes, zeta: float, check: Check) -> RunSummary:
        """A run that keeps the wishes in force, or else an `Unmet` that says why there is none."""
        if promises := beyond(ALGORITHMS[name], wishes, self.tracks):
            problem = f"{ALGORITHMS[name].label} cannot keep {either(promises.values())}."
            return Unmet(name, problem, boxes=tuple(promises))
        place = name, wishes.times, wishes.heights  # A format may leave these two out.
        bound = wishes.budget if wishes.limited else zeta
        asked = bound, wishes.tolerance, keywords_for(name, wishes, 1.0, self.lacking)
        asked_before, run = self._latest.get(place, (None, None))
        if run is None or asked_before != asked:
            run = self._run(name, wishes, zeta, check)
            self._latest[place] = asked, run
        return run

    def ranked(
        self,
        wishes: Wishes,
        zeta: float,
        check: Check,
        progress: Callable[[Algorithm], None],
    ) -> list[RunSummary]:
        """The chosen algorithm's run, and those of all that could keep the wishes.

        The smallest is first, or under a budget the nearest. Those that are unmet come last.
        """
        runs: list[RunSummary] = []
        for name, algorithm in ALGORITHMS.items():
            is_chosen = name == wishes.algorithm
            if not is_chosen and not self._is_worth_listing(algorithm, wishes):
                continue
            if not is_chosen and algorithm.sorts_points and self._is_long:
                runs.append(Unmet(name, NOT_TRIED))
                continue
            progress(algorithm)
            runs.append(self.run(name, wishes, zeta, check))
        return sorted(runs, key=_rank)

    def _is_worth_listing(self, algorithm: Algorithm, wishes: Wishes) -> bool:
        if algorithm.is_own:  # Its work is unknown, so it runs only if it is chosen in Compare.
            return False
        if algorithm.needs_times and "times" in self.lacking:
            return False
        return not beyond(algorithm, wishes, self.tracks)

    def _run(self, name: str, wishes: Wishes, zeta: float, check: Check) -> RunSummary:
        def options_at(zeta: float) -> dict[str, Any]:
            _, settings = plan(name, zeta, **keywords_for(name, wishes, zeta, self.lacking))
            return options_of(settings)

        def simplify(tracks: list[Track], zeta: float, name: str, _: Mapping) -> list[Simplified]:
            return simplify_for_app(tracks, zeta, name, options_at(zeta), check)

        try:
            if wishes.limited:
                most = points_allowed(wishes.budget, self.points)
                zeta = search(self.tracks, most, simplify, name, options_at(zeta))
            run = RunSummary(name, zeta, simplify(self.tracks, zeta, name, {}))
        except TooSmall as error:
            return Unmet(name, str(error), error.least)
        except InputError as error:
            return Unmet(name, str(error))
        if breach := run.breach():
            return Unmet(name, breach.words(len(self.tracks) > 1))
        if excursion := run.excursion_over_zeta(check):
            far = metres(excursion.distance, zeta, zeta, up=True)
            label = ALGORITHMS[name].label
            return Unmet(name, f"{label} goes {far} off the track, which is over ζ.")
        return run


def _rank(run: RunSummary) -> tuple:
    """Between equals the default is first, and recorded fixes are better than made points."""
    if isinstance(run, Unmet):
        return 1 + (run.problem == NOT_TRIED), run.least or math.inf
    return 0, run.zeta, run.segments, run.algorithm != DEFAULT_ALGORITHM, run.entry.makes_points
