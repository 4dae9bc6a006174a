"""What the two streams share: a one-pass algorithm, and the checks on what is pushed to it."""

import inspect
import math
import re
import traceback
import warnings
import zlib
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats, Records, Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.default import plan
from trajviz.engine.promises import capable_algorithms, check_order, unsupported
from trajviz.engine.settings import check_settings, find_algorithm
from trajviz.errors import InputError
from trajviz.model.coordinates import as_floats, read_only
from trajviz.model.lazy import pd
from trajviz.model.track import check_times, seconds_of

NOTHING = read_only(np.empty((0, 2)))
NO_TIME = -(2**63)  # NaT.
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
_VERSION = 4  # Of the stored formats.
_STORED = "name", "settings", "read", "is_closed", "backwards", "first", "latest"


def plan_stream(name: str | None, zeta: float, /, **given: Any) -> tuple[Algorithm, Settings]:
    """`plan` for a stream. It refuses what cannot stream, and names what can."""
    asked = check_settings(zeta, **given)
    if others := [column for column, _ in asked.within if column != "elevation"]:
        raise InputError(f"In a stream, within can only bound 'elevation'; got {others[0]!r}.")
    named = None if name is None else find_algorithm(name)
    if named and (not named.stream or unsupported(named, asked)):
        streaming = [each for each in ALGORITHMS.values() if each.stream]
        able = ", ".join(each.name for each in capable_algorithms(asked, streaming))
        fault = (
            f"cannot {unsupported(named, asked)}. Use one of"
            if named.stream
            else "looks back at earlier points, so it cannot stream. Use simplify, or one of"
        )
        raise InputError(f"{named.name!r} {fault}: {able}.")
    return plan(name, zeta, **given)


def freeze(state: Records) -> bytes:
    """An algorithm's state as it is stored: compressed, and without the names of its fields."""
    return zlib.compress(state.view(np.uint8))


class Feeder:
    """Nothing is counted as read until `admit` has passed it, which is a push's last check."""

    def __init__(self, algorithm: Algorithm, settings: Settings) -> None:
        self.name, self.settings = algorithm.name, settings
        self.read, self.is_closed, self.backwards = 0, False, 0
        self.first = self.latest = NO_TIME  # In nanoseconds, as every time here is.
        self._look_up()

    def _look_up(self) -> None:
        """Work out what follows from the algorithm's name and the settings."""
        settings = self.settings
        self.algorithm = ALGORITHMS[self.name]
        self.machine: Any = self.algorithm.stream
        self._needs_order = settings.is_timed and not settings.any_clock
        self._needs_every_time = self._needs_order or settings.max_interval is not None
        self.needs_times = self._needs_every_time or (
            settings.is_timed and "times" not in settings.assumed
        )
        # The stream must keep to the limits on gaps by flushing, unless the algorithm keeps them.
        self.must_flush = settings.limits_gaps and not self.algorithm.keeps_gaps
        # How many columns the algorithm reads: x and y, then perhaps seconds, then perhaps heights.
        self.width = 2 + (settings.is_timed or settings.any_clock) + len(settings.tolerances)

    def __getstate__(self) -> dict[str, Any]:
        """The kernels stay behind."""
        return {name: getattr(self, name) for name in _STORED} | {"version": _VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "name" not in state:
            state = _from_first_layout(state)
        vars(self).update({name: state[name] for name in _STORED})
        if "version" not in state and self.settings.max_patch is None:  # That then meant no limit.
            self.settings = self.settings._replace(max_patch=math.inf)
        self._look_up()

    def thaw(self, stored: bytes | Records) -> Records:
        """The algorithm's state, from what `freeze` gave, or from the records of format 3."""
        state = self.machine.start(self.settings)
        content = zlib.decompress(stored) if isinstance(stored, bytes) else stored.tobytes()
        state.view(np.uint8)[:] = np.frombuffer(content, np.uint8)
        return state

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

    def heights(self, elevation: ArrayLike | None, count: int) -> Floats:
        """A push's heights, with NaN for each that is missing."""
        if elevation is None:
            return np.full(count, np.nan)
        heights = as_floats(elevation, "elevation")
        if heights.ndim > 1 or heights.size != count:
            raise InputError(
                f"elevation must have one value for each of {count} points; got {heights.shape}."
            )
        return np.where(np.isinf(heights), np.nan, heights).reshape(count)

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
            if self._needs_order:
                check_order(joined, "this stream", self.read - len(earlier))
            elif self._needs_every_time and np.isnat(times).any():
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
            if self._needs_every_time or (self.needs_times and time is None):
                self._refuse_untimed()
        else:
            if tick < self.latest:
                if self._needs_order:
                    check_order(
                        np.array([self.latest, tick]).view("M8[ns]"), "this stream", self.read - 1
                    )
                self._count_backwards(1)
            self.first, self.latest = tick if self.first == NO_TIME else self.first, tick
        self.read += 1
        return tick

    def _refuse_untimed(self, ahead: int = 0) -> None:
        what = "Measuring in time" if self.settings.max_interval is None else "max_interval"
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

    def inputs(self, xy: Floats, times: np.ndarray | None, heights: Floats) -> Floats:
        """What the algorithm reads of points that have been admitted."""
        if self.width == 2:
            return xy
        points = np.empty((len(xy), self.width))
        points[:, :2] = xy
        points[:, 2] = (
            np.nan if times is None else seconds_of(times, np.datetime64(self.first, "ns"))
        )
        if self.width > 3:
            points[:, 3] = heights
        return read_only(points)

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
    }
