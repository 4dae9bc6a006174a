"""Projects and simplifies a whole collection at once, with no Python for any one track."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from trajviz.algorithms.base import (
    Algorithm,
    Floats,
    Ints,
    Outcome,
    Records,
    Settings,
    join_records,
)
from trajviz.engine import driver
from trajviz.model import near_plane, projection
from trajviz.model.collection import Collection
from trajviz.model.coordinates import read_only
from trajviz.model.result import Simplified, Vertices
from trajviz.model.threads import cores, in_threads
from trajviz.model.track import plane_of

_LEAST, _MOST = 16_000, 100_000  # Points in a batch: worth a thread, and within its cache.
_ANY_NEAR_PLANE = projection.Piece(0, 0, near_plane.NearPlane(0.0, 0.0))


@dataclass(eq=False)
class PackedRun(Sequence[Simplified]):
    """One run on each track. A track's own `Simplified` is a view, made when it is asked for."""

    collection: Collection
    algorithm: Algorithm
    settings: Settings
    planes: Floats  # As `project_each` gives them.
    vertices: Records
    cuts: Ints  # Among the vertices.
    distances: Ints
    made: dict[int, Simplified] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.collection)

    def size(self, number: int) -> int:
        """How many vertices a track has."""
        return self.cuts.item(number + 1) - self.cuts.item(number)

    def __getitem__(self, number: Any) -> Any:
        """Always the same object."""
        number = range(len(self))[number]
        if number not in self.made:
            track = self.collection.track(number)
            plane = plane_of(track, self.settings.zeta)  # Quicker to make again than to keep.
            own = self.vertices[self.cuts[number] : self.cuts[number + 1]]
            outcome = Outcome(own, self.distances.item(number))
            view = Simplified(track, plane, self.algorithm, self.settings, outcome)
            self.made.setdefault(number, view)
        return self.made[number]

    def gathered(self) -> Vertices:
        """All the vertices, with their places among all the points."""
        tracks, vertices, sizes = self.collection, self.vertices, np.diff(self.cuts)
        firsts = tracks.cuts[:-1].repeat(sizes)
        before, after = vertices["before_point"] + firsts, vertices["after_point"] + firsts
        x, y, is_made = tracks.x[before], tracks.y[before], vertices["point"] < 0
        made = np.flatnonzero(is_made)
        x[made], y[made] = vertices["x"][made], vertices["y"][made]
        if len(made) and not tracks.is_planar:
            owners = np.searchsorted(self.cuts, made, "right") - 1
            x[made], y[made] = near_plane.to_ground(x[made], y[made], *self.planes[owners, :2].T)
            if tracks.x.max() > 180:  # Some count longitude from 0 to 360.
                x[made[np.maximum.reduceat(tracks.x, tracks.cuts[:-1])[owners] > 180]] %= 360
        return Vertices(
            before, after, vertices["share"], is_made, x, y, np.arange(len(sizes)), sizes
        )


def run_packed(tracks: Collection, algorithm: Algorithm, settings: Settings) -> PackedRun | None:
    """None if the run needs more than positions, or some track more than a near plane."""
    if settings.keep or algorithm.run_packed is None or not driver.can_pack(algorithm, settings):
        return None
    planes = np.zeros((len(tracks), 3))
    room = settings.room if tracks.is_planar else _ANY_NEAR_PLANE.room(settings.zeta)
    placed, run = settings._replace(room=room), algorithm.run_packed

    def work(span: tuple[int, int]) -> tuple[Records, Ints] | None:
        first, stop = span
        own = slice(tracks.cuts[first], tracks.cuts[stop])
        x, y, cuts = tracks.x[own], tracks.y[own], tracks.cuts[first : stop + 1] - own.start
        xy = np.column_stack([x, y]) if tracks.is_planar else np.empty((len(x), 2))
        if not tracks.is_planar:
            planes[first:stop] = near_plane.project_each(x, y, cuts, xy)
            if planes[first:stop, 2].max() > projection.near_reach_for(settings.zeta):
                return None
        return run(read_only(xy), cuts, placed)

    size = min(max(len(tracks.x) // (2 * cores()) + 1, _LEAST), _MOST)
    edges = np.searchsorted(tracks.cuts, np.arange(0, len(tracks.x), size)).tolist()
    parts = []
    for part in in_threads(work, list(pairwise(sorted({*edges, len(tracks)})))):
        if part is None:
            return None
        parts.append(part)
    sizes = np.concatenate([np.diff(counts[:, 0], prepend=0) for _, counts in parts])
    return PackedRun(
        tracks,
        algorithm,
        settings,
        planes,
        join_records([vertices for vertices, _ in parts]),
        np.concatenate([[0], sizes.cumsum()]),
        np.concatenate([counts[:, 1] for _, counts in parts]),
    )
