"""`Live` on running planes, which are those that a batch has. So the two keep the same points."""

from typing import Any

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.engine.feeder import Feeder
from trajviz.engine.live import Fix, Live
from trajviz.model import near_plane, running_plane
from trajviz.model.near_plane import NearPlane
from trajviz.model.projection import Piece


class LiveOnRunningPlanes(Live):
    """For an algorithm that makes no points, and heeds the limits on gaps by itself."""

    def __init__(self, feeder: Feeder) -> None:
        super().__init__(feeder, planar=False)
        self._reach = running_plane.reach_for(feeder.settings.zeta)
        self._placed: tuple[Any, ...] = (
            None,
            None,
            None,
        )  # A fix, a piece, and its position there.

    def _plane_for(self, fix: Fix, towards: Fix | None) -> tuple[Piece, Any]:
        ahead = None
        if towards is not None:
            lon, lat = np.array([fix[:2], towards[:2]]).T
            ahead = running_plane.plane_ahead(self._piece.projection, lon, lat, self._reach)
        if towards is not None and ahead is None:  # The next fix is not near this plane either.
            return self._piece, None
        return Piece(0, 0, ahead or NearPlane(fix[0], fix[1])), None

    def _on_plane(self, fix: Fix) -> tuple[float, float]:
        if self._placed[0] is not fix or self._placed[1] is not self._piece:
            self._placed = (
                fix,
                self._piece,
                near_plane.place(fix[0], fix[1], *self._piece.projection),
            )
        return self._placed[2]

    def _is_near(self, fix: Fix) -> bool:
        x, y = self._on_plane(fix)
        return x * x + y * y <= self._reach * self._reach

    def _while_near(self, fixes: np.ndarray) -> Floats:
        xy = np.empty((len(fixes), 2))
        plane = self._piece.projection
        return xy[: near_plane.project_within(plane, fixes["lon"], fixes["lat"], self._reach, xy)]


def live_for(feeder: Feeder, *, planar: bool) -> Live:
    """Return the kind of `Live` that the feeder's algorithm needs."""
    if feeder.algorithm.on_running_planes and not planar:
        return LiveOnRunningPlanes(feeder)
    return Live(feeder, planar=planar)
