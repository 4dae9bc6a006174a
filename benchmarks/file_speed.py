"""From a GPX file to a simplified GPX file, against gpxpy and MovingPandas."""

import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import gpxpy
import numpy as np
from roads import on_the_ground, road
from timing import ZETA, Section, Target, best_times, table

import trajviz

POINTS = 100_000
FEW_POINTS = 5_000  # MovingPandas looks each point up among those kept, in quadratic time.


def _with_trajviz(source: Path, target: Path) -> None:
    trajviz.write(trajviz.simplify(trajviz.read(source), ZETA), target)


def _parse(source: Path) -> gpxpy.gpx.GPX:
    return gpxpy.parse(source.read_text(encoding="utf-8"))


def _with_gpxpy(source: Path, target: Path) -> None:
    document = _parse(source)
    document.simplify(ZETA)
    target.write_text(document.to_xml(), encoding="utf-8")


def _with_movingpandas(source: Path, target: Path) -> None:
    with warnings.catch_warnings(action="ignore"):
        import geopandas
        import movingpandas

        points = geopandas.read_file(source, layer="track_points")
        whole = movingpandas.Trajectory(points.to_crs(points.estimate_utm_crs()), 1, t="time")
        kept = movingpandas.DouglasPeuckerGeneralizer(whole).generalize(ZETA).to_point_gdf()
        columns = ["track_fid", "track_seg_id", "ele", "time", "geometry"]
        target.unlink(missing_ok=True)
        kept.reset_index()[columns].to_crs(4326).to_file(target, layer="track_points")


_TOOLS = {
    "trajviz": (_with_trajviz, "segment"),
    "gpxpy": (_with_gpxpy, "line"),
    "MovingPandas": (_with_movingpandas, "segment"),
}


def _write_ride(path: Path, points: int, *, sensors: bool) -> None:
    random = np.random.default_rng(0)
    columns: dict[str, np.ndarray] = {
        "elevation": (50 + random.normal(0, 0.1, points).cumsum()).round(1)
    }
    if sensors:
        columns |= {"hr": random.integers(90, 180, points), "cad": random.integers(60, 99, points)}
    times = 1.6e9 + np.arange(points)
    trajviz.write(trajviz.Track(*on_the_ground(road(points)), times, columns=columns), path)


def _race(folder: Path, points: int, *, sensors: bool) -> tuple[list[list[str]], float]:
    """The table's rows for one file, and gpxpy's time over ours."""
    _write_ride(source := folder / "ride.gpx", points, sensors=sensors)
    names = list(_TOOLS)[: 3 if points <= FEW_POINTS else 2]
    works = [partial(_TOOLS[name][0], source, folder / f"{name}.gpx") for name in names]
    readers = partial(trajviz.read, source), partial(_parse, source)
    seconds = best_times([*works, *readers], 3, time.process_time)
    reading = [*(f"{each:.2f} s" for each in seconds[-2:]), ""]
    rows = [
        [
            f"{points:,} points{', with sensors' * sensors}",
            name,
            _TOOLS[name][1],
            f"{len(trajviz.read(folder / f'{name}.gpx')[0]):,}",
            reading[i],
            f"{seconds[i]:.2f} s",
            f"{seconds[i] / seconds[0]:.1f}×",
        ]
        for i, name in enumerate(names)
    ]
    return rows, seconds[1] / seconds[0]


def file_to_file() -> Section:
    """Each file has times and heights. Sensors are heart rate and cadence."""
    with tempfile.TemporaryDirectory() as name:
        few, _ = _race(Path(name), FEW_POINTS, sensors=False)
        plain, ratio = _race(Path(name), POINTS, sensors=False)
        rich, _ = _race(Path(name), POINTS, sensors=True)
    head = ["File", "Tool", "Measures to", "Kept", "Reading", "In all", "Times ours"]
    return Section(
        [Target(f"GPX to GPX, {POINTS:,} points, against gpxpy", ratio, 3)],
        table("GPX to GPX, in processor time on all threads:", head, few + plain + rich, words=3),
    )
