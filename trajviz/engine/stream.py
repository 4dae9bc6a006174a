"""Simplifies points as they arrive, in constant memory."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats
from trajviz.engine.feeder import NO_TIME, NOTHING, Feeder, freeze, plan_stream
from trajviz.engine.live import Fix, Live
from trajviz.model.coordinates import check_range, in_range, read_only
from trajviz.model.result import vertex_positions


class Stream:
    """A one-pass algorithm fed planar points, one or many at a time. Options are as `simplify`'s.

    >>> stream = Stream(zeta=1, algorithm="operb")
    >>> stream.push([0, 10, 20], [0, 0, 0]).tolist()
    [[0.0, 0.0]]
    >>> stream.push(20, 10).tolist()
    [[20.0, 0.0]]
    >>> stream.close().tolist()
    [[20.0, 10.0]]
    """

    _last_input: Floats | None = None  # A stream that was stored in format 3 has none.

    def __init__(
        self,
        zeta: float = 10.0,
        *,
        algorithm: str | None = None,
        distance: str | None = None,
        gamma_m: float | None = None,
        optimizations: Iterable[int] | None = None,
        max_patch: float | None = None,
        within: Mapping[str, float] | None = None,
        max_interval: float | None = None,
        max_length: float | None = None,
    ) -> None:
        chosen, settings = plan_stream(
            algorithm,
            zeta,
            gamma_m=gamma_m,
            max_patch=max_patch,
            distance=distance,
            optimizations=optimizations,
            within=within,
            max_interval=max_interval,
            max_length=max_length,
        )
        self._feeder = Feeder(chosen, settings)
        self._state = self._feeder.machine.start(self._feeder.settings)
        # To keep to a limit on gaps that the algorithm does not heed, this takes them one by one.
        self._live = Live(self._feeder, planar=True) if self._feeder.must_flush else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_state": freeze(self._state)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_live": None, **state})
        self._state = self._feeder.thaw(self._state)

    @property
    def backwards(self) -> int:
        """How many fixes were earlier than the one before."""
        return self._feeder.backwards

    def push(
        self, x: ArrayLike, y: ArrayLike, time: Any = None, elevation: ArrayLike | None = None
    ) -> Floats:
        """Read a point, or arrays of them. Returns the (k, 2) vertices that are now final.

        `time` is in any form that a Track takes. The default protects the times and the heights
        that it is given. A push that is refused changes nothing, and the stream can go on.
        """
        feeder = self._feeder
        points = feeder.positions(x, y, ("x", "y"))
        if not in_range(points):
            check_range(points, "In this push, a coordinate")
        heights = feeder.heights(elevation, len(points))
        times = feeder.admit(time, len(points))
        if self._live:
            ticks = [NO_TIME] * len(points) if times is None else times.view(np.int64).tolist()
            numbers = range(feeder.read - len(points), feeder.read)
            fixes = zip(*points.T.tolist(), ticks, numbers, strict=True)
            return _positions([vertex for fix in fixes for vertex in self._live.take(fix)])
        inputs = feeder.inputs(points, times, heights)
        if len(inputs):
            self._last_input = inputs[-1:].copy()
        return self._advance(inputs, closing=False)

    def flush(self) -> Floats:
        """The vertices still held, ending at the last point. The stream goes on from there."""
        if self._live:
            return _positions(self._live.flush())
        feeder, before = self._feeder, self._state.view(np.uint8).copy()
        if feeder.is_closed or not len(found := self._advance(NOTHING, closing=True)):
            self._state = before.view(self._state.dtype)
            return np.empty((0, 2))
        self._state = feeder.machine.start(feeder.settings)
        self._advance(self._restart(found[-1:].copy()), closing=False)
        return found

    def close(self) -> Floats:
        """End the track. Returns the vertices still held, the last point among them."""
        found = self.flush()
        self._feeder.close()
        return found

    def _restart(self, xy: Floats) -> Floats:
        """What the algorithm reads of the last point, which is at `xy`, to go on from there."""
        if self._last_input is not None:
            return read_only(self._last_input)
        time = np.array([self._feeder.latest]).view("M8[ns]")
        return self._feeder.inputs(read_only(xy), time, np.full(1, np.nan))

    def _advance(self, points: Floats, *, closing: bool) -> Floats:
        outcome = self._feeder.machine.advance(self._state, points, closing, False)
        return vertex_positions(outcome.vertices)


def _positions(fixes: list[Fix]) -> Floats:
    return np.array([fix[:2] for fix in fixes]).reshape(-1, 2)
