"""Simplifies points as they arrive, in constant memory."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import Floats
from trajviz.algorithms.one_pass import OnePass
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.options import DEFAULT_GAMMA_M, check_settings, find_algorithm
from trajviz.errors import InputError
from trajviz.model.coordinates import as_floats, check_range, in_range, read_only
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
        algorithm: str = "operb-a",
        distance: str = "segment",
        gamma_m: float = DEFAULT_GAMMA_M,
        optimizations: Iterable[int] | None = None,
    ) -> None:
        machine = find_algorithm(algorithm).run
        if not isinstance(machine, OnePass):
            able = [name for name, other in ALGORITHMS.items() if isinstance(other.run, OnePass)]
            raise InputError(
                f"{algorithm!r} looks back at earlier points, so it cannot stream. "
                f"Use simplify, or one of: {', '.join(able)}."
            )
        self._machine = machine
        self._state = machine.start(check_settings(zeta, locals()))
        self._closed = False

    def push(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Read a point, or arrays of them. Returns the (k, 2) vertices that are now final.

        A push that is refused changes nothing, and the stream can go on.
        """
        if self._closed:
            raise InputError("This stream is closed. Start a new Stream for more points.")
        xs, ys = as_floats(x, "x"), as_floats(y, "y")
        if xs.shape != ys.shape or xs.ndim > 1:
            raise InputError(
                f"x and y must be two numbers, or flat sequences of one length; "
                f"got shapes {xs.shape} and {ys.shape}."
            )
        points = read_only(np.column_stack([xs, ys]))
        if not in_range(points):
            check_range(points, "In this push, a coordinate")
        return self._advance(points, closing=False)

    def close(self) -> Floats:
        """End the track. Returns the vertices still held, the last point among them."""
        was_open, self._closed = not self._closed, True
        return self._advance(read_only(np.empty((0, 2))), closing=was_open)

    def _advance(self, points: Floats, *, closing: bool) -> Floats:
        outcome = self._machine.advance(self._state, points, closing, False)
        return vertex_positions(outcome.vertices)
