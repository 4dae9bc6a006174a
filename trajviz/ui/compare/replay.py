"""All that the browser needs to replay the comparison by itself. ui/compare/replay.js plays."""

from weakref import WeakKeyDictionary

import numpy as np

from trajviz.algorithms.base import Ints
from trajviz.algorithms.contract import Algorithm
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.default import DEFAULT_ALGORITHM
from trajviz.engine.simplifiers import Check
from trajviz.measure.replay import progress, stops_of
from trajviz.measure.summary import RunSummary
from trajviz.plots.compare_map import columns
from trajviz.plots.map_lines import BEND, MapLines, Output
from trajviz.plots.wire import Json, packed

_DESCRIBED: WeakKeyDictionary[RunSummary, Json] = WeakKeyDictionary()


def describe_replay(
    outputs: dict[RunSummary, Output | None], map_lines: MapLines, check: Check
) -> Json:
    """The stops along the map's one track, and each run's counts at them."""
    stops, each = stops_of(map_lines.points), []
    for run, output in outputs.items():
        check()
        each.append(_describe(run, output, stops) if output else {})
    return {"stops": packed(stops), **columns(map_lines.line[stops - 1]), "each": each}


def _describe(run: RunSummary, output: Output, stops: Ints) -> Json:
    if run not in _DESCRIBED:
        (result,) = run.results
        algorithm, counts = ALGORITHMS[run.algorithm], progress(result, stops)
        ends = np.r_[0, np.flatnonzero(output.kinds != BEND) + 1]
        _DESCRIBED[run] = {
            "vertices": packed(counts.vertices),
            "rows": packed(ends[counts.vertices]),  # Of its line on the map.
            "distances": packed(counts.distances),
            "habit": _habit(algorithm),
            "why_empty": algorithm.waits,
        }
    return _DESCRIBED[run]


def _habit(algorithm: Algorithm) -> str:
    """When it outputs a segment."""
    if algorithm.is_own:
        return "Only at the end. Its distances are not counted"
    if algorithm.waits:
        return "Only at the end: it needs the whole track"
    if not algorithm.stream:
        return "As each segment ends, looking back at its points"
    if algorithm.name == DEFAULT_ALGORITHM:
        return "Up to four segments late, in case a shorter path turns up"
    if algorithm.patches:
        return "A segment or two late, in case it can patch a corner"
    return "As each segment ends, in one pass"
