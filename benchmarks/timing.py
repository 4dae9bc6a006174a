"""Interleaved timing, and Markdown tables, for the library's benchmarks."""

import gc
import re
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from trajviz.algorithms.base import Floats

ZETA = 10.0
_DOCS = Path(__file__).resolve().parents[1] / "docs"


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


def put_in_page(page: str, name: str, text: str) -> None:
    """Between <!-- name --> and <!-- /name -->, in a page of the manual."""
    path, marks = _DOCS / page, (f"<!-- {name} -->\n", f"<!-- /{name} -->")
    before, _, after = re.split("|".join(marks), path.read_text(encoding="utf-8"))
    path.write_text(f"{before}{marks[0]}\n{text}{marks[1]}{after}", encoding="utf-8")
