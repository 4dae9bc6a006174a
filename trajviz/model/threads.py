"""Shares work among the cores. It gains only where the work releases the GIL, as kernels do."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

MOST_THREADS = 8

Part = TypeVar("Part")
Done = TypeVar("Done")


def cores() -> int:
    """How many this process may use."""
    has_affinity = hasattr(os, "sched_getaffinity")
    return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1


def in_threads(work: Callable[[Part], Done], parts: Sequence[Part]) -> Iterator[Done]:
    """What the work gives for each part, in order."""
    threads = min(len(parts), cores(), MOST_THREADS)
    if threads <= 1:
        yield from map(work, parts)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, parts)
    finally:  # After an error or an interrupt, start no more.
        pool.shutdown(wait=False, cancel_futures=True)
