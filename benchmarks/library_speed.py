"""Times the library against its peers, in one run, and sets each figure beside its target.

python benchmarks/library_speed.py [--write]
"""

import argparse
import platform
import re
import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import breakdown
import file_speed
import in_time
import numpy as np
import peers
import scaling
from roads import LARGER_SETS, road
from timing import ZETA, Section, power, table

import trajviz
from trajviz.algorithms.base import Floats
from trajviz.model.threads import cores
from trajviz.model.track import plane_of

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "performance.md"
_MARKED = re.compile(r"(?s)(<!-- bench -->\n).*(<!-- /bench -->)")
_LIBRARIES = ("numba", "fastrdp", "shapely", "simplification", "gpxpy", "movingpandas")


def _on_a_plane(tracks: list[trajviz.Track]) -> list[Floats]:
    return [plane_of(track, ZETA).xy.copy() for track in tracks if len(track) > 1]


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    model = details.exists() and re.search(r"model name\s*: (.+)", details.read_text())
    processor = model[1] if model else platform.processor() or platform.machine()
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return (
        f"On {cores()} cores of {processor}, with Python {platform.python_version()},\n{libraries}:"
    )


def _parts() -> dict[str, Callable[[], Section]]:
    samples = [track for name in trajviz.sample_names() for track in trajviz.load_sample(name)]
    real = {"Samples": _on_a_plane([track for track in samples if not track.is_planar])}
    larger = {
        f"`{path.name.removesuffix('.csv.gz')}`": _on_a_plane(trajviz.read(path))
        for path in sorted(LARGER_SETS.glob("*.csv.gz"))
    }
    roads = [road(10**exponent) for exponent in range(4, 8)]
    million = roads[2]
    collections: dict[str, list[Any]] = {
        "1,000 arrays of 1,000 points": np.split(million, 1000),
        "The same as Tracks": [trajviz.Track.planar(*xy.T) for xy in np.split(million, 1000)],
        "10,000 arrays of 100 points": np.split(million, 10_000),
        "10 arrays of 100,000 points": np.split(million, 10),
        **larger,
    }
    sets = real | larger | {f"Road, {power(len(xy))}": [xy] for xy in roads}
    return {
        "the peers' speed": partial(peers.speed, sets),
        "OPERB-A's parts": partial(breakdown.operb_a, million),
        "peak memory": partial(peers.memory, roads[-1]),
        "two cores": partial(scaling.two_cores, collections),
        "ten times the points": partial(scaling.ten_times, roads[1:]),
        "a stream": partial(scaling.endless, million),
        "in time": in_time.against_movingpandas,
        "file to file": file_speed.file_to_file,
    }


def report() -> str:
    """Every measurement, as Markdown."""
    sections = []
    for name, measure in _parts().items():
        print(f"Measuring {name}…", file=sys.stderr)
        sections.append(measure())
    rows = [target.row() for section in sections for target in section.targets]
    summary = table(_machine(), ["Measure", "Figure", "Target", "Met"], rows)
    return summary + "".join(section.text for section in sections)


def main() -> None:
    """Print the report, or put it in the docs too."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    arguments = parser.parse_args()
    print(text := report(), end="")
    if arguments.write:
        page = PAGE.read_text(encoding="utf-8")
        page, found = _MARKED.subn(lambda marks: f"{marks[1]}\n{text}{marks[2]}", page)
        if not found:
            sys.exit(f"{PAGE} has no <!-- bench --> and <!-- /bench --> lines to write between.")
        PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
