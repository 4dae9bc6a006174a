"""All that the browser needs to replay the comparison by itself. static/compare_replay.js plays."""

from weakref import WeakKeyDictionary

from trajviz.algorithms import ALGORITHMS
from trajviz.algorithms.base import Algorithm, Ints
from trajviz.algorithms.one_pass import OnePass
from trajviz.comparison import Run
from trajviz.plots.compare_map import Sheet
from trajviz.plots.wire import Json, packed
from trajviz.replay import progress, stops_of, waits_for_the_end

_WHY_EMPTY = {
    "dp": "DP starts from the line between the first point and the last, which is still to come.",
    "optimal": "Optimal measures as points arrive, but the last can still change its every choice.",
}
_DESCRIBED: WeakKeyDictionary[Run, Json] = WeakKeyDictionary()


def describe_replay(runs: list[Run], sheet: Sheet) -> Json:
    """The stops along a sheet's one track, and each run's counts at them."""
    stops = stops_of(len(sheet.points))
    return {
        "stops": packed(stops),
        **sheet.arrivals(stops),
        "each": [_describe(run, stops) for run in runs],
    }


def _describe(run: Run, stops: Ints) -> Json:
    if run.problem:
        return {}
    if run not in _DESCRIBED:
        (result,) = run.results
        algorithm, counts = ALGORITHMS[run.algorithm], progress(result, stops)
        _DESCRIBED[run] = {
            "vertices": packed(counts.vertices),
            "distances": packed(counts.distances),
            "habit": _habit(algorithm),
            "why_empty": _WHY_EMPTY.get(algorithm.family, "It needs the whole track."),
        }
    return _DESCRIBED[run]


def _habit(algorithm: Algorithm) -> str:
    """When it outputs a segment."""
    if waits_for_the_end(algorithm):
        return "Only at the end: it needs the whole track"
    if not isinstance(algorithm.run, OnePass):
        return "As each segment ends, looking back at its points"
    if "gamma_m" in algorithm.options:
        return "A segment or two late, in case it can patch a corner"
    return "As each segment ends, in one pass"
