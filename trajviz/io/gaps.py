"""Splits tracks where the recording stopped for a while."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from trajviz.algorithms.base import Ints
from trajviz.model.collection import Collection
from trajviz.model.lineage import Places, inherit
from trajviz.model.track import Track
from trajviz.plural import count


def split_at_gaps(tracks: list[Track], seconds: float, report: list[str]) -> list[Track]:
    """A new segment starts wherever more than `seconds` pass from one known time to the next."""
    parts: list[Track] = []
    for track in tracks:
        first = parts[-1].segment + 1 if track.segment and parts else 0
        edges = [0, *(() if track.time is None else _gaps(track.time, seconds)[1]), len(track)]
        build = Track.planar if track.is_planar else Track
        for segment, (start, stop) in enumerate(pairwise(edges), first):
            rows = slice(start, stop)
            time, columns = None if track.time is None else track.time[rows], track.columns[rows]
            part = build(
                track.x[rows], track.y[rows], time, track.name, columns=columns, segment=segment
            )
            parts.append(inherit(part, track, Places.on(np.arange(start, stop))))
    _tell(len(parts) - len(tracks), sum(track.time is None for track in tracks), seconds, report)
    return parts


def split_all(tracks: Collection, seconds: float, report: list[str]) -> Collection:
    """The same for a collection."""
    if tracks.time is None:
        _tell(0, len(tracks), seconds, report)
        return tracks
    before, after = _gaps(tracks.time, seconds)
    owners = np.searchsorted(tracks.offsets, [before, after], "right")
    offsets = np.union1d(tracks.offsets, after[owners[0] == owners[1]])
    untimed = np.logical_and.reduceat(np.isnat(tracks.time), tracks.offsets[:-1]).sum()
    _tell(len(offsets) - len(tracks.offsets), int(untimed), seconds, report)
    journeys = tracks.journeys[np.searchsorted(tracks.offsets, offsets[:-1], "right") - 1]
    return replace(tracks, offsets=offsets, journeys=journeys, made={})


def _gaps(times: np.ndarray, seconds: float) -> tuple[Ints, Ints]:
    """The points with a known time on either side of each."""
    known = np.flatnonzero(~np.isnat(times))
    is_long = np.abs(np.diff(times[known]) / np.timedelta64(1, "s")) > seconds
    return known[:-1][is_long], known[1:][is_long]


def _tell(gaps: int, untimed: int, seconds: float, report: list[str]) -> None:
    if gaps:
        report.append(f"Split at {count(gaps, 'gap')} of more than {seconds:g} s.")
    if untimed:
        report.append(f"Did not split {count(untimed, 'track')} with no times.")
