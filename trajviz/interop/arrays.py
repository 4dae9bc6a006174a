"""Arrays and lists of coordinates, on a plane or in a CRS."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.interop.origin import Origin, to_wgs84
from trajviz.model.track import Track, track_from


class ArrayOrigin(Origin):
    """A track for each array. With a `crs` they are on the ground, and ζ is in metres."""

    def __init__(self, arrays: Sequence[Any], *, is_one: bool, crs: Any = None) -> None:
        self.crs, self.transformer = crs, to_wgs84(crs) if crs else None
        self._coordinates: list[Floats] = []
        build = self._on_the_ground if crs else Track.planar
        super().__init__([track_from(array, build) for array in arrays], is_one=is_one)

    def _on_the_ground(self, x: Floats, y: Floats, **rest: Any) -> Track:
        if self.transformer:
            self._coordinates.append(np.column_stack([x, y]))
            x, y = self.transformer.transform(x, y)
        return Track(x, y, **rest)

    def only(self, parts: list[int]) -> Self:
        other = super().only(parts)
        other._coordinates = [self._coordinates[part] for part in parts if self.transformer]
        return other

    def own_xy(self, part: int) -> Floats:
        return self._coordinates[part]
