"""What the two streams share: a one-pass algorithm, and the checks on what is pushed to it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats, Settings
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.promises import (
    capable_algorithms,
    check_order,
    choose,
    settings_for,
    unsupported,
)
from trajviz.errors import InputError
from trajviz.model.coordinates import as_floats, read_only
from trajviz.model.track import check_times, seconds_of

NOTHING = read_only(np.empty((0, 2)))


class Feeder:
    """Nothing is counted as read until `admit` has passed it, which is a push's last check."""

    def __init__(self, name: str, settings: Settings) -> None:
        algorithm = choose(name, settings, "cised-s")
        if not algorithm.stream or unsupported(algorithm, settings):
            streaming = [each for each in ALGORITHMS.values() if each.stream]
            others = ", ".join(each.name for each in capable_algorithms(settings, streaming))
            fault = (
                f"cannot {unsupported(algorithm, settings)}. Use one of"
                if algorithm.stream
                else "looks back at earlier points, so it cannot stream. Use simplify, or one of"
            )
            raise InputError(f"{algorithm.name!r} {fault}: {others}.")
        self.machine, self.settings = algorithm.stream, settings_for(algorithm, settings)
        self.read, self._is_closed = 0, False
        self._first: np.datetime64 | None = None
        self._latest = np.empty(0, "M8[ns]")

    def positions(self, x: ArrayLike, y: ArrayLike, names: tuple[str, str]) -> Floats:
        """(k, 2): a push's coordinates, whose range has yet to be checked."""
        if self._is_closed:
            raise InputError("This stream is closed. Start a new Stream for more points.")
        xs, ys = as_floats(x, names[0]), as_floats(y, names[1])
        if xs.shape != ys.shape or xs.ndim > 1:
            raise InputError(
                f"{names[0]} and {names[1]} must be two numbers, or flat sequences of one length; "
                f"got shapes {xs.shape} and {ys.shape}."
            )
        return read_only(np.column_stack([xs, ys]))

    def admit(self, time: Any, count: int) -> np.ndarray | None:
        """A push's times, checked."""
        times = None
        if time is not None and count:
            times = check_times([time] if np.ndim(time) == 0 else time, count)
        if self.settings.is_timed and count:
            if times is None:
                raise InputError(
                    f"Measuring in time needs a time for every fix, and fix {self.read} has none. "
                    f"Push it with its time."
                )
            joined = np.concatenate([self._latest, times])
            check_order(joined, "this stream", self.read - len(self._latest))
            self._first = times[0] if self._first is None else self._first
            self._latest = times[-1:].copy()
        self.read += count
        return times

    def inputs(self, xy: Floats, times: np.ndarray | None) -> Floats:
        """What the algorithm reads of points that have been admitted."""
        if not self.settings.is_timed or times is None:
            return xy
        return read_only(np.column_stack([xy, seconds_of(times, self._first)]))

    def close(self) -> bool:
        """Whether it was still open."""
        was_open, self._is_closed = not self._is_closed, True
        return was_open
