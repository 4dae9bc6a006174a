"""Simplifies points as they arrive, in constant memory."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats
from trajviz.engine.feeder import NOTHING, Feeder
from trajviz.engine.options import DEFAULT_GAMMA_M
from trajviz.engine.promises import DEFAULT_ALGORITHM
from trajviz.engine.settings import check_settings
from trajviz.model.coordinates import check_range, in_range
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
    ) -> None:
        self._feeder = Feeder(
            algorithm,
            check_settings(
                zeta,
                gamma_m=gamma_m,
                max_patch=max_patch,
                distance=distance,
                optimizations=optimizations,
            ),
        )
        self._state = self._feeder.machine.start(self._feeder.settings)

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
        return self._advance(feeder.inputs(points, times), closing=False)

    def close(self) -> Floats:
        """End the track. Returns the vertices still held, the last point among them."""
        return self._advance(NOTHING, closing=self._feeder.close())

    def _advance(self, points: Floats, *, closing: bool) -> Floats:
        outcome = self._feeder.machine.advance(self._state, points, closing, False)
        return vertex_positions(outcome.vertices)
