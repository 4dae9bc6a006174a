"""Tells an earlier output from an original by what it holds, since a rewritten file has no mark.

An output has fewer points than its input, and nothing that the input lacks but its made points.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.engine.simplifiers import simplify_all
from trajviz.errors import InputError
from trajviz.io.files import read_files
from trajviz.io.reading import Choices, Tracks
from trajviz.io.syntax.antimeridian import wrapped
from trajviz.io.writers.rest import documents_of
from trajviz.measure.nearest import EdgeIndex
from trajviz.model.columns import has_heights
from trajviz.model.interpolation import FLAG
from trajviz.model.projection import piece_round
from trajviz.model.track import Track

_FINEST = 7  # Decimals that are compared.
_USUAL_ZETA = 100.0  # Metres. A larger error is believed only on a track much larger than it.


def is_output_of(file: Path, original: Path, choices: Choices) -> bool:
    """Whether a file is another one simplified, with any flags."""
    whole = replace(choices, max_speed=None, split_gap=None)
    inputs = [_read(original, way) for way in dict.fromkeys([choices, whole])]
    for way in dict.fromkeys([Choices(), whole]):  # In the usual columns, or in the input's layout.
        held = _read(file, way)
        if held and any(tracks and _is_simplified(held, tracks, file) for tracks in inputs):
            return True
    return False


def _read(file: Path, choices: Choices) -> Tracks | None:
    try:
        return read_files([(file.name, file)], choices)
    except InputError:
        return None


def _is_simplified(held: Tracks, tracks: Tracks, file: Path) -> bool:
    names = ("track", file.name.partition(".")[0], *(track.name.strip() for track in tracks))
    if (
        not _facts(held) <= _facts(tracks)
        or len({track.is_planar for track in (*held, *tracks)}) > 1
        or not all(track.name.strip().startswith(names) for track in held)
    ):
        return False
    if len(held) == len(tracks):
        spared = list(map(_points_spared, held, tracks))
    else:
        spared = [_points_spared(_joined(held), _joined(tracks))]
    return None not in spared and (any(spared) or _is_marked(held))


def _facts(tracks: Tracks) -> set[object]:
    """What they have besides positions."""
    points = (point for document in documents_of(tracks) for point in document.waypoints)
    places = {(round(point.lon % 360, 6), round(point.lat, 6)) for point in points}
    has = {"heights": has_heights(tracks), "times": any(t.time is not None for t in tracks)}
    return {*places, *(name for name in has if has[name])}


def _is_marked(tracks: Tracks) -> bool:
    """Whether trajviz wrote them in a form of its own. Otherwise a whole copy may be a backup."""
    texts = (document.content[:200] for document in documents_of(tracks) if document.form)
    return FLAG in tracks[0].columns or any(b'creator="trajviz"' in text for text in texts)


def _joined(tracks: Tracks) -> Track:
    x, y = (np.concatenate([getattr(track, axis) for track in tracks]) for axis in "xy")
    times = [track.time for track in tracks if track.time is not None]
    time = np.concatenate(times) if len(times) == len(tracks) else None
    return (Track.planar if tracks[0].is_planar else Track)(x, y, time)


def _points_spared(small: Track, whole: Track) -> int | None:
    """How many fewer it has than the stretch that it simplifies. None if it simplifies none."""
    xy = np.concatenate([small.x, small.y])
    decimals = next((n for n in range(_FINEST) if (xy.round(n) == xy).all()), _FINEST)
    is_timed = small.time is not None and whole.time is not None
    own, fixes = (_fixes(track, decimals, is_timed) for track in (small, whole))
    if not {own[0], own[-1]} <= (known := set(fixes)):
        return None
    first, stop = fixes.index(own[0]), len(fixes) - fixes[::-1].index(own[-1])
    spared = stop - first - (len(own) if len(set(own)) > 1 else 1)
    if spared < 0 or not (known.issuperset(own) or _is_near(small, whole, slice(first, stop))):
        return None
    return spared


def _fixes(track: Track, decimals: int, is_timed: bool) -> list[tuple[float, ...]]:
    columns = [track.x.round(decimals), track.y.round(decimals)]
    if not track.is_planar:
        columns[0] = (wrapped(columns[0]) % 360).round(decimals)
    if is_timed and track.time is not None:
        columns.append(track.time.view(np.int64))
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _is_near(small: Track, whole: Track, stretch: slice) -> bool:
    """For a line with made points: whether it is about as near as so many points can be."""

    def on_plane(x: Floats, y: Floats) -> Floats:
        if whole.is_planar:
            return np.column_stack([x, y])
        return piece_round(small.x[len(small) // 2], small.y[len(small) // 2]).to_plane(x, y)

    line, points = on_plane(small.x, small.y), on_plane(whole.x[stretch], whole.y[stretch])
    if not np.isfinite([line.sum(), points.sum()]).all():
        return False
    error = EdgeIndex(line).lower(points, np.full(len(points), np.inf), np.inf).max()
    if error == 0 or error > max(np.hypot(*np.ptp(points, axis=0)) / 4, _USUAL_ZETA):
        return error == 0
    time = None if small.time is None or whole.time is None else whole.time[stretch]
    is_timed = time is not None and bool((time[1:] >= time[:-1]).all())
    track, options = (
        Track.planar(points[:, 0], points[:, 1], time),
        {"distance": "time" if is_timed else "segment"},
    )
    return 2 * len(simplify_all([track], error / 4, "dp", options)[0]) >= len(small)
