"""The results of a whole collection, as columns and offsets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from trajviz.algorithms.base import Floats, Ints, Outcome, Records, Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.model import near_plane, projection
from trajviz.model.collection import Collection
from trajviz.model.result import Simplified, Vertices
from trajviz.model.track import plane_for


@dataclass(eq=False)
class PackedRun(Sequence[Simplified]):
    """One run on each track. A track's own `Simplified` is a view, made when it is asked for."""

    collection: Collection
    algorithm: Algorithm
    settings: Settings
    planes: Floats  # As `project_each` gives them.
    vertices: Records
    offsets: Ints  # Among the vertices.
    distances: Ints
    made: dict[int, Simplified] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.collection)

    def size(self, number: int) -> int:
        """How many vertices a track has."""
        return self.offsets.item(number + 1) - self.offsets.item(number)

    def __getitem__(self, number: Any) -> Any:
        """Always the same object."""
        number = range(len(self))[number]
        if number not in self.made:
            track = self.collection.track(number)
            # The plane is quicker to make again than to keep.
            plane = plane_for(track, self.algorithm, self.settings.zeta)
            own = self.vertices[self.offsets[number] : self.offsets[number + 1]]
            outcome = Outcome(own, self.distances.item(number))
            view = Simplified(track, plane, self.algorithm, self.settings, outcome)
            self.made.setdefault(number, view)
        return self.made[number]

    def gathered(self) -> Vertices:
        """All the vertices, with their places among all the points."""
        tracks, vertices, sizes = self.collection, self.vertices, np.diff(self.offsets)
        firsts = tracks.offsets[:-1].repeat(sizes)
        before, after = vertices["before_point"] + firsts, vertices["after_point"] + firsts
        x, y, is_made = tracks.x[before], tracks.y[before], vertices["point"] < 0
        made = np.flatnonzero(is_made)
        x[made], y[made] = vertices["x"][made], vertices["y"][made]
        if len(made) and not tracks.is_planar:
            owners = np.searchsorted(self.offsets, made, "right") - 1
            x[made], y[made] = near_plane.to_ground(x[made], y[made], *self.planes[owners, :2].T)
            if tracks.x.max() > 180:  # Some count longitude from 0 to 360.
                x[made[np.maximum.reduceat(tracks.x, tracks.offsets[:-1])[owners] > 180]] %= 360
            is_wide = self.planes[:, 2] > projection.near_reach_for(self.settings.zeta)
            for number in np.flatnonzero(is_wide).tolist():  # These have planes of their own.
                own = slice(*self.offsets[number : number + 2])
                x[own], y[own] = self[number].coordinates()
        return Vertices(
            before, after, vertices["share"], is_made, x, y, np.arange(len(sizes)), sizes
        )
