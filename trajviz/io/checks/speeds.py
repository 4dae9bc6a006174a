"""Leaves out the fixes that could not have been reached, for `max_speed`."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import inline, kernel
from trajviz.io.reading import Reading
from trajviz.model.coordinates import read_only
from trajviz.model.projection import EARTH_RADIUS, directions_of
from trajviz.model.track import seconds_of
from trajviz.plural import count

_LOOK_BACK = 100  # Runs that are tried before a fix, besides that of the best chain so far.
_SHORT_RUN = 30  # Fixes.


class Lines(NamedTuple):
    """The fixes of some tracks, end to end, as a `Collection` begins."""

    x: Floats
    y: Floats
    time: np.ndarray | None
    offsets: Ints
    is_planar: bool

    def at(self, kept: Ints) -> "Lines":
        """Only some fixes, of which each track has at least one."""
        x, y = read_only(self.x[kept]), read_only(self.y[kept])
        time = None if self.time is None else read_only(self.time[kept])
        return Lines(x, y, time, np.searchsorted(kept, self.offsets), self.is_planar)

    def places(self, fixes: Ints | slice) -> Floats:
        """(n, 3), in metres or in the plane's unit. Over a few hundred km a chord is the way."""
        x, y = self.x[fixes], self.y[fixes]
        if self.is_planar:
            return np.column_stack([x, y, np.zeros(len(x))])
        return np.ascontiguousarray(EARTH_RADIUS * directions_of(x, y).T)


def steps_of(places: Floats, seconds: Floats) -> tuple[Floats, Floats, float]:
    """Each step's length and duration, and the clock's tick, which is the least that one lasts."""
    durations = np.abs(np.diff(seconds))
    tick = float(durations[durations > 0].min(initial=math.inf))
    return np.linalg.norm(np.diff(places, axis=0), axis=1), np.maximum(durations, tick), tick


def reachable(lines: Lines, reading: Reading) -> Ints | None:
    """The fixes to keep, or None for all. One that has no time cannot be judged, and stays."""
    if (limit := reading.choices.max_speed) is None:
        return None
    keep, untimed = np.ones(len(lines.x), bool), 0
    for start, stop in pairwise(lines.offsets.tolist()):
        if lines.time is None or (is_missing := np.isnat(lines.time[start:stop])).all():
            untimed += 1
            continue
        timed = start + np.flatnonzero(~is_missing)
        keep[timed] = _kept(lines.places(timed), seconds_of(lines.time[timed]), limit)
    if lost := int((~keep).sum()):
        speed = f"{limit:.4g} " + (
            "a second" if lines.is_planar else f"m/s ({3.6 * limit:.4g} km/h)"
        )
        fixes = count(lost, "fix")
        reading.report.append(f"Left out {fixes} that could not have been reached at {speed}.")
    if untimed:
        reading.report.append(
            f"Did not check the speed of {count(untimed, 'track')} with no times."
        )
    return np.flatnonzero(keep) if lost else None


def _kept(places: Floats, seconds: Floats, limit: float) -> np.ndarray:
    """Steps that are too fast cut a track into runs. The longest chain through those stays."""
    lengths, durations, tick = steps_of(places, seconds)
    edges = np.flatnonzero(np.concatenate([[True], lengths > limit * durations, [True]]))
    if len(edges) == 2:
        return np.ones(len(places), bool)
    sizes = np.diff(edges)
    # Between equals, the fix of the longer run is the more likely one.
    weights = (1 + 1e-3 * np.log(sizes)).repeat(sizes)
    keep = _longest_chain(places, seconds, weights, edges, limit, tick)
    # A run may only have been trimmed until the rest of it, as far off, came within reach.
    left = np.add.reduceat(keep, edges[:-1], dtype=np.int64)
    for run in np.flatnonzero((left > 0) & (left < sizes)).tolist():
        start, stop = edges[run : run + 2]
        kept, lost = start + np.flatnonzero(keep[start:stop]), sizes[run] - left[run]
        cuts = [(start - 1, kept[0] - 1, run - 1)] if kept[0] > start else []
        cuts += [(stop - 1, kept[-1], run + 1)] if kept[-1] < stop - 1 else []
        is_as_far = (
            0 <= other < len(sizes) and lengths[cut] < lengths[jump] / 2
            for jump, cut, other in cuts
        )
        is_short = left[run] <= max(_SHORT_RUN, 3 * lost) and 2 * sizes[run] < len(places)
        if is_short and any(is_as_far) and sizes[run] < sizes.max():
            keep[start:stop] = False
    return keep


@inline
def _reaches(places: Floats, seconds: Floats, a: int, b: int, limit: float, tick: float) -> bool:
    squared = 0.0
    for axis in range(3):
        squared += (places[a, axis] - places[b, axis]) ** 2
    return math.sqrt(squared) <= limit * max(abs(seconds[b] - seconds[a]), tick)


@kernel
def _longest_chain(
    places: Floats, seconds: Floats, weights: Floats, edges: Ints, limit: float, tick: float
) -> np.ndarray:
    """The heaviest fixes of which each can be reached from the one before.

    If a fix reaches another, so do all before it in its run, so a run is searched by halving.
    """
    totals, before = np.zeros(len(places)), np.full(len(places), -1)
    leaders = np.zeros(len(edges) - 1, np.int64)  # Up to each run, that in which the best one ends.
    for run in range(len(leaders)):
        for fix in range(edges[run], edges[run + 1]):
            best = totals[fix - 1] if fix > edges[run] else 0.0
            before[fix] = fix - 1 if fix > edges[run] else -1
            for back in range(min(run, _LOOK_BACK + 1)):
                leader = leaders[run - 1 - back]
                if totals[edges[leader + 1] - 1] <= best:
                    break
                other = run - 1 - back if back < _LOOK_BACK else leader
                low, high = edges[other] - 1, edges[other + 1]
                while high - low > 1:
                    middle = (low + high) // 2 if high < edges[other + 1] else high - 1
                    if _reaches(places, seconds, middle, fix, limit, tick):
                        low = middle
                    else:
                        high = middle
                if low >= edges[other] and totals[low] > best:
                    best, before[fix] = totals[low], low
            totals[fix] = best + weights[fix]
        leader = leaders[max(run - 1, 0)]
        is_ahead = totals[edges[run + 1] - 1] > totals[edges[leader + 1] - 1]
        leaders[run] = run if is_ahead else leader
    keep, fix = np.zeros(len(places), np.bool_), edges[leaders[-1] + 1] - 1
    while fix >= 0:
        keep[fix], fix = True, before[fix]
    return keep
