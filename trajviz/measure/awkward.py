"""Seeded tracks of the kinds that break simplifiers. Positions are complex, in units of ζ."""

from collections.abc import Callable, Iterator
from itertools import count, cycle

import numpy as np
from numpy.random import Generator

Path = np.ndarray


def _grid(random: Generator, size: int) -> Path:
    """Repeats, right angles and exact ties."""
    return random.integers(-3, 4, (size, 2)) @ [1, 1j] * random.choice([0.5, 1, 2, 10])


def _turning_back(random: Generator, size: int) -> Path:
    along = random.normal(0, random.choice([1, 5, 20]), size).cumsum()
    return along + 1j * random.uniform(-1, 1, size) * random.choice([0, 0.4, 1.1])


def _gentle_curve(random: Generator, size: int) -> Path:
    step, bow = 10 ** random.uniform(-1, 1.3), random.uniform(1, 6)
    share = np.linspace(-1, 1, size)
    bend = 1 - share**2 if random.random() < 0.7 else np.sin(share * random.uniform(2, 9))
    return step * np.arange(size) + 1j * bow * bend


def _drive(random: Generator, size: int) -> Path:
    """With corners, stops and jitter."""
    turns = random.normal(0, 0.2, size) + random.uniform(-3, 3, size) * (random.random(size) < 0.15)
    moves = random.exponential(random.choice([0.3, 1, 4]), size) * (random.random(size) < 0.7)
    jitter = random.normal(0, random.choice([0, 0.1, 0.5]), (size, 2)) @ [1, 1j]
    return (moves * np.exp(1j * turns.cumsum())).cumsum() + jitter


def _loop(random: Generator, size: int) -> Path:
    ring = 10 ** random.uniform(-0.4, 1.2) * np.exp(
        2j * np.pi * np.linspace(0, random.integers(1, 3), size)
    )
    return np.append(ring[:-1], ring[0])


def _stop(random: Generator, size: int) -> Path:
    cloud = random.uniform(-1, 1, (size, 2)) @ [1, 1j] * random.uniform(0.3, 1.3)
    return cloud + random.choice([0, 8]) * np.append(np.zeros(size - 1), 1)


def _near_the_limit(random: Generator, size: int) -> Path:
    sides = random.choice([-1, 0, 0, 1], size) * (1 + random.choice([-0.01, 0.001, 0.05]))
    sides[[0, -1]] = 0
    return random.choice([1, 5]) * np.arange(size) + 1j * sides


_KINDS: tuple[Callable[[Generator, int], Path], ...] = (
    _grid,
    _turning_back,
    _gentle_curve,
    _drive,
    _loop,
    _stop,
    _near_the_limit,
)


def awkward_tracks(random: Generator) -> Iterator[np.ndarray]:
    """(n, 3) arrays of x, y and seconds, without end. The shortest come first."""
    yield np.zeros((1, 3))
    for number, kind in zip(count(), cycle(_KINDS)):
        most = 3 + number // 100 if number < 400 else 150 if number % 25 == 0 else 30
        path = kind(random, size := int(random.integers(2, most + 1)))
        if random.random() < 0.4:
            path = path * np.exp(1j * random.uniform(0, 2 * np.pi)) + random.normal(0, 9, 2) @ [
                1,
                1j,
            ]
        gaps = random.choice([1, 1, 2, 10, 60], size) if random.random() < 0.6 else np.ones(size)
        yield np.column_stack([path.real, path.imag, gaps.cumsum() - gaps[0]])
