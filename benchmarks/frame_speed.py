"""From a data frame of longitudes and latitudes to a smaller one, against fastmob."""

import time
from functools import partial

import fastmob
import numpy as np
import pandas as pd
from ordinary import fleet_with_a_lorry, peak
from roads import LARGER_SETS, on_the_ground, road
from timing import ZETA, best_times, table

import trajviz

POINTS = 180_000
_ALGORITHMS = {"DP": "dp", "OPERB-A": "operb-a", "Beam, in time": "beam"}


def _roads(points: int, each: int) -> pd.DataFrame:
    """In the columns that fastmob expects."""
    (lon, lat), numbers = on_the_ground(road(points)), np.arange(points)
    times = np.datetime64("2024-01-01T00:00:00") + numbers
    return pd.DataFrame({"uid": numbers // each, "datetime": times, "lat": lat, "lng": lon})


def _ours(frame: pd.DataFrame, algorithm: str) -> pd.DataFrame:
    return trajviz.simplify(frame, ZETA, algorithm=algorithm, track_id="uid").to_frame()


def _theirs(frame: pd.DataFrame) -> pd.DataFrame:
    return fastmob.preprocessing.simplify(frame, "douglas_peucker", epsilon_km=ZETA / 1000)


def against_fastmob() -> str:
    """By the wall clock, since both use both cores."""
    frames = {"Roads, long": _roads(POINTS, 3000), "Roads, short": _roads(POINTS, 130)}
    names = {"track_id": "uid", "time": "datetime", "lon": "lng"}
    frames["`fleet_with_a_lorry`"] = fleet_with_a_lorry(POINTS).rename(columns=names)
    for path in sorted(LARGER_SETS.glob("*.csv.gz")):
        frame = pd.read_csv(path, parse_dates=["time"]).rename(columns=names)
        frames[f"`{path.name.removesuffix('.csv.gz')}`"] = frame
    rows = []
    for name, frame in frames.items():
        works = [partial(_theirs, frame), *(partial(_ours, frame, a) for a in _ALGORITHMS.values())]
        kept = " / ".join(f"{len(work()):,}" for work in works)
        theirs, *ours = best_times(works, 40, time.perf_counter) * 1000
        size = [f"{frame.uid.nunique():,}", f"{len(frame):,}"]
        speeds = (f"{ms:.1f} ms ({theirs / ms:.1f}×)" for ms in ours)
        rows.append([name, *size, f"{theirs:.1f} ms", *speeds, kept])
    head = ["", "Tracks", "Points", "fastmob", *_ALGORITHMS, "Points kept"]
    return table("`simplify(frame, …).to_frame()`, and its speed against fastmob's DP:", head, rows)


def ten_times() -> str:
    """What a frame of ten times the size costs."""
    small, rows = _roads(POINTS, 1000), []
    for name, each in (("points a track", 10_000), ("tracks", 1000)):
        large, cells = _roads(10 * POINTS, each), []
        for algorithm in _ALGORITHMS.values():
            works = [partial(_ours, frame, algorithm) for frame in (small, large)]
            (quick, slow), (little, much) = (
                best_times(works, 15, time.perf_counter),
                map(peak, works),
            )
            cells.append(f"{slow / quick:.1f}×, {much / little:.1f}×")
        rows.append([f"Ten times the {name}", *cells])
    return table("Time, and peak allocation, from 180 tracks of 1,000:", ["", *_ALGORITHMS], rows)
