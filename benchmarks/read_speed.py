"""Times reading a GPX file against gpxpy's parsing of it, in one run.

python benchmarks/read_speed.py
"""

import io
import time
from collections.abc import Callable
from functools import partial

import gpxpy
import numpy as np

import trajviz
from trajviz.io.writers import to_bytes

POINTS = 100_000


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def read(data: bytes) -> object:
    return trajviz.read(io.BytesIO(data))


def main() -> None:
    random = np.random.default_rng(0)
    lon, lat, height = (random.normal(0, 1e-4, (3, POINTS)).cumsum(axis=1) + 45).round(7)
    sensors = {"hr": random.integers(90, 180, POINTS), "cad": random.integers(60, 99, POINTS)}
    for label, more in (("time and height", {}), ("heart rate and cadence too", sensors)):
        track = trajviz.Track(
            lon, lat, 1.6e9 + np.arange(POINTS), columns={"elevation": height, **more}
        )
        data = to_bytes(track, "gpx")
        rivals = partial(read, data), partial(gpxpy.parse, data.decode())
        ours, theirs = np.min([[seconds(work) for work in rivals] for _ in range(3)], axis=0)
        print(f"{POINTS:,} points, {label}: {ours:.2f} s, {theirs / ours:.1f}× as fast as gpxpy")


if __name__ == "__main__":
    main()
