"""A trace that is held only a window at a time, so that a track of any length can be stepped.

A step takes 240 bytes for OPERB, and four times that for FBQS. Of a one-pass algorithm's steps this
keeps six bytes each, and the algorithm's state before each window. The rest is recorded again, from
that state, when a frame needs it.
"""

from bisect import bisect_right
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from trajviz.algorithms.base import Algorithm, Floats, Outcome, Records, Settings, join_records
from trajviz.algorithms.one_pass import OnePass
from trajviz.engine import driver
from trajviz.engine.options import check_settings, find_algorithm
from trajviz.model.result import Recording
from trajviz.model.track import Track

WINDOW = 2048  # Points.
_KEPT = {"point": np.int32, "verdict": np.uint8, "failure": np.uint8}


class _Window(NamedTuple):
    first_step: int
    state: Records
    points: Floats
    closing: bool
    before: driver.Before


class WindowedSteps:
    """Reads like the array of a trace's steps: by a slice, or by the name of a kept field."""

    def __init__(self, machine: OnePass) -> None:
        self.dtype = machine.step_type
        self._machine = machine
        self._windows: list[_Window] = []
        self._columns: dict[str, list[np.ndarray]] = {
            name: [] for name in _KEPT if name in (self.dtype.names or ())
        }
        self._count, self._before = 0, driver.Before()
        self._latest: tuple[int, Records] = -1, None

    def survey(self, points: Floats, settings: Settings, _record: bool) -> Outcome:
        """Stands in for the algorithm on each piece of a track, in order."""
        machine, parts = self._machine, []
        state, (vertices, steps) = machine.start(settings), machine.scratch(WINDOW, record=True)
        assert steps is not None
        for first in range(0, len(points), WINDOW):
            some, closing = points[first : first + WINDOW], first + WINDOW >= len(points)
            self._windows.append(_Window(self._count, state.copy(), some, closing, self._before))
            written, logged = machine.feed(state, some, closing, vertices, steps)
            parts.append(vertices[:written].copy())
            for name, column in self._columns.items():
                column.append(steps[name][:logged].astype(_KEPT[name]))
            self._columns["point"][-1] += self._before.points
            if "failure" in self._columns:
                steps["failure"][:logged] = 0  # Not every step sets it.
            self._count += logged
        outcome = Outcome(join_records(parts), int(state["distances"][0]))
        self._before = self._before.after(len(points), outcome)
        return outcome

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, key: slice | str) -> Any:
        if isinstance(key, str):
            if len(column := self._columns[key]) > 1:
                column[:] = [np.concatenate(column)]
            return column[0]
        start, stop, _ = key.indices(len(self))
        number = bisect_right(self._windows, start, key=lambda window: window.first_step) - 1
        parts = []
        while number < len(self._windows) and (first := self._windows[number].first_step) < stop:
            parts.append(self._record(number)[max(start - first, 0) : stop - first])
            number += 1
        return join_records(parts) if parts else np.empty(0, self.dtype)

    def _record(self, number: int) -> Records:
        known, steps = self._latest
        if known != number:
            _, state, points, closing, before = self._windows[number]
            steps = self._machine.advance(state.copy(), points, closing, True).steps
            before.shift_steps(steps)
            self._latest = number, steps
        return steps


def trace_in_windows(track: Track, algorithm: Algorithm, settings: Settings) -> Recording:
    """A run's steps: windowed for a one-pass algorithm, and otherwise whole."""
    if not isinstance(algorithm.run, OnePass):
        return Recording(*driver.run(track, algorithm, settings, record=True))
    steps = WindowedSteps(algorithm.run)
    result, _ = driver.run(track, replace(algorithm, run=steps.survey), settings)
    result.algorithm = algorithm
    return Recording(result, steps)


def trace_briskly(track: Track, zeta: float, *, algorithm: str, **options: Any) -> Recording:
    """The same for a page, where a quadratic case raises TooMuchWork."""
    chosen, settings = find_algorithm(algorithm), check_settings(zeta, options)
    is_linear = isinstance(chosen.run, OnePass)
    return trace_in_windows(
        track, chosen, settings if is_linear else driver.capped(settings, len(track))
    )
