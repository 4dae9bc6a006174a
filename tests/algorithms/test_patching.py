"""When OPERB-A makes a patch point, and what the point carries."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import trajviz

# The corner (100, 0) is missed. It lies a quarter of the way along B→G→C, from point 2 to 3.
CORNER = np.array([(0, 0), (45, 0), (90, 0), (100, 30), (100, 60), (100, 90)], float)


def patched(time=None, **columns):
    track = trajviz.Track.planar(*CORNER.T, time, columns=columns)
    result = trajviz.simplify(track, 1, algorithm="operb-a", max_patch=math.inf)
    assert result.xy.tolist() == [[0, 0], [100, 0], [100, 90]]
    return result.track


def verdicts(points, **options):
    steps = trajviz.trace(points, 1, max_patch=math.inf, **options).to_frame()
    return [verdict for verdict in steps.verdict if "patch" in verdict]


def test_gamma_m_limits_the_turn():
    assert verdicts(CORNER, gamma_m=math.pi / 2) == ["patch"]
    assert verdicts(CORNER, gamma_m=math.pi / 2 + 0.01) == ["no patch"]


def test_parallel_lines_give_no_patch():
    assert verdicts([(0, 0), (50, 0), (60, 30), (90, 30), (120, 30)], gamma_m=0) == ["no patch"]


@pytest.mark.parametrize(
    ("short_by", "distance", "verdict"),
    [(0.5, "line", "patch"), (0.6, "line", "no patch"), (0.1, "segment", "no patch")],
)
def test_only_the_line_rule_lets_a_patch_fall_short_of_b(short_by, distance, verdict):
    # The crossing is `short_by` before B. B→C is too short to point the way that C→D does.
    x = 100 - short_by
    points = [(0, 0), (100, 0), (x, 0.6), (x, 300), (x, 600)]
    assert verdicts(points, algorithm="raw-operb-a", distance=distance) == [verdict]


def test_a_segment_that_carries_other_points_is_not_patched_away():
    assert verdicts(np.insert(CORNER, 4, (96, 18), axis=0), distance="line") == []


def test_a_refused_anomalous_segment_can_lead_the_next_patch():
    points = [(0, 0), (50, 0), (0, 50), (-40, 70), (-80, 70), (-120, 70)]
    assert verdicts(points) == ["no patch", "patch"]
    result = trajviz.simplify(points, 1, algorithm="operb-a", max_patch=math.inf)
    assert result.xy.tolist() == [[0, 0], [50, 0], [-20, 70], [-120, 70]]


def test_a_patch_points_time_is_interpolated_by_length():
    assert_array_equal(patched([0, 10, 20, 60, 70, 80]).time, np.array([0, 30, 80], "M8[s]"))


def test_a_missing_time_beside_a_patch_point_leaves_it_without_one():
    time = np.array([0, 10, 20, "NaT", 70, 80], "M8[s]")
    assert_array_equal(patched(time).time, np.array([0, "NaT", 80], "M8[s]"))


BIG = 2**62 + 1


@pytest.mark.parametrize(
    ("dtype", "before", "after", "between"),
    [
        ("float64", 10.0, 12.0, 10.5),
        ("float32", 10.0, 12.0, 10.5),
        ("float64", 10.0, np.nan, np.nan),
        ("int64", 10, 21, 13),
        ("int64", BIG, BIG + 4, BIG + 1),
        ("uint8", 200, 0, 150),
        ("Int64", 0, 8, 2),
        ("Int64", 0, None, None),
        ("Float64", None, 1.0, None),
        ("bool", True, False, True),
        ("str", "walk", "bus", "walk"),
        ("category", "walk", "bus", "walk"),
        ("datetime64[s]", "2020-01-01", "2020-01-05", "2020-01-02"),
        ("datetime64[ns, UTC]", "2020-01-01", "2020-01-05", "2020-01-02"),
        ("datetime64[ns]", "2020-01-01", None, None),
        ("timedelta64[s]", "0s", "8s", "2s"),
    ],
)
def test_a_patch_point_gets_a_value_of_each_columns_own_type(dtype, before, after, between):
    column = pd.Series([before] * 3 + [after] * 3, dtype=dtype)
    name = "local_time" if column.dtype.kind in "mM" else "speed"
    expected = pd.Series([before, between, after], dtype=dtype, name=name)
    pd.testing.assert_series_equal(
        patched(**{name: column}).columns[name], expected, check_exact=True
    )


@pytest.mark.parametrize("distance", ["line", "segment"])
def test_times_never_run_backwards_on_a_real_track(distance):
    (ferry,) = trajviz.load_sample("ferry_ny")
    result = trajviz.simplify(ferry, 10, algorithm="operb-a", distance=distance)
    assert (result.indices < 0).any()
    assert (np.diff(result.track.time) >= np.timedelta64(0, "ns")).all()
