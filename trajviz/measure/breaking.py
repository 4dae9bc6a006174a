"""Searches for a track on which an algorithm breaks its bound, and shrinks what it finds."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from trajviz.algorithms import own
from trajviz.algorithms.base import Floats, Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.engine import driver
from trajviz.engine.promises import unsupported
from trajviz.engine.simplifiers import Check, carry_on
from trajviz.errors import TooMuchWork
from trajviz.measure import metrics
from trajviz.measure.awkward import awkward_tracks
from trajviz.model.track import Track

TRIES = 5000
_MOST_SHRUNK, _SHRINK_TRIES = 12, 1500  # Finds that are shrunk, and the tries for each.
_FEWEST = 3  # Points. No fewer can break a bound.


class Found(NamedTuple):
    """`crash` is empty if it is the bound that breaks."""

    track: Track
    crash: str


def search(
    algorithm: Algorithm, settings: Settings, seed: int, check: Check = carry_on
) -> Found | None:
    """The smallest that is found. An algorithm that cannot bound time is still measured in it."""
    is_timed = settings.is_timed or algorithm.needs_times or algorithm.reads_times
    asked = settings._replace(distance="segment") if unsupported(algorithm, settings) else settings

    def track_of(rows: Floats) -> Track:
        x, y, seconds = rows.T + 0.0
        return Track.planar(x, y, seconds if is_timed else None, name=f"Breaks {algorithm.label}")

    def fault(rows: Floats) -> str | None:
        """None if all is well, "" for a broken bound, and otherwise the crash."""
        check()
        try:
            with np.errstate(all="ignore"):
                result = driver.run(track_of(rows), algorithm, asked)[0]
        except TooMuchWork:
            raise
        except Exception as error:
            return own.failure_of(getattr(algorithm.name, "function", len), algorithm.label, error)
        errors = (
            np.asarray(metrics.synchronous_errors(result))
            if settings.is_timed
            else metrics.errors(result, settings.distance)
        )
        return "" if errors.max() > settings.zeta * (1 + 1e-6) else None

    finds: list[tuple[int, bool, Floats]] = []
    for rows in islice(awkward_tracks(np.random.default_rng(seed)), TRIES):
        rows[:, :2] *= settings.zeta
        if (kind := fault(rows)) is not None:
            is_crash = bool(kind)

            def fails(rows: Floats, is_crash: bool = is_crash) -> bool:
                return (found := fault(rows)) is not None and bool(found) == is_crash

            finds.append((len(rows := _shrunk(rows, fails, _shorter)), is_crash, rows))
            if len(finds) == _MOST_SHRUNK or len(rows) + is_crash <= _FEWEST:
                break
    if not finds:
        return None
    _, is_crash, rows = min(finds, key=lambda find: find[:2])
    unit = 10.0 ** math.floor(math.log10(settings.zeta))
    rows = _shrunk(
        rows,
        lambda rows: (found := fault(rows)) is not None and bool(found) == is_crash,
        lambda rows: _plainer(rows, unit),
    )
    return Found(track_of(rows), fault(rows) or "")


def _shrunk(
    rows: Floats, fails: Callable[[Floats], bool], simpler: Callable[[Floats], Iterator[Floats]]
) -> Floats:
    """Take the first simpler track that still fails, until there is none."""
    tries = 0
    while True:
        for other in simpler(rows):
            if (tries := tries + 1) > _SHRINK_TRIES:
                return rows
            if fails(other):
                rows = other
                break
        else:
            return rows


def _shorter(rows: Floats) -> Iterator[Floats]:
    """Without a stretch of its points, the longest first; or with every other one."""
    if len(rows) > 4:
        yield rows[::2]
    size = len(rows) // 2
    while size:
        for first in range(0, len(rows) - size + 1, size):
            yield np.delete(rows, slice(first, first + size), axis=0)
        size //= 2


def _plainer(rows: Floats, unit: float) -> Iterator[Floats]:
    """Shorter still, or with plainer numbers."""
    yield from _shorter(rows)
    grids, cost = unit * np.array([100, 10, 5, 1, 0.5, 0.1, 0.01, 1e-3, 1e-4]), _cost(rows, unit)
    path = (rows[:, :2] - rows[0, :2]) @ [1, 1j]
    ways = [1, *(abs(at) / at for at in (path[-1], path[np.abs(path).argmax()]) if at)]
    others = [np.column_stack([rows[:, :2], np.arange(len(rows))])]
    for scale in (1, 2, 10):  # A larger copy bears coarser numbers.
        for way in ways:
            turned = (scale * way * path).view(np.float64).reshape(-1, 2)
            others += (
                np.column_stack([_snapped(turned, grid), rows[:, 2] - rows[0, 2]]) for grid in grids
            )
    for place in np.ndindex(len(rows), 2):
        for value in {
            0.0,
            *(
                float(_snapped(rows[place] + nudge * grid, grid))
                for grid in grids
                for nudge in (-1, 0, 1)
            ),
        }:
            (other := rows.copy())[place] = value
            others.append(other)
    costs = [_cost(other, unit) for other in others]
    yield from (others[i] for i in np.argsort(costs, kind="stable") if costs[i] < cost)


def _snapped(values: Floats, grid: float) -> Floats:
    return np.round(np.round(values / grid) * grid, 1 - math.floor(math.log10(grid)))


def _cost(rows: Floats, unit: float) -> float:
    """The digits that it takes to write a track, and then how far it ranges."""
    values, cost = np.abs(rows[:, :2]) / unit, 0.0
    for grid in (1e9, 1, 0.5, 0.1, 0.01, 1e-3, 1e-4):
        cost += np.count_nonzero(np.abs(values - np.round(values / grid) * grid) > 1e-9)
    has_odd_times = (rows[:, 2] != np.arange(len(rows))).any()
    return cost + has_odd_times + 0.5 * (1 - 1 / (1 + values.sum() + 0.1 * (rows < 0).sum()))
