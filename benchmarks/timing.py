"""Interleaved timing, and Markdown tables, for the library's benchmarks."""

import gc
import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from trajviz.algorithms.base import Floats

ZETA = 10.0


def best_times(
    works: Sequence[Callable[[], object]],
    rounds: int,
    clock: Callable[[], float] = time.thread_time,
) -> Floats:
    """Each work's best seconds. They take turns, so that a busy spell falls on all alike."""
    best = np.full(len(works), np.inf)
    gc.collect()
    for _ in range(rounds):
        for i, work in enumerate(works):
            start = clock()
            work()
            best[i] = min(best[i], clock() - start)
    return best


def table(caption: str, head: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> str:
    """A captioned table. The columns after the first so many are figures."""
    rule = ["---"] * words + ["--:"] * (len(head) - words)
    lines = "".join(f"| {' | '.join(cells)} |\n" for cells in (head, rule, *rows))
    return f"{caption}\n\n{lines}\n"


def power(points: int) -> str:
    """A power of ten, as it is written."""
    return "10" + "⁰¹²³⁴⁵⁶⁷⁸⁹"[round(np.log10(points))]
