"""Several algorithms on the same tracks, as one table."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeAlias, Unpack

import pandas as pd

from trajviz.api.simplify import simplify, simplify_briskly
from trajviz.engine import driver
from trajviz.engine.options import DEFAULT_GAMMA_M, Layout, check_settings, find_algorithm
from trajviz.errors import InputError, TooMuchWork
from trajviz.measure.summary import Check, Row, Run, carry_on
from trajviz.model.result import Result
from trajviz.model.track import Track

Simplifier: TypeAlias = Callable[[list[Track], float, str, Mapping[str, Any]], list[Result]]

DEFAULT_ALGORITHMS = ("operb", "operb-a", "dp", "fbqs")
COLUMNS = {
    "algorithm": "string",
    "zeta": "float64",
    "points": "Int64",
    "kept_points": "Int64",
    "segments": "Int64",
    "compression_ratio": "float64",
    "share_of_dp": "float64",
    "share_of_optimal": "float64",
    "mean_line_error": "float64",
    "max_line_error": "float64",
    "mean_segment_error": "float64",
    "max_segment_error": "float64",
    "max_deviation": "float64",
    "points_over_zeta": "Int64",
    "max_sync_error": "float64",
    "anomalous_segments": "Int64",
    "patches": "Int64",
    "distances_per_point": "float64",
    "seconds": "float64",
    "problem": "string",
}


def as_tracks(data: Any, layout: Mapping[str, Any]) -> list[Track]:
    """A list of tracks, from anything that `simplify` takes."""
    from trajviz.interop.unpacking import unpack

    return unpack(data, layout).tracks


def algorithm_names(algorithms: Iterable[str]) -> list[str]:
    """The checked names of one algorithm or several, each once."""
    is_list = isinstance(algorithms, Iterable) and not isinstance(algorithms, str)
    names = [find_algorithm(name).name for name in (algorithms if is_list else [algorithms])]
    if not names:
        raise InputError("algorithms must name at least one, such as ['operb', 'dp']; got none.")
    return list(dict.fromkeys(names))


def simplify_all(
    tracks: list[Track], zeta: float, algorithm: str, options: Mapping[str, Any]
) -> list[Result]:
    """`simplify` for each track."""
    return [simplify(track, zeta, algorithm=algorithm, **options) for track in tracks]


def simplify_all_briskly(
    tracks: list[Track],
    zeta: float,
    algorithm: str,
    options: Mapping[str, Any],
    check: Check = carry_on,
) -> list[Result]:
    """`simplify_briskly` for each track, under one cap, since slow tracks add up."""
    results, spent, points = [], 0, sum(map(len, tracks))
    for track in tracks:
        check()
        results.append(result := simplify_briskly(track, zeta, algorithm=algorithm, **options))
        spent += result._distances
        if spent > driver.capped(result._settings, points).most_distances:
            raise TooMuchWork(
                f"{result._algorithm.label} was stopped: it measures the same points over and over "
                f"on these tracks. Try one track at a time."
            )
    return results


def heeded(algorithm: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that can change this algorithm's output."""
    return {name: options[name] for name in sorted(find_algorithm(algorithm).options)}


class Runner:
    """Runs algorithms on some tracks, and repeats a run only if an option it heeds has changed."""

    def __init__(
        self, tracks: list[Track], simplifier: Simplifier, check: Check = carry_on
    ) -> None:
        self.tracks, self._simplifier, self._check = tracks, simplifier, check
        self._latest: dict[str, tuple[Any, Run]] = {}

    def run(self, algorithm: str, zeta: float, options: Mapping[str, Any]) -> Run:
        """The algorithm's run at this ζ."""
        if not (run := self._recall(algorithm, zeta, options)):
            run = self._attempt(self._simplifier, algorithm, zeta, options)
            self._latest[algorithm] = heeded(algorithm, options), run
        return run

    def row(self, run: Run, options: Mapping[str, Any], against: Iterable[str]) -> Row:
        """A run's figures, with its share of what other algorithms need at the same ζ."""
        row = dict(run.figures(self._check))
        for name in () if run.problem else against:
            theirs = self._yardstick(name, run.zeta, options).segments
            row[f"share_of_{name}"] = run.segments / theirs if theirs else math.nan
        return row

    def _yardstick(self, algorithm: str, zeta: float, options: Mapping[str, Any]) -> Run:
        """Nobody asked for this run by name, so it is never worth a long wait."""
        key = f"{algorithm} as a yardstick"
        run = self._recall(algorithm, zeta, options) or self._recall(key, zeta, options)
        if not run:
            run = self._attempt(
                partial(simplify_all_briskly, check=self._check), algorithm, zeta, options
            )
            self._latest[key] = heeded(algorithm, options), run
        return run

    def _recall(self, key: str, zeta: float, options: Mapping[str, Any]) -> Run | None:
        used, run = self._latest.get(key, (None, None))
        return run if run and run.zeta == zeta and used == heeded(run.algorithm, options) else None

    def _attempt(
        self, simplifier: Simplifier, algorithm: str, zeta: float, options: Mapping[str, Any]
    ) -> Run:
        try:
            results = simplifier(self.tracks, zeta, algorithm, options)
        except TooMuchWork as error:
            return Run(algorithm, zeta, [], str(error))
        return Run(algorithm, zeta, results)


def as_frame(rows: Iterable[Row]) -> pd.DataFrame:
    """Rows as a table that has every column, in order."""
    return pd.DataFrame(list(rows), columns=list(COLUMNS)).astype(COLUMNS)


def compare(
    tracks: Any,
    zeta: float = 10.0,
    *,
    algorithms: Iterable[str] = DEFAULT_ALGORITHMS,
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
    **layout: Unpack[Layout],
) -> pd.DataFrame:
    """Simplify one track or a list of them with several algorithms, and measure each: a row each.

    Input and options are those of `simplify`. Lengths are in ζ's unit, and shares are fractions.

    points: of the input. kept_points, segments: of the output.
    compression_ratio: segments / points.
    share_of_dp, share_of_optimal: segments / that algorithm's. NaN if it would take too long.
    mean_ and max_line_error, mean_ and max_segment_error: to the segment that represents a point.
    max_deviation, points_over_zeta: to the output, whichever of its segments is nearest.
    max_sync_error: to where the output is at the point's own time. NaN without times.
    anomalous_segments, patches: in the output.
    distances_per_point, seconds: the cost, without projecting or compiling.
    problem: empty, or why the algorithm did not run. Its figures are then missing.

    >>> there_and_back = [(0, 0), (300, 0), (100, 0)]
    >>> table = compare(there_and_back, 10, algorithms=["dp", "optimal"], distance="line")
    >>> table[["algorithm", "segments", "max_deviation"]]
      algorithm  segments  max_deviation
    0        dp         1          200.0
    1   optimal         2            0.0
    """
    settings = check_settings(zeta, distance, gamma_m, optimizations)
    options = {"distance": distance, "gamma_m": gamma_m, "optimizations": settings.optimizations}
    names = algorithm_names(algorithms)
    runner = Runner(as_tracks(tracks, layout), simplify_all)
    runs = [runner.run(name, settings.zeta, options) for name in names]
    return as_frame(runner.row(run, options, ("dp", "optimal")) for run in runs)
