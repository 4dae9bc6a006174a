"""Seeded tracks with every flaw of clock and height, anywhere on Earth and at any scale."""

import numpy as np
from measure import GEOD
from shapes import grids, wanders

import trajviz

PLACES = [(6, 50), (179.999, -17), (-70, 89.99), (300, 0), (20, -78)]


def _clock(rng, count):
    """Seconds, which may repeat, be missing here and there or for a stretch, and step back."""
    steps = rng.choice([0.1, 1, 1, 1, 5], count) if rng.random() < 0.5 else np.ones(count)
    steps[rng.random(count) < rng.choice([0, 0.1, 0.8])] = 0
    steps[rng.random(count) < rng.choice([0, 0.02])] *= rng.choice([-1, -3600, 1e6])
    seconds = 1.7e9 + steps.cumsum()
    seconds[rng.random(count) < rng.choice([0, 0, 0.1, 0.7])] = np.nan
    if rng.random() < 0.3:
        first = rng.choice([0, rng.integers(count)])
        seconds[first : first + rng.integers(count)] = np.nan
    return None if rng.random() < 0.15 else seconds


def _heights(rng, count):
    heights = rng.normal(0, rng.choice([0.1, 1]), count).cumsum()
    heights[rng.random(count) < rng.choice([0, 0, 0.1, 0.8])] = np.nan
    return None if rng.random() < 0.2 else {"elevation": heights}


def dirty_track(seed, *, planar=False):
    """One track, to be simplified at ζ = 10."""
    rng = np.random.default_rng(seed)
    shapes = [*wanders(seed), *grids(seed)]
    xy = shapes[rng.integers(len(shapes))].astype(float)
    xy[:, 0] += np.arange(len(xy)) * rng.choice([0, 0, 5, 300, 8000])  # Up to a flight's speed.
    if rng.random() < 0.15:
        xy[rng.integers(len(xy))] += rng.choice([1.5e5, 1e6, 9e6])  # A glitch.
    time, columns = _clock(rng, len(xy)), _heights(rng, len(xy))
    if planar:
        return trajviz.Track.planar(*xy.T, time, columns=columns)
    lon, lat = np.full((len(xy), 2), PLACES[rng.integers(len(PLACES))], float).T
    counts_to_360 = lon[0] > 180
    way = np.degrees(np.arctan2(*xy.T)) + rng.uniform(0, 360)
    lon, lat, _ = GEOD.fwd(lon, lat, way, np.hypot(*xy.T))
    return trajviz.Track(lon % 360 if counts_to_360 else lon, lat, time, columns=columns)
