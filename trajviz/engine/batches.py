"""Simplifies a collection in batches, which threads share since the kernels release the GIL.

Python's part of a call takes longer than a short track's kernel, and cannot be shared. So a batch
of short tracks is packed into one array and goes through one kernel call.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np

from trajviz.algorithms.base import Algorithm, Floats, Outcome, Settings
from trajviz.engine import driver
from trajviz.model.coordinates import check_points, check_shape, in_range
from trajviz.model.lineage import anchors_of
from trajviz.model.result import Listed, Simplified
from trajviz.model.threads import in_threads
from trajviz.model.track import Track, plane_of

Batch: TypeAlias = Sequence[Any]  # All Tracks, or all (n, 2) arrays.

_BATCH_POINTS = 16_000  # Less work than this is not worth handing to a thread.
_FEWEST_PACKED = 8  # A batch with fewer tracks spends little of its time in Python.


def simplify_each(
    tracks: Sequence[Track] | Sequence[np.ndarray], algorithm: Algorithm, settings: Settings
) -> Iterator[Simplified]:
    """The results of some Tracks, or of some (n, 2) arrays, in order."""
    are_tracks = len(tracks) == 0 or isinstance(tracks[0], Track)
    run = partial(_run_tracks if are_tracks else _run_arrays, algorithm, settings)
    for results in in_threads(run, _batches(tracks)):
        yield from results


def _batches(tracks: Batch) -> list[Batch]:
    sizes = list(map(len, tracks))
    # Larger batches change hands less often, but there must be enough of them to share out evenly.
    enough = min(max(sum(sizes) // 20, _BATCH_POINTS), 4 * _BATCH_POINTS)
    cuts, points = [], enough
    for number, size in enumerate(sizes):
        if points >= enough:
            cuts.append(number)
            points = 0
        points += size
    return [tracks[first:stop] for first, stop in pairwise([*cuts, len(tracks)])]


def _is_worth_packing(algorithm: Algorithm, settings: Settings, batch: Batch) -> bool:
    return (
        driver.can_pack(algorithm, settings) and not settings.keep and len(batch) >= _FEWEST_PACKED
    )


def _pack(arrays: list[Floats]) -> tuple[Floats, list[int]]:
    """A read-only copy of all the points, and where each track begins and the last one ends."""
    # np.concatenate would let go of the GIL, and wait to get it back, for each array.
    points = np.frombuffer(b"".join(arrays)).reshape(-1, 2)  # type: ignore[arg-type]
    return points, [0, *accumulate(map(len, arrays))]


def _run_packed(
    algorithm: Algorithm, settings: Settings, points: Floats, cuts: list[int]
) -> list[Outcome]:
    assert algorithm.run_packed is not None
    vertices, counts = algorithm.run_packed(points, np.array(cuts), settings)
    emitted, distances = counts.T.tolist()
    spans = zip(pairwise([0, *emitted]), distances, strict=True)
    return [Outcome(vertices[first:stop], measured) for (first, stop), measured in spans]


def _run_tracks(algorithm: Algorithm, settings: Settings, tracks: Batch) -> list[Simplified]:
    if _is_worth_packing(algorithm, settings, tracks) and not any(
        map(len, map(anchors_of, tracks))
    ):
        planes = [plane_of(track, settings.zeta) for track in tracks]
        # The tracks must have the same room for made vertices: one plane each, of one kind.
        kinds = {type(plane.pieces[0].projection) for plane in planes}
        if len(kinds) == 1 and all(len(plane.pieces) == 1 for plane in planes):
            placed = settings._replace(room=planes[0].pieces[0].room(settings.zeta))
            outcomes = _run_packed(algorithm, placed, *_pack([plane.xy for plane in planes]))
            return [
                Simplified(track, plane, algorithm, settings, outcome)
                for track, plane, outcome in zip(tracks, planes, outcomes, strict=True)
            ]
    return [driver.run(track, algorithm, settings)[0] for track in tracks]


def _run_arrays(algorithm: Algorithm, settings: Settings, batch: Batch) -> list[Simplified]:
    """Each result has its own copy of the points, as it would if they had come as a Track."""
    arrays = [check_shape(array) for array in batch]
    if _is_worth_packing(algorithm, settings, batch):
        points, cuts = _pack(arrays)
        if in_range(points):  # Otherwise the check below says which point is at fault.
            outcomes = _run_packed(algorithm, settings, points, cuts)
            return [
                Listed(None, points[first:stop], algorithm, settings, outcome)
                for (first, stop), outcome in zip(pairwise(cuts), outcomes, strict=True)
            ]
    copies = [check_points(array.copy()) for array in arrays]
    return [
        Listed(None, xy, algorithm, settings, driver.run_on(xy, algorithm, settings))
        for xy in copies
    ]
