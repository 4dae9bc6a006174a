"""Splits tracks where the recording stopped for a while."""

from itertools import pairwise

import numpy as np

from trajviz.model.lineage import Places, inherit
from trajviz.model.track import Track
from trajviz.plural import count


def split_at_gaps(tracks: list[Track], seconds: float, report: list[str]) -> list[Track]:
    """A new segment starts wherever more than `seconds` pass from one known time to the next."""
    parts: list[Track] = []
    for track in tracks:
        first = parts[-1].segment + 1 if track.segment and parts else 0
        edges = [0, *_after_gaps(track, seconds), len(track)]
        build = Track.planar if track.is_planar else Track
        for segment, (start, stop) in enumerate(pairwise(edges), first):
            rows = slice(start, stop)
            time, columns = None if track.time is None else track.time[rows], track.columns[rows]
            part = build(
                track.x[rows], track.y[rows], time, track.name, columns=columns, segment=segment
            )
            parts.append(inherit(part, track, Places.on(np.arange(start, stop))))
    if gaps := len(parts) - len(tracks):
        report.append(f"Split at {count(gaps, 'gap')} of more than {seconds:g} s.")
    if untimed := sum(track.time is None for track in tracks):
        report.append(f"Did not split {count(untimed, 'track')} with no times.")
    return parts


def _after_gaps(track: Track, seconds: float) -> list[int]:
    if track.time is None:
        return []
    known = np.flatnonzero(~np.isnat(track.time))
    waits = np.abs(np.diff(track.time[known]) / np.timedelta64(1, "s"))
    return known[1:][waits > seconds].tolist()
