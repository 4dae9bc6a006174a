"""Where OPERB-A's time goes, beside the work that Douglas-Peucker has to do."""

from collections.abc import Callable
from functools import partial

import numpy as np
from timing import ZETA, best_times, power, table

import trajviz
from trajviz.algorithms.base import Floats
from trajviz.algorithms.one_pass import OnePass
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.api.result import record_of
from trajviz.model.coordinates import in_range, read_only

_SHORT = 1000  # Points.
_ROWS = (
    "The whole call, ns a point",
    "The kernel alone",
    "The check for NaN and infinity alone",
    "Distances that OPERB-A measures, a point",
    "Distances that DP measures, a point",
)


def _column(arrays: list[Floats]) -> list[str]:
    tracks, machine = list(map(read_only, arrays)), ALGORITHMS["operb-a"].run
    assert isinstance(machine, OnePass)
    results = [
        list(map(record_of, trajviz.simplify(tracks, ZETA, algorithm=name)))
        for name in ("operb-a", "dp")
    ]
    settings, (vertices, _) = results[0][0].settings, machine.scratch(len(tracks[0]), record=False)

    def kernel(points: Floats) -> None:
        machine.feed(machine.start(settings), points, True, vertices, None)

    def on_each(work: Callable[[Floats], object]) -> None:
        for points in tracks:
            work(points)

    parts = partial(trajviz.simplify, zeta=ZETA, algorithm="operb-a"), kernel, in_range
    nanoseconds = best_times([partial(on_each, part) for part in parts], 20) * 1e9
    distances = [sum(result.distances for result in each) for each in results]
    return [f"{total / sum(map(len, tracks)):.1f}" for total in (*nanoseconds, *distances)]


def operb_a(points: Floats) -> str:
    """On one long track, and on the same cut into short ones."""
    head = ["", f"Tracks of {_SHORT:,} points", f"One of {power(len(points))}"]
    columns = _column(np.split(points, len(points) // _SHORT)), _column([points])
    return table("Where OPERB-A's time goes:", head, zip(_ROWS, *columns, strict=True))
