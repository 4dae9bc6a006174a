"""Our algorithms against other libraries' Douglas-Peucker, on planar arrays."""

import multiprocessing
import tempfile
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import fastrdp
import numpy as np
import psutil
import shapely
from simplification.cutil import simplify_coords_idx
from timing import ZETA, best_times, power, table

import trajviz
from trajviz.algorithms.base import Floats


class Contender(NamedTuple):
    """`run(prepare(points), zeta)` is timed without `prepare`, and `count` sizes its answer."""

    run: Callable[[Any, float], Any]
    prepare: Callable[[Floats], Any] = np.asarray
    count: Callable[[Any], int] = len

    def kept(self, points: Floats, zeta: float) -> int:
        return self.count(self.run(self.prepare(points), zeta))

    def rule(self) -> str:
        """Found by trying: a track that turns back along itself stays on the line."""
        there_and_back = np.array([(0.0, 0), (10, 0), (-50, 0), (100, 0)])
        return "line" if self.kept(there_and_back, 1) == 2 else "segment"


def _ours(algorithm: str, distance: str = "segment") -> Contender:
    return Contender(partial(trajviz.simplify, algorithm=algorithm, distance=distance))


# Each peer gets its quickest entry point, and its input in the form that it wants.
CONTENDERS = {
    "fastrdp": Contender(fastrdp.rdp_index),
    "Shapely": Contender(
        partial(shapely.simplify, preserve_topology=False),
        shapely.LineString,
        shapely.get_num_coordinates,
    ),
    "simplification": Contender(simplify_coords_idx),
    "Beam": _ours("beam"),
    "OPERB-A": _ours("operb-a"),
    "OPERB-A, line": _ours("operb-a", "line"),
    "OPERB": _ours("operb"),
    "DP": _ours("dp"),
    "DP, line": _ours("dp", "line"),
    "FBQS": _ours("fbqs"),
    "Sleeve": _ours("sleeve"),
}


def _seconds(tracks: list[Floats], names: list[str], zeta: float) -> Floats:
    """A row for each contender, and a column for each track."""
    chosen = [CONTENDERS[name] for name in names]
    works = [partial(one.run, one.prepare(xy), zeta) for one in chosen for xy in tracks]
    rounds = int(np.clip(5e6 // sum(map(len, tracks)), 2, 15))
    return best_times(works, rounds).reshape(len(names), len(tracks))


def speed(sets: dict[str, list[Floats]]) -> str:
    """Time and points kept, for each contender on each set of tracks."""
    names = list(CONTENDERS)
    rules = [contender.rule() for contender in CONTENDERS.values()]  # This compiles them too.
    times, kept = [], []
    for tracks in sets.values():
        seconds = _seconds(tracks, names, ZETA)
        ns = seconds.sum(axis=1) / sum(map(len, tracks)) * 1e9
        times.append([f"{each:.0f} ({ns[0] / each:.2f}×)" for each in ns])
        kept.append([f"{sum(c.kept(xy, ZETA) for xy in tracks):,}" for c in CONTENDERS.values()])
    sizes = [
        ["Tracks", "", *(f"{len(tracks):,}" for tracks in sets.values())],
        ["Points read", "", *(f"{sum(map(len, tracks)):,}" for tracks in sets.values())],
    ]
    head = ["", "Measures to", *sets]
    caption = "Nanoseconds a point with one call a track, and speed against fastrdp:"
    speeds = table(caption, head, zip(names, rules, *times, strict=True), words=2)
    counts = [*sizes, *zip(names, rules, *kept, strict=True)]
    return speeds + table("Points kept:", head, counts, words=2)


def _run_when_told(name: str, path: Path, parent: Connection) -> None:
    contender = CONTENDERS[name]
    contender.rule()
    data = contender.prepare(np.load(path))
    parent.send("ready")
    parent.recv()
    answer = contender.run(data, ZETA)
    parent.send(contender.count(answer))
    parent.recv()


def _peak_bytes(name: str, path: Path) -> int:
    """How far one call raises a fresh process's resident memory, sampled every millisecond."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    child = context.Process(target=_run_when_told, args=(name, path, theirs), daemon=True)
    child.start()
    theirs.close()
    ours.recv()
    watched = psutil.Process(child.pid)
    before = peak = watched.memory_info().rss
    ours.send("go")
    done = False
    while not done:
        done = ours.poll(0.001)
        peak = max(peak, watched.memory_info().rss)
    ours.send("stop")
    child.join()
    return peak - before


def memory(points: Floats) -> str:
    """Peak memory on one long track."""
    names = [name for name in CONTENDERS if not name.endswith("line")]
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "points.npy", points)
        peaks = [f"{_peak_bytes(name, path) / 1e6:,.0f}" for name in names]
    caption = (
        f"Peak resident memory on {power(len(points))} points, "
        f"beyond the input's {points.nbytes / 1e6:,.0f} MB:"
    )
    return table(caption, ["", *names], [["MB", *peaks]])
