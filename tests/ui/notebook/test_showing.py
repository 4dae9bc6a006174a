"""The calls that show a view in a notebook: what they pass on, and what they refuse."""

import json
import math

import pandas as pd
import pytest

import trajviz
from trajviz import InputError, experiments
from trajviz.plots.palette import COLOURS, style_of

CORNER = [(0, 0), (45, 0), (90, 0), (100, 30), (100, 60), (100, 90)]


def test_the_step_view_opens_as_asked():
    frame = trajviz.show_steps(
        CORNER, 2, gamma_m=math.pi / 4, optimizations={2, 5}, max_patch=4, step=3
    )
    zeta, gamma, furthest, distance, optimizations = frame.controls
    assert (zeta.value, gamma.value, optimizations.value) == (2, 45, [2, 5])
    assert (distance[-1].value, furthest.value) == ("segment", 4)
    assert json.loads(frame.view.opening)["step"] == 3


def test_only_the_controls_that_the_algorithm_heeds_are_shown():
    def shown(frame):
        return sum(control.visible for control in frame.controls)

    assert [shown(trajviz.show_steps(CORNER, algorithm=a)) for a in ("sleeve", "dp")] == [1, 2]
    comparison = trajviz.show_comparison(CORNER, algorithms=["dp"])
    assert shown(comparison) == 2
    comparison.view._handle_msg({"choose": "compared", "value": ["dp", "operb-a"]})
    assert shown(comparison) == 5


def test_the_comparison_follows_its_slider_and_takes_a_data_frame():
    table = pd.DataFrame(CORNER, columns=["east", "north"])
    frame = trajviz.show_comparison(table, 1, algorithms="dp", x="east", y="north")
    before = frame.view.runs
    frame.controls[0].value = 100
    assert [json.loads(runs)["zeta"] for runs in (before, frame.view.runs)] == [1, 100]


def test_an_experiment_is_shown_alone():
    board = trajviz.show_experiment(experiments.compression, CORNER, 1, max_patch=math.inf).view
    assert [about["key"] for about in board.about] == ["compression"]
    assert "operb-a,1.0,2," in board.cards[0]["csv"]


def test_a_chart_has_the_tables_numbers_in_the_apps_colours():
    table = pd.DataFrame({"dp": [3, 1], "limit": 4, "mine": [2, None]}, index=[10, 20])
    lines = {r.name: r for r in reversed(trajviz.show_chart(table).object.renderers)}
    colours = [lines[name].glyph.line_color for name in ("DP", "limit", "mine")]
    assert colours == [style_of("dp").colour, COLOURS["fail"], COLOURS["fit"]]
    assert [list(lines["DP"].data_source.data[axis]) for axis in "xy"] == [[10, 20], [3, 1]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: trajviz.show_steps(CORNER, algorithm="optimal"), "Cannot step.*'optimal'"),
        (lambda: trajviz.show_steps(CORNER, step=99), "from 0 to .*got 99"),
        (lambda: trajviz.show_steps(CORNER, gamma_m=60), r"math\.radians\(60\)"),
        (lambda: trajviz.show_steps(CORNER, 1e12), "takes a zeta from"),
        (lambda: trajviz.show_steps([CORNER, CORNER]), "one track; got 2"),
        (lambda: trajviz.show_steps(CORNER * 51, editable=True), "at most 300 points; got 306"),
        (lambda: trajviz.show_comparison(CORNER, algorithms=["pd"]), "Unknown algorithm 'pd'"),
        (lambda: trajviz.show_comparison([]), "no points|no tracks"),
        (lambda: trajviz.show_experiment("speed", CORNER), "trajviz.experiments.*'speed'"),
        (lambda: trajviz.show_chart([1, 2]), "got a list"),
        (lambda: trajviz.show_chart(pd.DataFrame()), "empty"),
        (lambda: trajviz.show_chart(pd.Series([1], ["a"])), "set_index"),
        (lambda: trajviz.show_chart(pd.DataFrame({"name": ["a"]})), "'name' is not numbers"),
        (lambda: trajviz.show_chart(pd.Series([1, 2]), log_x=True), "above 0; it has 0"),
    ],
)
def test_what_cannot_be_shown_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
