"""What an algorithm had output and measured as the points of a track arrived, one by one."""

from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Algorithm, Floats, Ints, Settings
from trajviz.algorithms.one_pass import OnePass
from trajviz.engine import driver
from trajviz.model.result import Simplified

MOST_STOPS = 2000
_STEP_A_POINT = ("window", "optimal")  # Families whose trace has one small step for each point.


class Progress(NamedTuple):
    """Running totals, with a value for each stop."""

    vertices: Ints
    distances: Ints


def stops_of(points: int, most: int = MOST_STOPS) -> Ints:
    """How many points have arrived at each stop of a replay: every number, or evenly spaced ones.

    >>> stops_of(3), stops_of(101, most=5)
    (array([1, 2, 3]), array([  1,  26,  51,  76, 101]))
    """
    return np.linspace(1, points, min(points, most)).round().astype(np.int64)


def waits_for_the_end(algorithm: Algorithm) -> bool:
    """Whether it outputs nothing before the last point."""
    return not isinstance(algorithm.run, OnePass) and algorithm.family != "window"


def progress(result: Simplified, stops: Ints) -> Progress:
    """Run a result's algorithm again, and count at each stop. The last point also ends the track.

    >>> from trajviz.engine.simplifiers import simplify_briskly as simplify
    >>> from trajviz.model.track import Track
    >>> corner = Track.planar([0, 50, 100, 100, 100], [0, 0, 0, 50, 100])
    >>> progress(simplify(corner, 10, algorithm="operb"), stops_of(5)).vertices
    array([1, 1, 1, 2, 3])
    >>> progress(simplify(corner, 10, algorithm="dp"), stops_of(5)).vertices
    array([0, 0, 0, 0, 3])
    """
    algorithm, plane = result.algorithm, result.plane
    totals = np.zeros((2, len(stops)), np.int64)
    if isinstance(algorithm.run, OnePass) or algorithm.family in _STEP_A_POINT:
        before = np.zeros((2, 1), np.int64)
        inputs = driver.inputs_of(result.source, plane, result.settings)
        for piece in driver.pieces_of(result.source, plane, result.settings):
            points = inputs[piece.first : piece.last + 1]
            settings = result.settings._replace(room=piece.room(result.settings.zeta))
            inside = (stops > piece.first) & (stops <= piece.last)
            counts = before + _count(algorithm, points, settings, stops[inside] - piece.first)
            totals[:, inside] = counts[:, :-1]
            before = counts[:, -1:] - [[1], [0]]  # The next piece starts on this one's last vertex.
    if waits_for_the_end(algorithm):
        totals[0] = 0
    totals[:, stops == len(plane.xy)] = [[len(result)], [result.distances]]
    return Progress(*totals)


def _count(algorithm: Algorithm, points: Floats, settings: Settings, stops: Ints) -> Ints:
    """Rows of vertices and distances: at stops short of the last point, and then at the end."""
    if isinstance(algorithm.run, OnePass):
        return _count_by_feeding(algorithm.run, points, settings, stops)
    vertices, distances, steps = algorithm.run(points, settings, True)
    assert steps is not None
    # A step holds the output before it, and the distances after it. A window's begin at point 1.
    done = np.searchsorted(steps["point"], stops)
    measured = np.where(done > 0, steps["distances"][done - 1], 0)
    return np.array([np.r_[steps["emitted"][done], len(vertices)], np.r_[measured, distances]])


def _count_by_feeding(machine: OnePass, points: Floats, settings: Settings, stops: Ints) -> Ints:
    state, read, vertices, counts = machine.start(settings), 0, 0, []
    for stop in [*stops.tolist(), len(points)]:
        outcome = machine.advance(state, points[read:stop], stop == len(points), False)
        read, vertices = stop, vertices + len(outcome.vertices)
        counts.append((vertices, outcome.distances))
    return np.array(counts).T
