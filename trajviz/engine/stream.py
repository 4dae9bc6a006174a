"""Simplifies points as they arrive, in constant memory."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats
from trajviz.engine.feeder import NO_TIME, NOTHING, Feeder
from trajviz.engine.live import Fix, Live
from trajviz.engine.options import DEFAULT_GAMMA_M
from trajviz.engine.promises import DEFAULT_ALGORITHM
from trajviz.engine.settings import check_settings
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

    def __init__(
        self,
        zeta: float = 10.0,
        *,
        algorithm: str = DEFAULT_ALGORITHM,
        distance: str = "segment",
        gamma_m: float = DEFAULT_GAMMA_M,
        optimizations: Iterable[int] | None = None,
        max_patch: float | None = None,
        max_interval: float | None = None,
        max_length: float | None = None,
    ) -> None:
        self._feeder = Feeder(
            algorithm,
            check_settings(
                zeta,
                gamma_m=gamma_m,
                max_patch=max_patch,
                distance=distance,
                optimizations=optimizations,
                max_interval=max_interval,
                max_length=max_length,
            ),
        )
        self._state = self._feeder.machine.start(self._feeder.settings)
        # With a limit on gaps, points are taken one at a time, by this.
        self._live = Live(self._feeder, planar=True) if self._feeder.settings.limits_gaps else None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The state's fields may have had other names when it was pickled."""
        vars(self).update({"_live": None, **state})
        names = self._feeder.machine.start(self._feeder.settings).dtype
        self._state = np.frombuffer(bytearray(self._state.tobytes()), names)

    @property
    def backwards(self) -> int:
        """How many fixes were earlier than the one before."""
        return self._feeder.backwards

    def push(self, x: ArrayLike, y: ArrayLike, time: Any = None) -> Floats:
        """Read a point, or arrays of them. Returns the (k, 2) vertices that are now final.

        Measuring in time needs `time`, in any form that a Track takes. A push that is refused
        changes nothing, and the stream can go on.
        """
        feeder = self._feeder
        points = feeder.positions(x, y, ("x", "y"))
        if not in_range(points):
            check_range(points, "In this push, a coordinate")
        times = feeder.admit(time, len(points))
        if self._live:
            ticks = [NO_TIME] * len(points) if times is None else times.view(np.int64).tolist()
            numbers = range(feeder.read - len(points), feeder.read)
            fixes = zip(*points.T.tolist(), ticks, numbers, strict=True)
            return _positions([vertex for fix in fixes for vertex in self._live.take(fix)])
        return self._advance(feeder.inputs(points, times), closing=False)

    def flush(self) -> Floats:
        """The vertices still held, ending at the last point. The stream goes on from there."""
        if self._live:
            return _positions(self._live.flush())
        feeder, before = self._feeder, self._state.view(np.uint8).copy()
        if feeder.is_closed or not len(found := self._advance(NOTHING, closing=True)):
            self._state = before.view(self._state.dtype)
            return np.empty((0, 2))
        self._state, time = feeder.machine.start(feeder.settings), np.array([feeder.latest])
        self._advance(
            feeder.inputs(read_only(found[-1:].copy()), time.view("M8[ns]")), closing=False
        )
        return found

    def close(self) -> Floats:
        """End the track. Returns the vertices still held, the last point among them."""
        found = self.flush()
        self._feeder.close()
        return found

    def _advance(self, points: Floats, *, closing: bool) -> Floats:
        outcome = self._feeder.machine.advance(self._state, points, closing, False)
        return vertex_positions(outcome.vertices)


def _positions(fixes: list[Fix]) -> Floats:
    return np.array([fix[:2] for fix in fixes]).reshape(-1, 2)
