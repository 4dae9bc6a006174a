"""Seeded tracks that look like a vehicle's: straights, bends, junctions, stops and GPS noise."""

import os
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from trajviz.algorithms.base import Floats

# Real sets that are no part of trajviz. docs/architecture.md says where they come from.
_DATA = os.environ.get("TRAJVIZ_DATA") or Path(__file__).resolve().parents[2] / "shared"
LARGER_SETS = Path(_DATA, "bench")

_METRES_A_DEGREE = 111_320.0
_LON, _LAT = 116.4, 39.9
_CITY = 60_000.0  # Metres across. A track that reaches the edge turns back.


def road(points: int, seed: int = 0) -> Floats:
    """(n, 2) metres, at one fix a second."""
    random = np.random.default_rng(seed)
    lengths = random.integers(10, 120, points // 10 + 1)  # Seconds from one junction to the next.
    lengths = lengths[: np.searchsorted(lengths.cumsum(), points) + 1]

    def each_stretch(values: Floats) -> Floats:
        return np.repeat(values, lengths)[:points]

    count = len(lengths)
    speed = each_stretch(random.uniform(4, 22, count) * (random.random(count) > 0.12))
    junction = random.choice([-np.pi / 2, 0, np.pi / 2], count) + random.normal(0, 0.2, count)
    bend = random.normal(0, 0.02, count) * (random.random(count) < 0.4)
    heading = each_stretch(junction.cumsum()) + each_stretch(bend).cumsum()
    xy = np.column_stack([np.cos(heading), np.sin(heading)])
    xy = np.cumsum(xy * speed[:, None], axis=0)
    xy = np.abs((xy - _CITY / 2) % (2 * _CITY) - _CITY) - _CITY / 2
    drift = random.normal(0, 2.5, (points // 20 + 2, 2))  # A receiver's error changes slowly.
    for axis in range(2):
        xy[:, axis] += np.interp(np.arange(points) / 20, np.arange(len(drift)), drift[:, axis])
    return xy + random.normal(0, 0.4, xy.shape)


def taxi(points: int, seed: int = 0) -> Floats:
    """The same, with fixes so far apart that many a corner falls between two."""
    random = np.random.default_rng(seed)
    turns = random.integers(-1, 2, points) * (random.random(points) < 0.25)
    ways = np.array([1, 1j, -1, -1j])[(after := turns.cumsum()) % 4]
    metres = random.exponential(100, points) * (random.random(points) > 0.2)
    share = random.random(points)  # Of each hop, the part that comes before its turn.
    hops = metres * (share * np.array([1, 1j, -1, -1j])[(after - turns) % 4] + (1 - share) * ways)
    xy = hops.cumsum().view(float).reshape(-1, 2)
    return (
        np.abs((xy - _CITY / 2) % (2 * _CITY) - _CITY) - _CITY / 2 + random.normal(0, 4, xy.shape)
    )


def on_the_ground(xy: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes round Beijing, to six places."""
    lon = _LON + xy[:, 0] / (_METRES_A_DEGREE * np.cos(np.radians(_LAT)))
    return lon.round(6), (_LAT + xy[:, 1] / _METRES_A_DEGREE).round(6)


def write_csv(path: Path, points: int, tracks: int = 1) -> Path:
    """A `track_id,time,lon,lat` file: one road, cut into so many tracks."""
    lon, lat = on_the_ground(road(points))
    numbers = np.arange(points)
    time = np.datetime64("2024-01-01T00:00:00") + numbers
    table = pa.table({"track_id": numbers * tracks // points, "time": time, "lon": lon, "lat": lat})
    pyarrow.csv.write_csv(table, path)
    return path
