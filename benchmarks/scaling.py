"""How the library scales: with cores, with the length of a track, and along an endless stream."""

import hashlib
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle, islice
from typing import Any
from unittest import mock

import numpy as np
import psutil
from timing import ZETA, best_times, power, table

import trajviz
from trajviz.algorithms.base import Floats
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.model import threads

ONE_PASS = ("beam", "operb-a", "operb", "fbqs", "sleeve")
STREAMED, PUSH = 10**8, 10**5  # Points.


def _simplify_on(cores: int, tracks: list[Any]) -> None:
    with mock.patch.object(threads, "cores", return_value=cores):
        trajviz.simplify(tracks, ZETA)


def _hash_on(cores: int, blocks: list[bytes]) -> None:
    with ThreadPoolExecutor(cores) as pool:
        list(pool.map(hashlib.sha256, blocks))


def two_cores(collections: dict[str, list[Any]]) -> str:
    """The default on each collection in one call, by the wall clock."""
    works = [
        partial(_simplify_on, cores, tracks) for tracks in collections.values() for cores in (1, 2)
    ]
    works += [partial(_hash_on, cores, [bytes(2_000_000)] * 20) for cores in (1, 2)]
    times = best_times(works, 40, time.perf_counter).reshape(-1, 2) * 1000
    names = [*collections, "For comparison, SHA-256, which shares perfectly"]
    rows = [
        [name, f"{one:.1f} ms", f"{two:.1f} ms", f"{one / two:.2f}×"]
        for name, (one, two) in zip(names, times, strict=True)
    ]
    return table("A list in one call:", ["", "One core", "Two cores", "Gain"], rows)


def _peak_allocated(points: Floats, algorithm: str) -> int:
    tracemalloc.start()
    trajviz.simplify(points, ZETA, algorithm=algorithm)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _growth(points: Floats, algorithm: str) -> tuple[float, float]:
    """A track's time and memory, over the mean of its tenths': the same roads, on both sides."""
    tenths = np.split(points, 10)

    def run(tracks: list[Floats]) -> None:
        for xy in tracks:
            trajviz.simplify(xy, ZETA, algorithm=algorithm)

    rounds = int(np.clip(2e7 // len(points), 5, 20))
    whole, parts = best_times([partial(run, [points]), partial(run, tenths)], rounds)
    smaller = np.mean([_peak_allocated(xy, algorithm) for xy in tenths])
    return 10 * whole / parts, float(_peak_allocated(points, algorithm) / smaller)


def ten_times(tracks: list[Floats]) -> str:
    """What ten times the points costs each one-pass algorithm."""
    growth = np.array([[_growth(xy, name) for xy in tracks] for name in ONE_PASS])
    head = ["", *(f"{power(len(xy) // 10)} to {power(len(xy))}" for xy in tracks)]
    rows = [
        [ALGORITHMS[name].label, *(f"{slower:.1f}×, {larger:.1f}×" for slower, larger in steps)]
        for name, steps in zip(ONE_PASS, growth, strict=True)
    ]
    return table("Time, and peak allocation, at ten times the points:", head, rows)


def endless(points: Floats) -> str:
    """Push one track over and over, and watch resident memory from the tenth push on."""
    chunks = [tuple(xy.T.copy()) for xy in np.split(points, len(points) // PUSH)]
    stream, process, resident = trajviz.Stream(ZETA), psutil.Process(), []
    start = time.thread_time()
    for x, y in islice(cycle(chunks), STREAMED // PUSH):
        stream.push(x, y)
        resident.append(process.memory_info().rss)
    stream.close()
    ns = (time.thread_time() - start) / STREAMED * 1e9
    gained = (max(resident[9:]) - resident[9]) / 1e6
    return (
        f"A `Stream` took {ns:.0f} ns a point, in pushes of {PUSH:,}, and gained {gained:.1f} MB "
        f"over {power(STREAMED)} points.\n\n"
    )
