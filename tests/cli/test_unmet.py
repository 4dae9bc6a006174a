"""A request that cannot be met ends with status 1, and writes nothing."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import own_functions
import pandas as pd
import pytest
from pyproj import Geod

import trajviz

BREAKS_ZETA = f"--plugin {own_functions.__file__}:every_tenth"


def write_loop(name, laps=1):
    """A ring of 31 km, with a fix each second and a mark on every twentieth."""
    turns = np.linspace(0, 2 * np.pi * laps, 2000)
    columns = {
        "time": pd.date_range("2024-01-01", periods=2000, freq="1s"),
        "lon": 5 + 0.07 * np.cos(turns),
        "lat": 50 + 0.045 * np.sin(turns),
        "mark": np.arange(2000) % 20 == 0,
    }
    pd.DataFrame(columns).to_csv(name, index=False)


def least_in(words):
    return int(re.search(r"Allow at least (\d+)", str(words))[1])


@pytest.mark.parametrize(
    "flags",
    [
        "--max-points 50 --max-length 500",
        "--max-points 50 --max-length 500 --algorithm dp --zeta 20",
        "--max-points 50 --max-interval 10",
        "--max-points 50 --keep mark",
        "--max-points 1",
        f"--zeta 0.01 {BREAKS_ZETA}",
        f"--max-points 500 {BREAKS_ZETA}",
    ],
)
def test_nothing_is_written_or_replaced(command, flags):
    os.mkdir("in")
    write_loop("in/loop.csv")
    Path("old.csv").write_text("mine")
    for output in ("old.csv --json", "new.csv", "-", "folder --each"):
        status, out, _ = command(f"simplify in -o {output} {flags}")
        assert (status, out) == (1, "")
    assert Path("old.csv").read_text() == "mine"
    assert not Path("new.csv").exists()
    assert not Path("folder").exists()


@pytest.mark.parametrize("algorithm", ["dp", "operb-a", "fbqs"])
@pytest.mark.parametrize("laps", [0.8, 1, 3])
def test_the_least_budget_for_a_spacing_keeps_the_whole_loop(tmp_path, algorithm, laps):
    write_loop(tmp_path / "loop.csv", laps)
    (loop,) = trajviz.read(tmp_path / "loop.csv")
    options = {"algorithm": algorithm, "max_length": 500}
    with pytest.raises(trajviz.InputError, match="too small") as refusal:
        trajviz.zeta_for(loop, 30, **options)
    least = least_in(refusal.value)
    result = trajviz.simplify(loop, 10, **options)
    with pytest.raises(trajviz.InputError, match=f"at least {least}"):
        trajviz.write(result, tmp_path / "small.csv", max_points=30)
    small = trajviz.simplify(loop, trajviz.zeta_for(loop, least, **options), **options).track
    length = Geod(ellps="WGS84").line_length
    assert len(small) <= least < 1.3 * length(loop.lon, loop.lat) / 500
    assert length(small.lon, small.lat) > 0.95 * length(loop.lon, loop.lat)


def test_a_budget_too_small_for_the_routes_is_refused(command):
    status, _, said = command("simplify long_route_beside_track.gpx -o out.gpx --max-points 3")
    assert (status, least_in(said), Path("out.gpx").exists()) == (1, 4, False)


def test_a_layout_that_cannot_be_kept_is_refused(command):
    write_loop("a.csv")
    write_loop("b.csv")
    status, _, said = command("simplify a.csv b.csv -o both.csv --keep-layout")
    assert (status, "Cannot keep the layout" in said, Path("both.csv").exists()) == (1, True, False)


NOISY = """
import atexit, ctypes, os, sys
os.write(1, b"loading ")
atexit.register(print, "leaving")
def noisy(xy, zeta):
    os.write(1, b"raw ")
    sys.__stdout__.write("held ")
    ctypes.CDLL(None).puts(b"native")
    return range(len(xy))
"""


@pytest.mark.slow
def test_what_a_plugin_prints_in_any_way_stays_out_of_the_data(tmp_path):
    (tmp_path / "mine.py").write_text(NOISY)
    (tmp_path / "a.csv").write_text(table := "lon,lat\n5,50\n5.1,50.1\n")
    words = "-m trajviz simplify a.csv -o - --keep-layout --plugin mine.py:noisy"
    done = subprocess.run(
        [sys.executable, *words.split()], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout == table
    assert {"loading", "raw", "held", "native", "leaving"} <= set(done.stderr.split())
