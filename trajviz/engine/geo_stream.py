"""Simplifies longitudes and latitudes as they arrive, in constant memory, wherever they lead."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajviz.engine.feeder import Feeder, plan_stream
from trajviz.engine.live import FIX, Live, rows_of
from trajviz.engine.live_running import live_for
from trajviz.model.coordinates import check_range

_NUMBERS = float, int, np.float64
_MANY = list, tuple, np.ndarray


class _Plane:
    """What the pickles of release 364b1f2 hold in place of a `Live`."""


class GeoStream:
    """A one-pass algorithm fed fixes on the ground, one or many at a time.

    The options are `simplify`'s, and ζ is in metres. `push` and `close` return the vertices now
    final, as a structured array with the fields `lon`, `lat`, `time` and `index`. The index
    counts the fixes pushed, and is -1 for a made vertex.

    >>> stream = GeoStream(10)
    >>> stream.push([179.99, -179.99, -179.99], [0, 0, 0], [0, 100, 700])["index"].tolist()
    [0]
    >>> stream.close()[["lon", "index"]].tolist()
    [(-179.99, 1), (-179.99, 2)]
    """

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
        self._live = live_for(self._feeder, planar=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._feeder = state["_feeder"]
        self._live = state.get("_live") or Live(self._feeder, planar=False)
        if plane := state.get("_plane"):
            self._live.resume(plane._piece, plane._first, plane._state, rows_of(plane.held))

    @property
    def backwards(self) -> int:
        """How many fixes were earlier than the one before."""
        return self._feeder.backwards

    def push(
        self, lon: ArrayLike, lat: ArrayLike, time: Any = None, elevation: ArrayLike | None = None
    ) -> np.ndarray:
        """Read a fix, or arrays of them. `time` is in any form that a Track takes.

        The default protects the times and the heights that it is given. A push that is refused
        changes nothing, and the stream can go on.
        """
        is_one = type(lon) in _NUMBERS and type(lat) in _NUMBERS and not isinstance(time, _MANY)
        height: Any = math.nan if elevation is None else elevation
        is_one = is_one and type(height) in _NUMBERS and not math.isinf(height)
        if is_one and abs(lon) <= 360 and abs(lat) <= 90 and not (feeder := self._feeder).is_closed:  # type: ignore[arg-type, operator]
            fix = float(lon), float(lat), feeder.admit_one(time), feeder.read - 1  # type: ignore[arg-type]
            return np.array(self._live.take(fix, height), FIX)
        points, first = self._feeder.positions(lon, lat, ("lon", "lat")), self._feeder.read
        check_range(points[:, 0], "In this push, the longitude", 360, "For metres, use Stream.")
        check_range(points[:, 1], "In this push, the latitude", 90, "Are the two swapped?")
        heights = self._feeder.heights(elevation, len(points))
        times = self._feeder.admit(time, len(points))
        fixes = np.empty(len(points), FIX)
        fixes["lon"], fixes["lat"] = points.T
        fixes["time"] = np.datetime64("NaT", "ns") if times is None else times
        fixes["index"] = np.arange(first, first + len(points))
        return np.concatenate([fixes[:0], *self._live.take_all(fixes, heights)])

    def flush(self) -> np.ndarray:
        """The vertices still held, ending at the last fix. The stream goes on from there."""
        return np.array(self._live.flush(), FIX)

    def close(self) -> np.ndarray:
        """End the journey. Returns the vertices still held, the last fix among them."""
        self._feeder.close()
        return self.flush()
