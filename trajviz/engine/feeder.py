"""What the two streams share: a one-pass algorithm, and the checks on what is pushed to it."""

import inspect
import re
import traceback
import warnings
from contextlib import suppress
from datetime import UTC, datetime, timedelta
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
from trajviz.model.lazy import pd
from trajviz.model.track import check_times, seconds_of

NOTHING = read_only(np.empty((0, 2)))
NO_TIME = -(2**63)  # NaT.
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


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
        self.name, self.settings = algorithm.name, settings_for(algorithm, settings)
        self.machine, self.read, self.is_closed, self.backwards = algorithm.stream, 0, False, 0
        self.needs_times = self.settings.is_timed or self.settings.max_interval is not None
        self.first = self.latest = NO_TIME  # In nanoseconds, as every time here is.

    def __getstate__(self) -> dict[str, Any]:
        """The kernels stay behind."""
        return vars(self) | {"machine": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "name" not in state:
            state = _from_first_layout(state)
        vars(self).update(state, machine=ALGORITHMS[state["name"]].stream)

    def positions(self, x: ArrayLike, y: ArrayLike, names: tuple[str, str]) -> Floats:
        """(k, 2): a push's coordinates, whose range has yet to be checked."""
        if self.is_closed:
            raise InputError("This stream is closed. Start a new Stream for more points.")
        xs, ys = as_floats(x, names[0]), as_floats(y, names[1])
        if xs.shape != ys.shape or xs.ndim > 1:
            raise InputError(
                f"{names[0]} and {names[1]} must be two numbers, or flat sequences of one length; "
                f"got shapes {xs.shape} and {ys.shape}."
            )
        points = np.empty((xs.size, 2))
        points[:, 0], points[:, 1] = xs, ys
        points.setflags(write=False)
        return points

    def admit(self, time: Any, count: int) -> np.ndarray | None:
        """A push's times, checked."""
        if count == 1 and (time is None or np.ndim(time) == 0):
            tick = self.admit_one(time)
            return None if time is None else np.array([tick]).view("M8[ns]")
        times = (
            check_times([time] if np.ndim(time) == 0 else time, count)
            if time is not None and count
            else None
        )
        if self.needs_times and count and times is None:
            self._refuse_untimed()
        if times is not None:
            earlier = np.array([self.latest][: self.latest != NO_TIME], np.int64).view("M8[ns]")
            joined = np.concatenate([earlier, times])
            if self.settings.is_timed:
                check_order(joined, "this stream", self.read - len(earlier))
            elif self.needs_times and np.isnat(times).any():
                self._refuse_untimed(int(np.isnat(times).argmax()))
            if len(known := joined[~np.isnat(joined)].view(np.int64)):
                self._count_backwards(int(np.count_nonzero(known[1:] < known[:-1])))
                self.first = int(known[0]) if self.first == NO_TIME else self.first
                self.latest = int(known[-1])
        self.read += count
        return times

    def admit_one(self, time: Any) -> int:
        """The same for one fix, without the cost of arrays."""
        if (tick := NO_TIME if time is None else _tick_of(time)) == NO_TIME:
            if self.needs_times:
                self._refuse_untimed()
        else:
            if tick < self.latest:
                if self.settings.is_timed:
                    check_order(
                        np.array([self.latest, tick]).view("M8[ns]"), "this stream", self.read - 1
                    )
                self._count_backwards(1)
            self.first, self.latest = tick if self.first == NO_TIME else self.first, tick
        self.read += 1
        return tick

    def _refuse_untimed(self, ahead: int = 0) -> None:
        what = "Measuring in time" if self.settings.is_timed else "max_interval"
        raise InputError(
            f"{what} needs a time for every fix, and fix {self.read + ahead} has none. "
            f"Push it with its time."
        )

    def _count_backwards(self, fixes: int) -> None:
        if fixes and not self.backwards:
            warnings.warn(
                "A fix is earlier than the one before it. It is taken as it came. The stream's "
                "`backwards` counts such fixes, and there will be no further warning.",
                UserWarning,
                stacklevel=_callers_level(),
            )
        self.backwards += fixes

    def inputs(self, xy: Floats, times: np.ndarray | None) -> Floats:
        """What the algorithm reads of points that have been admitted."""
        if not self.settings.is_timed or times is None:
            return xy
        return read_only(np.column_stack([xy, seconds_of(times, np.datetime64(self.first, "ns"))]))

    def close(self) -> bool:
        """Whether it was still open."""
        was_open, self.is_closed = not self.is_closed, True
        return was_open


def _callers_level() -> int:
    """Of the first frame outside this folder, as the caller of this counts it."""
    frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
    return next(
        n for n, frame in enumerate(frames) if frame.f_globals.get("__package__") != __package__
    )


def _tick_of(time: Any) -> int:
    """The usual forms are quick."""
    kind = type(time)
    if kind in (int, float, np.float64, np.int64) and abs(time) < 9e9:
        whole = int(time)
        return whole * 10**9 + int(round(float(time) - whole, 9) * 1e9)
    if kind is np.datetime64 and time.dtype == "M8[ns]":
        return time.item() or int(time.view(np.int64))
    if kind is datetime and 1700 < time.year < 2200:
        return 1000 * (
            ((time if time.tzinfo else time.replace(tzinfo=UTC)) - _EPOCH) // _MICROSECOND
        )
    with suppress(ValueError, TypeError, OverflowError):
        if kind in (np.datetime64, pd.Timestamp) or (kind is str and _ISO.fullmatch(time)):
            return pd.Timestamp(time).value
    return int(check_times([time], 1).view(np.int64)[0])


def _from_first_layout(state: dict[str, Any]) -> dict[str, Any]:
    """Release 364b1f2 pickled the kernels, and no name."""

    def mark(machine: Any) -> tuple:
        start = machine.build_state
        return getattr(start, "func", start), getattr(start, "keywords", {})

    streaming = (one for one in ALGORITHMS.values() if one.stream)
    times = [
        np.array(state[name], "M8[ns]").view(np.int64).ravel().tolist()
        for name in ("_first", "_latest")
    ]
    return {
        "name": next(one.name for one in streaming if mark(one.stream) == mark(state["machine"])),
        **{"settings": state["settings"], "read": state["read"], "is_closed": state["_is_closed"]},
        **{"first": times[0][0], "latest": (*times[1], NO_TIME)[0], "backwards": 0},
        "needs_times": state["settings"].is_timed,
    }
