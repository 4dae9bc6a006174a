"""Builds tracks from a table whose cells have been read."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from trajviz.algorithms.base import Ints
from trajviz.errors import InputError
from trajviz.io.capacity import limits, memory
from trajviz.io.capacity.memory import TRACK
from trajviz.io.checks.doubts import doubt, heights_in
from trajviz.io.checks.speeds import Lines, reachable
from trajviz.io.producers import UNKNOWN, Producer
from trajviz.io.reading import Choices, Reading
from trajviz.io.syntax.polylines import USUAL_DECIMALS
from trajviz.io.table import grouping, names
from trajviz.io.table.geometry import HALVES, Points, halves_of, holds_shapes, points_of
from trajviz.io.table.journeys import journeys_of
from trajviz.io.table.layout import ColumnSearch, plain
from trajviz.io.table.numbers import PREVIEW_ROWS, preview_of, sample_of, typed_cells
from trajviz.io.table.positions import coordinates_of, note_unread, placed
from trajviz.io.table.produced import Produced
from trajviz.io.table.steps import Rows
from trajviz.io.table.times import NO_ZONE, joined_times, note_unused_times, time_columns, times_of
from trajviz.io.table.units import add_heights, shifted_to_utc
from trajviz.model.collection import Collection
from trajviz.model.coordinates import check_range, read_only
from trajviz.model.track import Track

_PORTO_STEP = np.timedelta64(15, "s")


def tracks_of(frame: pd.DataFrame, reading: Reading, **about: Any) -> list[Track]:
    """`collection_of` as a list, with each track tied to its rows."""
    collection, records = collection_of(frame, reading, **about)
    memory.expect(TRACK * len(collection))
    tracks = collection.tracks()
    records = np.arange(len(collection.x)) if records is None else records
    for number, track in enumerate(tracks):
        reading.place(track, records[collection.span(number)])
    return tracks


def collection_of(
    frame: pd.DataFrame,
    reading: Reading,
    *,
    from_text: bool = False,
    shapes_crs: str | None = None,
    units: Mapping[str, str] | None = None,
) -> tuple[Collection, Ints | None]:
    """The tracks in a table, in the order in which they first appear, and each point's row.

    The rows are None if they are simply all, in order. Positions may share the frame's memory.

    `from_text` says that the other columns have no types yet. `shapes_crs` is the coordinate
    system that the file gives for its column of shapes, and `units` what a row below the header
    gives.
    """
    if len(frame) == 0:
        raise InputError("It has a header but no rows.")
    records = frame.index if from_text else None  # Blank rows left gaps.
    frame, total = plain(frame), len(frame)
    if keys := {name: value for name, value in reading.keys.items() if name not in frame}:
        frame = frame.assign(**keys).astype(dict.fromkeys(keys if from_text else (), "str"))
    if from_text and len(frame) > 2 and _is_total(frame):
        reading.report.append("Left out the last row, which holds totals.")
        frame = frame.iloc[:-1]
    produced = Produced(frame.columns.tolist(), reading)
    frame = produced.fixes(frame)
    used = _settle(frame, produced.choices(frame), reading)
    across, up = str(used.lon or used.x), str(used.lat or used.y)
    comma = from_text and across != up and bool(sample_of(frame[up]).str.contains(r",\d+$").any())

    x, y, points = _coordinates(frame, used, reading)
    if used.lon and not used.crs and points is None:
        x, y = produced.in_degrees(x, y)
    crs = used.crs or (points and (points.crs or shapes_crs))
    x, y, planar, keep = placed(x, y, bool(used.x), crs, reading)
    if not keep.any():
        raise InputError(f"No row has a position in {names.listed(dict.fromkeys((across, up)))}.")
    if points is not None:
        frame = _without(frame, [across, up])
        limits.check_points(len(x), frame.shape[1])
        frame = frame.take(points.row)
        if np.isfinite(points.xyz[:, 2]).any() and "elevation" not in frame:
            frame["elevation"] = points.xyz[:, 2]
    if not keep.all():
        frame, x, y = frame[keep], x[keep], y[keep]
    for axis, values in (("x", x), ("y", y)) if planar else ():
        check_range(values, axis)
    reading.progress(0.7)

    if points is not None and points.part is not None:
        track, segment, labels, time, spent = _by_line(
            frame, points.part[keep], used, points.decimals is not None, reading
        )
        order: Any = slice(None)
    else:
        groups = grouping.groups_of(frame, used.track_id or "", reading)
        time, spent, is_local = _times(frame, used, produced.producer, groups.codes, reading)
        header, segment = grouping.segments_of(frame)
        spent += [header] if header else []
        unused = _without(frame, [across, up, *spent, used.track_id or ""])
        (track, labels), order, track_id = journeys_of(
            Rows(x, y, time, planar), groups, segment, unused, reading, is_local=is_local
        )
        used = replace(used, track_id=track_id)
        if time is None and reading.choices.time is None:
            note_unused_times(_without(frame, [across, up, used.track_id or ""]), reading)
    if used.track_id:
        reading.document.roles[used.track_id] = "track_id"
    others = _without(frame, [across, up, *spent, used.track_id or ""])
    x, y, time = (
        _sorted(x, order),
        _sorted(y, order),
        None if time is None else _sorted(time, order),
    )
    track, segment = track[order], segment[order]
    changes = track[1:] != track[:-1]
    if segment.any():
        changes |= segment[1:] != segment[:-1]
    offsets = np.concatenate([[0], np.flatnonzero(changes) + 1, [len(track)]])
    lines = Lines(x, y, time, offsets, planar)
    journeys = track[offsets[:-1]]
    if (kept := reachable(lines, reading)) is not None:
        lines, order = lines.at(kept), np.arange(len(track))[order][kept]
    found = others.index if records is None else records[others.index]
    is_whole = isinstance(order, slice) and found.equals(pd.RangeIndex(total))
    rows = None if is_whole else found.to_numpy()[order]
    others.index = pd.RangeIndex(len(others))
    del frame
    for header in others:
        if from_text and isinstance(others[header].dtype, pd.StringDtype):
            others[header] = typed_cells(others[header], comma)
    add_heights(others, units or {}, produced, reading)
    produced.mend_columns(others)
    doubt(lines, heights_in(others, order), reading)
    reading.progress(0.85)

    named = [label or reading.name for label in labels]
    ranks = None if isinstance(order, slice) else order
    return Collection(*lines, named, journeys, others, ranks), rows


def _sorted(values: np.ndarray, order: Any) -> np.ndarray:
    return read_only(np.ascontiguousarray(values[order]))


def _without(frame: pd.DataFrame, headers: list[str]) -> pd.DataFrame:
    """As `drop`, with no copy and in a tenth of its time."""
    rest = {header: frame[header] for header in frame.columns.tolist() if header not in headers}
    return pd.DataFrame(rest, frame.index, copy=False)


def _settle(frame: pd.DataFrame, asked: Choices, reading: Reading) -> Choices:
    """The columns to read. `reading.table` gets them as the user would choose them."""
    has_halves = bool(set(HALVES) & set(frame))
    by_halves = {asked.lon, asked.lat} == set(HALVES) and not has_halves
    shapes = [header for header in frame if by_halves and holds_shapes(frame[header])]
    layout = ColumnSearch(frame, replace(asked, lon=shapes[0], lat=shapes[0]) if shapes else asked)
    used = layout.settle()
    has_shapes = used.lon and used.lon == used.lat and holds_shapes(frame[used.lon])
    head = frame.take(np.arange(min(len(frame), PREVIEW_ROWS)))  # A slice would hold on to it all.
    preview = cache(partial(_preview, head, used.lon if has_shapes and not has_halves else None))
    reading.table = replace(used, lon=asked.lon, lat=asked.lat) if shapes else used, preview
    reading.report += layout.notes
    return used


def _preview(head: pd.DataFrame, shapes: str | None) -> pd.DataFrame:
    return preview_of(head).join(halves_of(head[shapes])) if shapes else preview_of(head)


def _is_total(frame: pd.DataFrame) -> bool:
    before, last = frame.iloc[-2:, 0].astype(str)
    return last != before and names.key(last) in names.TOTAL


def _coordinates(
    frame: pd.DataFrame, used: Choices, reading: Reading
) -> tuple[np.ndarray, np.ndarray, Points | None]:
    across, up = str(used.lon or used.x), str(used.lat or used.y)
    if across == up:
        if not holds_shapes(frame[up]):
            raise InputError(f"{up!r} cannot be both coordinates. Choose two columns.")
        points = points_of(frame[up])
        x, y, _ = points.xyz.T
        if points.decimals not in (None, USUAL_DECIMALS):
            reading.report.append(f"Read the polylines with {points.decimals} decimals.")
        return (y, x, points) if reading.choices.lat == HALVES[0] != up else (x, y, points)
    if {used.time, used.track_id} & {across, up}:
        raise InputError("A coordinate cannot also be the `time` or the `track_id`.")
    x = coordinates_of(frame, across, "W" if used.lon else "", reading)
    y = coordinates_of(frame, up, "S" if used.lon else "", reading)
    note_unread(frame, across, gaps := np.isnan(x), reading)
    note_unread(frame, up, np.isnan(y) & ~gaps, reading)
    return x, y, None


def _times(
    frame: pd.DataFrame, used: Choices, producer: Producer, track: Ints, reading: Reading
) -> tuple[np.ndarray | None, list[str], bool]:
    """The times, the columns that they came from, and whether their zone is unknown."""
    if not used.time:
        return None, [], False
    headers = time_columns(frame, used.time)
    reading.document.roles |= dict.fromkeys(headers, "time")
    if used.day_first is None and producer.day_first is not None:
        if producer.day_first:
            reading.report.append(f"Read the dates day first, as {producer.label} files have them.")
        reading = replace(reading, choices=replace(used, day_first=producer.day_first))
    own, joined = replace(reading, report=[]), joined_times(frame, headers)
    times = times_of(joined, own)
    is_naive = joined.dtype.kind == "M" and joined.dt.tz is None and "utc" not in used.time.lower()
    is_local = is_naive or NO_ZONE in own.report
    if is_local and (found := shifted_to_utc(times, frame, track)):
        times = found[0]
        is_local = False
        own.report = [
            *(n for n in own.report if n != NO_ZONE),
            f"Took each time's zone from {found[1]!r}.",
        ]
    reading.report += [note for note in own.report if note not in reading.report]
    return times, headers, is_local


def is_porto(used: Choices, is_encoded: bool) -> bool:
    """Whether a table is laid out as the Porto taxi data, whose points have no times."""
    keys = names.key(used.lon or ""), names.key(used.time or "")
    return keys == ("polyline", "timestamp") and not is_encoded


def _by_line(
    frame: pd.DataFrame, part: np.ndarray, used: Choices, is_encoded: bool, reading: Reading
) -> tuple[np.ndarray, np.ndarray, list[str], np.ndarray | None, list[str]]:
    """For one trip a row: each point's track and segment, the names, the times and their column."""
    rows, starts, track = np.unique(frame.index, return_index=True, return_inverse=True)
    trips = frame.iloc[starts]
    codes, labels = grouping.labelled(trips[used.track_id]) if used.track_id else (rows * 0, [""])
    numbered = [f"{reading.name} {row + 1}" for row in rows] if len(rows) > 1 else [""]
    labels = [labels[code] or number for code, number in zip(codes, numbered, strict=True)]
    if not is_porto(used, is_encoded):
        return track, part, labels, None, []
    first, spent, _ = _times(trips, used, UNKNOWN, codes, reading)
    assert first is not None
    reading.report.append("Put each trip's points 15 s apart, as in the Porto taxi data.")
    return (
        track,
        part,
        labels,
        first[track] + (np.arange(len(track)) - starts[track]) * _PORTO_STEP,
        spent,
    )
