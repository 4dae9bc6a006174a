"""Several algorithms on the same tracks, as the rows of one table."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from trajviz.engine.own_algorithms import all_named
from trajviz.engine.settings import find_algorithm, heeded
from trajviz.engine.simplifiers import (
    Check,
    Simplifier,
    carry_on,
    simplify_all,
    simplify_all_capped,
)
from trajviz.errors import InputError, Refused
from trajviz.measure.summary import RunSummary
from trajviz.measure.table import YARDSTICKS, Row, figures
from trajviz.model.track import Track

DEFAULT_ALGORITHMS = ("operb", "operb-a", "dp", "fbqs")


def algorithm_names(algorithms: Any) -> list[str]:
    """The checked names of one algorithm or several, each once."""
    is_list = isinstance(algorithms, Iterable) and not isinstance(algorithms, str)
    names = [find_algorithm(one).name for one in all_named(algorithms if is_list else [algorithms])]
    if not names:
        raise InputError("algorithms must name at least one, such as ['operb', 'dp']; got none.")
    return names


def rows_of(
    tracks: list[Track],
    zetas: Sequence[float],
    names: Sequence[str],
    options: Mapping[str, Any],
    *,
    per_track: bool = False,
    against: Iterable[str] = YARDSTICKS,
) -> Iterator[tuple[RunSummary, Row]]:
    """A run and its row for each ζ and algorithm, and with `per_track` for each track too."""
    for number, some in enumerate([[track] for track in tracks] if per_track else [tracks]):
        runner, which = Runner(some, simplify_all), {}
        if per_track:
            which["track"] = some[0].name or f"Track {number + 1}"
            which["track"] += f", segment {some[0].segment + 1}" if some[0].segment else ""
        for zeta in zetas:
            for run in [runner.run(name, zeta, options) for name in names]:
                yield run, which | runner.row(run, options, against)


class Runner:
    """Runs algorithms on some tracks, and repeats a run only if an option it heeds has changed."""

    def __init__(
        self, tracks: list[Track], simplifier: Simplifier, check: Check = carry_on
    ) -> None:
        self.tracks, self._simplifier, self._check = tracks, simplifier, check
        self._latest: dict[str, tuple[Any, RunSummary]] = {}

    def run(self, algorithm: str, zeta: float, options: Mapping[str, Any]) -> RunSummary:
        """The algorithm's run at this ζ."""
        if not (run := self._recall(algorithm, zeta, options)):
            run = self._attempt(self._simplifier, algorithm, zeta, options)
            self._latest[algorithm] = heeded(algorithm, options), run
        return run

    def row(self, run: RunSummary, options: Mapping[str, Any], against: Iterable[str]) -> Row:
        """A run's figures, with its share of what other algorithms need at the same ζ."""
        row = figures(run, self._check)
        for name in () if run.problem else against:
            theirs = self.yardstick(name, run.zeta, options).segments
            row[f"share_of_{name}"] = run.segments / theirs if theirs else math.nan
        return row

    def yardstick(self, algorithm: str, zeta: float, options: Mapping[str, Any]) -> RunSummary:
        """Nobody asked for this run by name, so it is never worth a long wait."""
        key = f"{algorithm} as a yardstick"
        run = self._recall(algorithm, zeta, options) or self._recall(key, zeta, options)
        if not run:
            run = self._attempt(
                partial(simplify_all_capped, check=self._check), algorithm, zeta, options
            )
            self._latest[key] = heeded(algorithm, options), run
        return run

    def _recall(self, key: str, zeta: float, options: Mapping[str, Any]) -> RunSummary | None:
        used, run = self._latest.get(key, (None, None))
        return run if run and run.zeta == zeta and used == heeded(run.algorithm, options) else None

    def _attempt(
        self, simplifier: Simplifier, algorithm: str, zeta: float, options: Mapping[str, Any]
    ) -> RunSummary:
        try:
            results = simplifier(self.tracks, zeta, algorithm, options)
        except Refused as error:
            return RunSummary(algorithm, zeta, [], str(error))
        return RunSummary(algorithm, zeta, results)
