"""Experiments on how small and how close the output is."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.options import ALL_OPTIMIZATIONS
from trajviz.engine.promises import AlgorithmOrName
from trajviz.errors import InputError
from trajviz.experiments.study import (
    PAPER_ALGORITHMS,
    PAPER_ZETA,
    PAPER_ZETAS,
    RAW_FORMS,
    Options,
    Study,
    Tracks,
    quotient,
)
from trajviz.measure import metrics
from trajviz.measure.summary import RunSummary
from trajviz.model.result import Simplified

_GAMMAS = tuple(math.radians(degrees) for degrees in range(0, 181, 15))


def _counts(result: Simplified) -> np.ndarray:
    """Segments, patches and anomalous segments."""
    measures = (metrics.segments, metrics.patches, metrics.anomalous_segments)
    return np.array([measure(result) for measure in measures])


def _segments(study: Study, algorithm: str, zeta: float, **changes: Any) -> int:
    return study.total(_counts, algorithm, zeta, **changes)[0]


class _Cost(NamedTuple):
    """What a run keeps, and how far it is from the tracks in each way."""

    segments: int
    largest_error: float
    points_beyond_zeta: int
    largest_excursion: float
    largest_sync_error: float  # NaN unless the run measures in time.


def _true_cost(result: Simplified) -> _Cost:
    zeta = result.settings.zeta
    deviations = metrics.worst_deviations(result)
    beyond = deviations > zeta * (1 + metrics.ROUNDING)
    excursion = RunSummary(result.algorithm.name, zeta, [result]).largest_excursion()
    in_time = metrics.synchronous_errors(result) if result.settings.is_timed else None
    return _Cost(
        metrics.segments(result),
        float(deviations.max()),
        int(beyond.sum()),
        excursion,
        math.nan if in_time is None else float(np.fmax.reduce(in_time)),
    )


def _joint_cost(costs: list[_Cost]) -> _Cost:
    segments, largest, beyond, excursions, in_time = zip(*costs, strict=True)
    return _Cost(sum(segments), max(largest), sum(beyond), max(excursions), np.fmax.reduce(in_time))


def size_against_error(
    tracks: Tracks,
    zetas: Iterable[float] = PAPER_ZETAS,
    *,
    algorithms: Iterable[AlgorithmOrName] | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Segments, and how far the output and the tracks are from each other.

    `largest_error` is from a fix to the output, and `largest_excursion` from the output to the
    track. Measuring in time, `largest_sync_error` is from a fix to where the output is at its time.
    `worst_error` is the largest of them.

    By default it runs every algorithm that measures in the way that is asked for.

    >>> there_and_back = [(0, 0), (300, 0), (-100, 0)]
    >>> table = size_against_error(there_and_back, [20], algorithms=["dp"], distance="line")
    >>> table[["algorithm", "zeta", "segments", "worst_error", "points_beyond_zeta"]]
      algorithm  zeta  segments  worst_error  points_beyond_zeta
    0        dp    20         1        300.0                   1
    """
    study = Study(tracks, **options)
    distance = study.options["distance"]

    def row(algorithm: str, zeta: float) -> tuple:
        cost = study.total(_true_cost, algorithm, zeta, _joint_cost)
        ratio = cost.segments / study.collection.points
        in_time = cost.largest_sync_error if distance == "time" else math.nan
        worst = np.nanmax([cost.largest_error, cost.largest_excursion, in_time])
        from_fixes = cost.largest_error, cost.points_beyond_zeta
        return cost.segments, ratio, *from_fixes, cost.largest_excursion, in_time, worst

    columns = (
        "segments ratio largest_error points_beyond_zeta "
        "largest_excursion largest_sync_error worst_error"
    )
    suited = [
        name
        for name, each in ALGORITHMS.items()
        if each.rule_for(distance) and (distance == "time" or not each.needs_times)
    ]
    chosen = suited if algorithms is None else algorithms
    return study.table(columns, row, algorithm=chosen, zeta=zetas)


def compression(
    tracks: Tracks,
    zetas: Iterable[float] = PAPER_ZETAS,
    *,
    algorithms: Iterable[AlgorithmOrName] = PAPER_ALGORITHMS,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Experiment 2.1: all output segments for all input points. Lower is better."""
    study = Study(tracks, **options)

    def row(algorithm: str, zeta: float) -> tuple:
        segments = _segments(study, algorithm, zeta)
        return segments, segments / study.collection.points

    return study.table("segments ratio", row, algorithm=algorithms, zeta=zetas)


def _against_raw(study: Study, algorithm: str, zeta: float, **changes: Any) -> tuple:
    segments = _segments(study, algorithm, zeta, **changes)
    raw = _segments(study, RAW_FORMS[algorithm], zeta)
    return segments, raw, quotient(segments, raw)


def gain_over_raw(
    tracks: Tracks, zetas: Iterable[float] = PAPER_ZETAS, **options: Unpack[Options]
) -> pd.DataFrame:
    """Experiment 2.2: the segments of OPERB and OPERB-A, as a share of their raw forms'."""
    study = Study(tracks, **options)
    return study.table(
        "segments raw_segments share_of_raw",
        lambda algorithm, zeta: _against_raw(study, algorithm, zeta),
        algorithm=RAW_FORMS,
        zeta=zetas,
    )


def _refuse(option: str, options: Options) -> None:
    if option in options:
        raise InputError(f"This experiment varies {option} itself; leave that argument out.")


def gain_of_each_optimization(
    tracks: Tracks, zetas: Iterable[float] = PAPER_ZETAS, **options: Unpack[Options]
) -> pd.DataFrame:
    """Experiment 2.2, taken apart: OPERB with one optimisation alone, or "all", against raw."""
    _refuse("optimizations", options)
    study = Study(tracks, **options)
    sets = {str(n): frozenset({n}) for n in sorted(ALL_OPTIMIZATIONS)} | {"all": ALL_OPTIMIZATIONS}
    return study.table(
        "segments raw_segments share_of_raw",
        lambda name, zeta: _against_raw(study, "operb", zeta, optimizations=sets[name]),
        optimization=sets,
        zeta=zetas,
    )


def _sizes(result: Simplified) -> Counter[int]:
    count = metrics.segments(result)
    return Counter(np.bincount(result.segment_of, minlength=count)[:count].tolist())


def _merged(counters: list[Counter[int]]) -> list[tuple[int, int]]:
    merged: Counter[int] = Counter()
    for counter in counters:
        merged.update(counter)
    return sorted(merged.items())


def segment_sizes(
    tracks: Tracks,
    zeta: float = PAPER_ZETA,
    *,
    algorithms: Iterable[AlgorithmOrName] = PAPER_ALGORITHMS,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Experiment 2.3: Z(k), how many segments represent k points. Each point counts once."""
    study = Study(tracks, **options)
    found = study.table(
        "sizes", lambda name: [study.total(_sizes, name, zeta, _merged)], algorithm=algorithms
    )
    rows = [(name, zeta, *size) for name, sizes in found.to_numpy() for size in sizes]
    frame = pd.DataFrame(rows, columns=["algorithm", "zeta", "k", "segments"])
    frame.attrs = found.attrs
    return frame


def _error_sums(result: Simplified) -> np.ndarray:
    return np.array([metrics.errors(result, to).sum() for to in ("line", "segment")])


def average_error(
    tracks: Tracks,
    zetas: Iterable[float] = PAPER_ZETAS,
    *,
    algorithms: Iterable[AlgorithmOrName] = PAPER_ALGORITHMS,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Experiment 3: the mean distance from a point to its own line (the paper's), and segment."""
    study = Study(tracks, **options)
    return study.table(
        "mean_to_line mean_to_segment",
        lambda name, zeta: study.total(_error_sums, name, zeta) / study.collection.points,
        algorithm=algorithms,
        zeta=zetas,
    )


_PATCHING_COLUMNS = "patches anomalous patching_ratio"
_BEFORE_PATCHING = {"operb-a": "operb", "raw-operb-a": "raw-operb"}


def _patching(study: Study, algorithm: str, zeta: float, **changes: float) -> tuple:
    patches = study.total(_counts, algorithm, zeta, sum, **changes)[1]
    anomalous = study.total(_counts, _BEFORE_PATCHING[algorithm], zeta)[2]
    return patches, anomalous, quotient(patches, anomalous)


def patching_by_zeta(
    tracks: Tracks, zetas: Iterable[float] = PAPER_ZETAS, **options: Unpack[Options]
) -> pd.DataFrame:
    """Experiment 4.1: patches for each segment that was anomalous before patching."""
    study = Study(tracks, **options)
    return study.table(
        _PATCHING_COLUMNS,
        lambda name, zeta: _patching(study, name, zeta),
        algorithm=_BEFORE_PATCHING,
        zeta=zetas,
    )


def patching_by_gamma(
    tracks: Tracks,
    zeta: float = PAPER_ZETA,
    *,
    gammas: Iterable[float] = _GAMMAS,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Experiment 4.2: the same ratio against γm, in radians; by default every 15°."""
    _refuse("gamma_m", options)
    study = Study(tracks, **options)
    return study.table(
        _PATCHING_COLUMNS,
        lambda name, zeta, gamma_m: _patching(study, name, zeta, gamma_m=gamma_m),
        algorithm=_BEFORE_PATCHING,
        zeta=[zeta],
        gamma_m=gammas,
    )
