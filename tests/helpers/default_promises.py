"""Checks all that the default promises, on the ellipsoid or the plane. It imports no trajviz."""

import numpy as np
from measure import GEOD


def _offsets(track, start, others):
    """Where some fixes lie from another, as complex metres, true in distance and bearing."""
    if track.is_planar:
        return track.x[others] - track.x[start] + 1j * (track.y[others] - track.y[start])
    way, _, far = GEOD.inv(track.x[start], track.y[start], track.x[others], track.y[others])
    return far * np.exp(1j * np.radians(way))


def _seconds(track):
    if track.time is None:
        return np.full(len(track), np.nan)
    return (track.time - np.datetime64("2023-01-01")) / np.timedelta64(1, "s")


def errors_of(track, kept, *, in_time=True, columns=("elevation",)):
    """The worst of each error of the dropped fixes. A promise that cannot be judged is infinite."""
    dropped = np.setdiff1d(np.arange(len(track)), kept)
    segment = np.searchsorted(kept, dropped)
    start, end = kept[segment - 1], kept[segment]
    fix, chord = _offsets(track, start, dropped), _offsets(track, start, end)
    along = np.divide(fix, chord, out=0 * fix, where=chord != 0).real.clip(0, 1)
    found = {"shape": np.abs(fix - along * chord)}

    seconds = _seconds(track) if in_time else np.full(len(track), np.nan)
    is_timed = ~np.isnan(seconds[dropped])
    with np.errstate(all="ignore"):
        by_clock = (seconds[dropped] - seconds[start]) / (seconds[end] - seconds[start])
    is_one_moment = (seconds[start] == seconds[end]) & (seconds[start] == seconds[dropped])
    share = np.where(is_timed & ~is_one_moment, by_clock, along)
    share[~((share >= 0) & (share <= 1))] = np.nan
    found["time"] = np.abs(fix - share * chord)
    found["timed"] = found["time"][is_timed]  # Without the fixes that only their shape can judge.

    for name in columns:
        values = np.asarray(track.columns.get(name, np.full(len(track), np.nan)), float)
        between = values[start] + share * (values[end] - values[start])
        found[name] = np.abs(values[dropped] - between)[~np.isnan(values[dropped])]

    # A segment that is not timed may not hide a turn: no fix comes back on an earlier one.
    reach = np.abs(fix) + 1e9 * segment
    came_back = np.maximum.accumulate(np.where(is_timed, 0, reach)) - reach
    found["turn"] = came_back[~is_timed]
    return {name: np.nan_to_num(one, nan=np.inf).max(initial=0) for name, one in found.items()}


def assert_promises(track, kept, zeta, *, in_time=True, within=None):
    """`within` is every tolerance. By default it is the one for heights."""
    within = {"elevation": zeta / 5} if within is None else within
    assert (kept[0], kept[-1]) == (0, len(track) - 1)
    assert (np.diff(kept) > 0).all()
    slack = 1 + (1e-9 if track.is_planar else 0.005)
    errors = errors_of(track, kept, in_time=in_time, columns=within)
    for name, bound in {"shape": zeta, "time": zeta, "turn": 2.001 * zeta, **within}.items():
        assert errors[name] <= bound * slack, (name, errors[name], bound)
    if in_time:
        known = np.flatnonzero(~np.isnan(_seconds(track)))
        is_set_back = np.diff(_seconds(track)[known]) < 0
        assert np.isin([known[:-1][is_set_back], known[1:][is_set_back]], kept).all()
