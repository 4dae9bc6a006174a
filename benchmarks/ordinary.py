"""The kinds of track that people record, against the cost of merely converting them."""

import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from roads import LARGER_SETS
from timing import ZETA, best_times, table

import trajviz

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from ordinary_tracks import SHAPES, fleet_with_a_lorry, lorry, road

__all__ = [
    "LARGE",
    "SHAPES",
    "SMALL",
    "fleet_with_a_lorry",
    "kinds",
    "lorry",
    "many_tracks",
    "peak",
    "rivals",
]

SMALL, LARGE = 30_000, 300_000
_RULES: tuple[dict[str, Any], ...] = ({}, {"distance": "segment", "within": {}})


def _convert(source: Path) -> None:
    trajviz.write(trajviz.read(source), source.with_suffix(".gpx"))


def _shrink(source: Path, options: dict[str, Any]) -> None:
    results = trajviz.simplify(trajviz.read(source), ZETA, **options)
    results.changes()
    trajviz.write(results, source.with_suffix(".gpx"))


def peak(work: Callable[[], object]) -> int:
    """The most bytes that it has allocated at once."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _measured(source: Path, rounds: int, *, memory: bool) -> tuple[list[float], list[float]]:
    """Seconds of converting and of shrinking by each rule, and the bytes of the latter."""
    works = [partial(_convert, source), *(partial(_shrink, source, rule) for rule in _RULES)]
    seconds = best_times(works, rounds, time.process_time).tolist()
    return seconds, [peak(work) for work in works[1:]] if memory else []


def kinds(names: list[str] | None = None, sizes: tuple[int, int] = (SMALL, LARGE)) -> str:
    """Processor time to read a CSV, simplify, measure and write GPX, over only converting it."""
    warnings.simplefilter("ignore")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "track.csv")
        for shape in (shape for shape in SHAPES if not names or shape.__name__ in names):
            found = []
            for points, rounds in zip(sizes, (3, 2), strict=True):
                shape(points).to_csv(source, index=False)
                found.append(_measured(source, rounds, memory=not names))
            (quick, little), (slow, much) = found
            ratios = [f"{own / times[0]:.1f}" for times in (quick, slow) for own in times[1:]]
            growth = [
                f"{max((b / a for a, b in zip(*pair, strict=True)), default=0):.1f}×"
                for pair in ((quick[1:], slow[1:]), (little, much))
            ]
            rows.append([f"`{shape.__name__}`", f"{quick[0] * 1000:,.0f} ms", *ratios, *growth])
        for path in [] if names else sorted(LARGER_SETS.glob("*.csv.gz")):
            pd.read_csv(path).to_csv(source, index=False)
            (base, *others), _ = _measured(source, 2, memory=False)
            name = f"`{path.name.removesuffix('.csv.gz')}`, real"
            rows.append(
                [name, f"{base * 1000:,.0f} ms", *(f"{s / base:.1f}" for s in others), *[""] * 4]
            )
    head = ["", "Converting", *(f"{n:,}{how}" for n in sizes for how in ("", ", shape only"))]
    caption = "The whole job as a multiple of converting, and its growth with ten times the points:"
    return table(caption, [*head, "Time", "Memory"], rows)


def many_tracks() -> str:
    """A thousand points as a thousand tracks, and as one."""
    frame, rows = road(1000), []
    each = {"1,000 tracks": frame.assign(track_id=range(1000)), "One track": frame}
    with tempfile.TemporaryDirectory() as folder:
        for name, own in each.items():
            own.to_csv(Path(folder, f"{name}.csv"), index=False)

        def job(name: str, ending: str) -> None:
            results = trajviz.simplify(trajviz.read(Path(folder, f"{name}.csv")), ZETA)
            trajviz.write(results, Path(folder, f"small.{ending}"))

        for ending in ("geojson", "gpx", "kml", "csv"):
            many, one = best_times(
                [partial(job, name, ending) for name in each], 5, time.process_time
            )
            rows.append(
                [ending, f"{many * 1000:.0f} ms", f"{one * 1000:.0f} ms", f"{many / one:.1f}×"]
            )
    return table("Reading 1,000 points, simplifying and writing:", ["To", *each, "Ratio"], rows)


def rivals() -> str:
    """Each against DP under the same rule, on every ordinary kind of track."""
    rules = {"vw": "segment", "squish-e": "time", "dead-reckoning": "time"}
    rows = [[f"`{name}`"] for name in rules]
    for points in (30_000, 300_000):
        frames = {shape.__name__: shape(points) for shape in SHAPES}
        for row, (name, rule) in zip(rows, rules.items(), strict=True):
            ratios = {}
            for kind, frame in frames.items():
                run = partial(trajviz.simplify, frame, ZETA, distance=rule)
                own, dp = best_times(
                    [partial(run, algorithm=one) for one in (name, "dp")], 2, time.process_time
                )
                ratios[kind] = own / dp
            ends = min(ratios, key=ratios.__getitem__), max(ratios, key=ratios.__getitem__)
            row += [f"{ratios[kind]:.1f}× (`{kind}`)" for kind in ends]
    head = "", "30,000 points: best", "worst", "300,000: best", "worst"
    return table("`simplify` on a data frame, as a multiple of DP's time:", head, rows)
