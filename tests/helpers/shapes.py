"""Seeded planar tracks that are awkward at ζ = 10, and the settings to run them under."""

from itertools import combinations

import numpy as np

import trajviz
from trajviz.algorithms.one_pass import OnePass
from trajviz.algorithms.registry import ALGORITHMS

ZETA = 10.0
RULES = ("line", "segment")
OPTIMIZATION_SETS = [chosen for size in range(6) for chosen in combinations(range(1, 6), size)]
# Those that need no times. tests/engine/test_promises.py takes them all, on tracks that have times.
UNTIMED = [name for name, entry in ALGORITHMS.items() if not entry.needs_times]
STREAMING = [name for name in UNTIMED if isinstance(ALGORITHMS[name].run, OnePass)]


def wanders(seed, count=120):
    """Tracks in general position: jitter, drives with stops and sharp turns, and a shuttle."""
    rng = np.random.default_rng(seed)
    for step in (2, 8, 40):
        yield rng.normal(0, step, (count, 2)).cumsum(axis=0)
        turns = rng.normal(0, 0.15, count) + rng.uniform(-3, 3, count) * (rng.random(count) < 0.2)
        moves = rng.exponential(step, count) * (rng.random(count) < 0.8)
        path = (moves * np.exp(1j * turns.cumsum())).cumsum()
        yield np.column_stack([path.real, path.imag]) + rng.normal(0, 1, (count, 2))
    yield np.column_stack([rng.normal(0, 30, count).cumsum(), rng.normal(0, 4, count)])


def grids(seed, count=120):
    """Tracks full of ties: repeats, right angles, reversals and points exactly on a limit."""
    rng = np.random.default_rng(seed)
    for step in (ZETA / 4, ZETA / 2, ZETA, 3 * ZETA):
        yield step * rng.integers(-2, 3, (count, 2)).cumsum(axis=0)


TRACKS = [track for seed in range(2) for track in (*wanders(seed), *grids(seed))]
TRACKS += [track[:count] for track in TRACKS[3:6] for count in (1, 2, 3, 4, 5)]


def settings_of(algorithm):
    """Every combination of the options that an algorithm heeds, apart from the distance."""
    heeds = ALGORITHMS[algorithm].options
    return [
        {"algorithm": algorithm, "optimizations": chosen, "gamma_m": gamma_m}
        for chosen in (OPTIMIZATION_SETS if "optimizations" in heeds else [None])
        for gamma_m in ((0, np.pi / 3) if "gamma_m" in heeds else [np.pi / 3])
    ]


def with_clock(points, seed=0):
    """Times for some points: 1 to 5 s apart, with one in six repeated and a few long gaps."""
    rng, count = np.random.default_rng(seed), len(points)
    gaps = rng.integers(1, 6, count) * (rng.random(count) > 1 / 6) + 600 * (
        rng.random(count) < 0.01
    )
    return 1.7e9 + gaps.cumsum()


def timed(points, seed=0):
    """A planar track with such times."""
    return trajviz.Track.planar(*np.transpose(points), with_clock(points, seed))


def timed_ride():
    """The mountain-bike sample, with such times."""
    (ride,) = trajviz.load_sample("mtb_obiszow")
    return trajviz.Track(ride.lon, ride.lat, with_clock(ride))


# At ζ = 20, the lines of Raw-OPERB-A's patch cross 8 m short of B.
SHORT_OF_B = [(0, 0), (50, 0), (100, 0), (125, 40), (191, 120), (257, 200)]

# At ζ = 10, Sleeve makes a vertex 10.4 from this track.
SLEEVE_STRAYS = [
    (0, 0),
    (20, 20),
    (0, 25),
    (-15, 15),
    (-25, -5),
    (-30, 15),
    (-40, 10),
    (-35, -5),
    (-45, -10),
]
