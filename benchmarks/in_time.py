"""The algorithms that measure in time, against MovingPandas' TD-TR."""

import warnings
from functools import partial

import pandas as pd
from timing import ZETA, best_times, table

import trajviz

_OURS = {"Beam": "beam", "TD-TR (`dp`)": "dp", "CISED-S": "cised-s", "CISED-W": "cised-w"}


def against_movingpandas() -> str:
    """On the ride, laid on its plane beforehand for both."""
    (ride,) = trajviz.load_sample("ride_ardennes")
    x, y = trajviz.simplify(ride).input_xy.T
    track = trajviz.Track.planar(x, y, ride.time)
    ours = [
        partial(trajviz.simplify, track, ZETA, algorithm=a, distance="time") for a in _OURS.values()
    ]
    with warnings.catch_warnings(action="ignore"):
        import movingpandas

        frame = pd.DataFrame({"x": x, "y": y, "t": ride.time})
        whole = movingpandas.Trajectory(frame, 1, t="t", x="x", y="y", crs="EPSG:32631")
        kept: list[int] = []

        def theirs() -> None:
            kept.append(movingpandas.TopDownTimeRatioGeneralizer(whole).generalize(ZETA).size())

        seconds = [*best_times([theirs], 2), *best_times(ours, 20)]
    segments = [kept[0] - 1, *(len(work()) - 1 for work in ours)]
    names = ["MovingPandas' TD-TR", *_OURS]
    rows = [
        [name, f"{count:,}", f"{time * 1e9 / len(ride):,.0f}", f"{seconds[0] / time:,.0f}×"]
        for name, count, time in zip(names, segments, seconds, strict=True)
    ]
    head = ["", "Segments", "ns a point", "Speed"]
    return table(f"Measuring in time, on the ride's {len(ride):,} points:", head, rows)
