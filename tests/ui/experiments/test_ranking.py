"""The advice beside the first chart counts both directions, and time."""

import math

import numpy as np
import pytest
from measure import distances_to_track

import trajviz
from trajviz.experiments import size_against_error
from trajviz.plots.charts import laid_out
from trajviz.ui.experiments.catalogue import CHOICE
from trajviz.ui.experiments.ranking import ranking


def test_a_run_that_leaves_the_track_is_marked_and_not_recommended():
    (ferry,) = trajviz.load_sample("ferry_ny")
    options = {"distance": "segment", "max_patch": math.inf}
    table = size_against_error(ferry, [40], algorithms=["operb-a", "dp"], **options)
    patched = trajviz.simplify(ferry, 40, algorithm="operb-a", **options).track
    off = distances_to_track(ferry, patched.lon, patched.lat).max()
    assert off > 300
    assert table.segments[0] < table.segments[1]
    assert table.largest_error[0] <= 40
    assert table.worst_error[0] == table.largest_excursion[0] == pytest.approx(off, rel=0.01)
    shown = ranking(table, 40, **options)
    assert shown["advice"].startswith("Smallest that stays within ζ both ways: DP,")
    assert "Furthest patch" in shown["advice"]
    limited = size_against_error(ferry, [40], algorithms=["operb-a"])
    assert "Furthest patch" not in ranking(limited, 40, "segment")["advice"]
    assert [cell.get("over") for cell in shown["rows"][0]["cells"]] == [None, False, True]


def test_under_time_the_error_in_time_is_listed_and_plotted():
    # The middle fix is on the line, and 7 m short of where a steady pace would have it.
    track = trajviz.Track.planar([0, 43, 100], [0, 0, 0], time=[0, 5, 10])
    table = size_against_error(track, [10], algorithms=["dp"], distance="time")
    assert table.largest_error[0] == pytest.approx(0)
    assert ranking(table, 10, "time")["rows"][0]["cells"][1]["text"].startswith("7")
    chart = CHOICE.chart_for({"distance": "time"})
    assert laid_out(chart, table, 10, None)[0].x.tolist() == pytest.approx([7])
    assert np.isnan(size_against_error(track, [10], algorithms=["dp"]).largest_sync_error[0])


@pytest.mark.parametrize("sample", ["ferry_ny", "flight_florida", "hurricane_nadine_2012"])
def test_under_time_no_run_that_keeps_its_promise_is_marked(sample):
    table = size_against_error(trajviz.load_sample(sample), [10, 200], distance="time")
    assert (table.largest_sync_error <= table.zeta * (1 + 1e-9)).all()
