"""Lays a batch of tracks out for an algorithm: one array of points, cut into pieces.

A track is cut where its plane's reach ends, and at each fix that must stay. Most need no cut, and
cost no Python of their own.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Floats, Ints, Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.engine.pins import pins_of
from trajviz.engine.promises import check_clock
from trajviz.model import near_plane, projection, running_plane
from trajviz.model.collection import Collection
from trajviz.model.columns import numbers_of
from trajviz.model.coordinates import check_points, check_shape, in_range, read_only
from trajviz.model.track import Track, plane_for, seconds_of

Disc = tuple[float, float, float]
_ANY_NEAR_PLANE = projection.Piece(0, 0, near_plane.NearPlane(0.0, 0.0))


class Pieces(NamedTuple):
    """Pieces whose planes have the same valid disc. Each runs from a first row to before a stop."""

    firsts: Sequence[int] | Ints
    stops: Sequence[int] | Ints
    disc: Disc


class Batch(NamedTuple):
    """Some tracks, end to end. Each is one piece with the usual `disc`, unless it is `cut`."""

    points: Floats
    offsets: Sequence[int] | Ints
    disc: Disc
    cut: dict[int, list[Pieces]]  # By a track's number in the batch. Rows count from its start.


def pieces_of(source: Track | None, plane: projection.Plane, settings: Settings) -> list[Pieces]:
    """A plane's pieces, cut again at each pinned fix. Neighbours share a point."""
    pins, found = pins_of(source, settings.keep), []
    pins = np.union1d(pins, settings.pins) if settings.pins else pins
    for piece in plane.pieces:
        inner = pins[
            pins.searchsorted(piece.first, "right") : pins.searchsorted(piece.last)
        ].tolist()
        stops = [pin + 1 for pin in (*inner, piece.last)]
        found.append(Pieces([piece.first, *inner], stops, piece.valid_disc(settings.zeta)))
    return found


def _columns_of(source: Track | None, settings: Settings) -> list[Floats | None]:
    """The times and the values that an algorithm must read. None is one that the track lacks."""
    check_clock(source, settings)
    columns = []
    if settings.is_timed or settings.reads_times or settings.any_clock:
        times = None if source is None else source.time
        is_idle = settings.any_clock and not (settings.is_timed or settings.max_interval)
        columns.append(None if times is None or is_idle else seconds_of(times))
    for name, _ in settings.tolerances:
        columns.append(None if source is None else numbers_of(source, name))
    return columns


def _width(columns: Sequence[Floats | None], settings: Settings) -> int:
    """How many columns the algorithm gets. Beam does without the last ones, if they are lacking."""
    if not settings.any_clock:
        return len(columns)
    return max((place + 1 for place, one in enumerate(columns) if one is not None), default=0)


def _beside(xy: Floats, columns: Sequence[Floats | None]) -> Floats:
    if not columns:
        return xy
    points = np.empty((len(xy), 2 + len(columns)))
    points[:, 0], points[:, 1] = xy.T
    for place, column in enumerate(columns, 2):
        points[:, place] = np.nan if column is None else column
    return read_only(points)


def inputs_of(source: Track | None, xy: Floats, settings: Settings) -> Floats:
    """What an algorithm reads: the points, with the times and the values that it must bound."""
    columns = _columns_of(source, settings)
    return _beside(xy, columns[: _width(columns, settings)])


def _packed(arrays: list[Floats]) -> tuple[Floats, list[int]]:
    """A lone array as it is, and a read-only copy of several."""
    if len(arrays) == 1:
        return read_only(arrays[0]), [0, len(arrays[0])]
    # np.concatenate would let go of the GIL, and wait to get it back, for each array.
    points = np.frombuffer(b"".join(arrays)).reshape(-1, arrays[0].shape[1])  # type: ignore[arg-type]
    return points, [0, *accumulate(map(len, arrays))]


def batch_of_tracks(
    tracks: Sequence[Track], planes: Sequence[projection.Plane], settings: Settings
) -> Batch:
    """Each on the plane that it keeps."""
    pairs, cut = list(zip(tracks, planes, strict=True)), {}
    disc = planes[0].pieces[0].valid_disc(settings.zeta)
    for number, (track, plane) in enumerate(pairs):
        is_whole = len(plane.pieces) == 1 and not (
            settings.pins or len(pins_of(track, settings.keep))
        )
        if not (is_whole and plane.pieces[0].valid_disc(settings.zeta) == disc):
            cut[number] = pieces_of(track, plane, settings)
    columns = [_columns_of(track, settings) for track in tracks]
    width = max(_width(own, settings) for own in columns)
    inputs = [_beside(plane.xy, own[:width]) for plane, own in zip(planes, columns, strict=True)]
    return Batch(*_packed(inputs), disc, cut)


def batch_of_arrays(arrays: Sequence[Floats], settings: Settings) -> Batch:
    """Bare x and y, which have yet to be checked."""
    checked = [inputs_of(None, check_shape(array), settings) for array in arrays]
    points, offsets = _packed(checked)
    for array in () if in_range(points) else checked:
        check_points(array[:, :2])  # It names the point at fault.
    pinned = (
        enumerate(projection.flat(one[:, :2]) for one in checked)
        if settings.keep or settings.pins
        else ()
    )
    return Batch(
        points, offsets, settings.valid_disc, {n: pieces_of(None, p, settings) for n, p in pinned}
    )


def can_go_whole(tracks: Collection, algorithm: Algorithm, settings: Settings) -> bool:
    """Whether `batch_of_columns` can lay these out, with no work for each track."""
    if settings.needs_checks or settings.limits_gaps or algorithm.is_own:
        return False
    return "heights" not in settings.assumed or tracks.has_plain_heights


def batch_of_columns(
    tracks: Collection,
    first: int,
    stop: int,
    algorithm: Algorithm,
    settings: Settings,
    planes: Floats,
) -> Batch:
    """Projected all at once. `planes` gets each one's near plane, if `project_each` gives it."""
    own = slice(tracks.offsets[first], tracks.offsets[stop])
    x, y, offsets = tracks.x[own], tracks.y[own], tracks.offsets[first : stop + 1] - own.start
    columns = [
        tracks.seconds(first, stop) if "times" in settings.assumed else None,
        tracks.heights(own) if "heights" in settings.assumed else None,
    ]
    columns = columns[: _width(columns, settings)] if settings.assumed else []
    if tracks.is_planar:
        xy = np.column_stack([x, y])
        return Batch(read_only(_beside(xy, columns)), offsets, settings.valid_disc, {})
    xy, cut = np.empty((len(x), 2)), {}
    if algorithm.on_running_planes:
        reach = running_plane.reach_for(settings.zeta)
        is_wide = ~near_plane.project_from_starts(x, y, offsets, reach, xy)
    else:
        planes[:] = near_plane.project_each(x, y, offsets, xy)
        is_wide = planes[:, 2] > projection.near_reach_for(settings.zeta)
    for number in np.flatnonzero(is_wide).tolist():
        track = tracks.track(first + number)
        plane = plane_for(track, algorithm, settings.zeta)
        xy[offsets[number] : offsets[number + 1]] = plane.xy
        cut[number] = pieces_of(track, plane, settings)
    disc = _ANY_NEAR_PLANE.valid_disc(settings.zeta)
    return Batch(read_only(_beside(xy, columns)), offsets, disc, cut)
