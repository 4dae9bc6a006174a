"""From file to file: the whole command against GPSBabel, and the library against gpxpy."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import gpxpy
import numpy as np
from roads import LARGER_SETS, on_the_ground, road
from timing import ZETA, best_times, table

import trajviz

LONG, POINTS, SHORT = 500_000, 100_000, 1000
_COMMAND = (sys.executable, "-m", "trajviz", "simplify")
# What any program must load to hold a data frame and call one compiled kernel.
_LIBRARIES = (
    "import gc; gc.disable(); import numpy, pandas; from trajviz.model import coordinates as c; "
    "c.check_points([[0, 0]]); gc.freeze()"
)


def _run(*words: object) -> None:
    """Warm, as an installed command is: Python may keep its bytecode."""
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run(list(map(str, words)), check=True, capture_output=True, env=env)


def _peak_megabytes(words: Sequence[object]) -> float:
    """Of the largest process. It is started by a small one, whose own peak it would inherit."""
    ask = (
        "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
        "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", ask, *map(str, words)], capture_output=True, check=True
    )
    return int(done.stdout) / 1000


def _write_ride(path: Path, points: int, *, sensors: bool) -> None:
    random = np.random.default_rng(0)
    columns: dict[str, np.ndarray] = {
        "elevation": (50 + random.normal(0, 0.1, points).cumsum()).round(1)
    }
    if sensors:
        columns |= {"hr": random.integers(90, 180, points), "cad": random.integers(60, 99, points)}
    times = 1.6e9 + np.arange(points)
    trajviz.write(trajviz.Track(*on_the_ground(road(points)), times, columns=columns), path)


def commands() -> str:
    """Each file has times and heights."""
    with tempfile.TemporaryDirectory() as name:
        long, short, output = (Path(name, f"{stem}.gpx") for stem in ("long", "short", "output"))
        _write_ride(long, LONG, sensors=False)
        _write_ride(short, SHORT, sensors=False)
        lines: dict[str, Sequence[object]] = {
            f"A GPX of {LONG:,} points": (*_COMMAND, long, "-o", output),
            f"A GPX of {SHORT:,} points": (*_COMMAND, short, "-o", output),
            "Only loading pandas, Numba and one kernel": (sys.executable, "-c", _LIBRARIES),
        }
        if has_peer := bool(shutil.which("gpsbabel")):
            copy = ("gpsbabel", "-i", "gpx", "-f", long, "-o", "gpx", "-F", output)
            lines["GPSBabel, only copying the long one"] = copy
        seconds = best_times(
            [partial(_run, *line) for line in lines.values()], 5, time.perf_counter
        )
        rows = [
            [
                name,
                f"{s:.2f} s",
                f"{s / seconds[-1]:.2f}" * has_peer,
                f"{_peak_megabytes(line):,.0f} MB",
            ]
            for (name, line), s in zip(lines.items(), seconds, strict=True)
        ]
    head = ["", "Time", "Of GPSBabel's", "Peak memory"]
    return table("`trajviz simplify`, from start to exit:", head, rows)


def folders() -> str:
    """Time, and the memory of the largest process."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        _write_ride(ride := Path(name, "ride.gpx"), SHORT, sensors=False)
        for files in (100, 1000):
            (folder := Path(name, str(files))).mkdir()
            for number in range(files):
                shutil.copy(ride, folder / f"{number}.gpx")
            start = time.perf_counter()
            peak = _peak_megabytes((*_COMMAND, folder, "--each", "-o", Path(name, "output")))
            rows.append([f"{files:,}", f"{time.perf_counter() - start:.1f} s", f"{peak:,.0f} MB"])
    head = ["Files", "Time", "Largest process"]
    return table(f"`--each`, on GPX files of {SHORT:,} points:", head, rows)


def _with_gpxpy(source: Path, target: Path) -> None:
    document = gpxpy.parse(source.read_text(encoding="utf-8"))
    document.simplify(ZETA)
    target.write_text(document.to_xml(), encoding="utf-8")


def _with_trajviz(source: Path, target: Path) -> None:
    trajviz.write(trajviz.simplify(trajviz.read(source), ZETA), target)


def formats() -> str:
    """A ride with times, heights, heart rate and cadence; and a real FIT file, if it is there."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        _write_ride(gpx := Path(name, "ride.gpx"), POINTS, sensors=True)
        for label in ("GPX", "GeoJSON", "KML", "CSV", "Parquet"):
            source, target = (Path(name, f"{stem}.{label.lower()}") for stem in ("in", "out"))
            trajviz.write(trajviz.read(gpx), source)
            works = partial(trajviz.read, source), partial(_with_trajviz, source, target)
            rows.append([label, *best_times(works, 3, time.perf_counter) * 1e6 / POINTS])
        peer = partial(gpxpy.parse, gpx.read_text()), partial(_with_gpxpy, gpx, target)
        rows.append(["GPX, by gpxpy", *best_times(peer, 1, time.perf_counter) * 1e6 / POINTS])
    cells = [[str(label), *(f"{each:.1f}" for each in times)] for label, *times in rows]
    if (fit := LARGER_SETS.parent / "formats/garmin-edge-500-activity.fit").exists():
        (seconds,) = best_times([partial(trajviz.read, fit)], 5, time.perf_counter)
        cells.append(["FIT", f"{seconds * 1e6 / len(trajviz.read(fit)[0]):.1f}", ""])
    head = ["", "`read`", "With `simplify` and `write`"]
    return table("Microseconds a point in the library, from a format to itself:", head, cells)
