"""What the public functions refuse, and what they leave alone."""

import math
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import trajviz
from trajviz import InputError, Track
from trajviz.samples import DATA

LINE = [(0, 0), (10, 0), (20, 5)]


@pytest.mark.parametrize(
    "call", [partial(trajviz.simplify, LINE), partial(trajviz.trace, LINE), trajviz.Stream]
)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        *[({"zeta": z}, f"zeta.*got {z!r}") for z in (0, -1, math.nan, math.inf, "10", None, True)],
        ({"algorithm": "opreb"}, "'opreb'.*operb, operb-a"),
        ({"distance": "arc"}, "'line' or 'segment'; got 'arc'"),
        ({"gamma_m": 60}, r"math\.radians\(60\)"),
        ({"gamma_m": -0.1}, "got -0.1"),
        *[({"optimizations": o}, "1 to 5") for o in ([0], [6], [1.5], [True], "12", 3)],
    ],
)
def test_a_bad_option_is_quoted(call, options, message):
    with pytest.raises(InputError, match=message):
        call(**options)


@pytest.mark.parametrize("call", [trajviz.simplify, trajviz.trace])
@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([], "no points"),
        (np.empty((0, 2)), "no points"),
        ([(0, 0), (1, math.nan)], "point 1 is nan"),
        ([(0, 0), (1, 1), (-math.inf, 0)], "point 2 is -inf"),
        (np.ma.masked_equal([(0, 0), (1, 9)], 9), "point 1 is nan"),
        ([(0, 0), (1e200, 0)], "outside"),
        ([(0, 0, 0, 0)], r"shape \(1, 4\)"),
        ([("a", "b")], "must be numbers"),
    ],
)
def test_bad_points_are_refused(call, points, message):
    with pytest.raises(InputError, match=message):
        call(points)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Track([], []), "at least one point"),
        (lambda: Track([1, 2], [1]), "one length"),
        (lambda: Track([1, math.nan], [1, 2]), "Longitude of point 1 is nan"),
        (lambda: Track([40], [116]), "swapped"),
        (lambda: Track([500_000], [10]), "Track.planar"),
        (lambda: Track([1], [1], time=[1, 2]), "one value for each"),
        (lambda: Track([1], [1], time=["noon"]), "noon"),
        (lambda: Track([1], [1], columns={"a": [1, 2]}), "one row for each"),
        (lambda: trajviz.load_sample("moon"), "'moon'.*ferry_ny"),
    ],
)
def test_a_bad_track_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_an_input_error_is_a_value_error():
    assert issubclass(InputError, ValueError)


def test_a_callers_array_stays_writable_and_a_track_keeps_its_own_copy():
    points = np.array(LINE, float)
    trajviz.simplify(points)
    track = Track(*points.T)
    points[:] = 0
    assert list(track.lon) == [0, 10, 20]


def test_every_data_file_is_a_sample_with_a_credit():
    assert sorted(trajviz.sample_names()) == sorted(path.stem for path in DATA.glob("*.csv"))
    credits = (DATA / "README.md").read_text(encoding="utf-8")
    assert all(f"| `{name}` |" in credits for name in trajviz.sample_names())


def test_importing_trajviz_loads_no_plotting_library():
    code = "import sys; from trajviz import *; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "trajviz.api.simplify" in loaded
    assert not loaded & {"panel", "holoviews", "geoviews", "bokeh", "geopandas", "movingpandas"}
