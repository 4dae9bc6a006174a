"""The playground's regions, Predict's questions, the tour's claims, and links."""

import cmath
import math
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest
import records
import shapely
from shapes import with_clock

import trajviz
from trajviz.api.result import record_of
from trajviz.explain.frames import STEPPABLE, story_of
from trajviz.explain.operb.regions import regions
from trajviz.explain.tour import STOPS
from trajviz.measure import metrics
from trajviz.ui.playground.drawing import copy_of, drawing_of
from trajviz.ui.shell.address import apply_query, query_of
from trajviz.ui.state import RUN_PARAMETERS, State

ROLES = {"inactive": "inactive", "active": "active", "break": "break", "release": "break"}


def points_of(name):
    (track,) = trajviz.load_sample(name)
    return np.column_stack([track.x, track.y])


def first_look(points, **options):
    steps = trajviz.trace(points, 20, **options).to_frame()
    return steps[steps.point == len(points) - 1].iloc[0]


@pytest.mark.parametrize("distance", ["line", "segment"])
@pytest.mark.parametrize("algorithm", ["raw-operb", "operb-a"])
def test_a_point_placed_in_a_region_gets_that_verdict(algorithm, distance):
    options, points = {"algorithm": algorithm, "distance": distance}, points_of("running_example")
    result, random, met = records.simplify(points, 20, **options), np.random.default_rng(5), set()
    for point in (1, 3, 6, 7, 9):
        box = [*(points[point - 1] - 90), *(points[point - 1] + 90)]
        areas = [
            (role, shapely.make_valid(shapely.Polygon([(p.real, p.imag) for p in corners])))
            for role, corners, _ in regions(result, point, box).shapes
            if role != "region-edge"
        ]
        for place in points[point - 1] + random.normal(0, 25, (25, 2)).clip(-85, 85):
            look = first_look([*points[:point], place], **options)
            verdict = "absorbed" if look.absorbs else ROLES[look.verdict]
            near = {role for role, area in areas if area.dwithin(shapely.Point(place), 0.05)}
            assert f"region-{verdict}" in near
            assert len(near) == 1 or any(
                area.boundary.dwithin(shapely.Point(place), 0.05) for _, area in areas
            )
            met.add(verdict)
    assert met >= {"inactive", "active", "break"}


def test_a_question_shows_the_same_roles_whatever_the_answer():
    start, seen = [(0, 0), (30, 0), (60, 0)], {}
    for place in ((50, 2), (90, 2), (90, 60)):
        story = story_of(records.trace([*start, place], 20, algorithm="raw-operb"))
        (question,) = story.questions(3, 4)
        assert question.right == [story.frames(3, 4)[0].verdict]
        assert (question.checks, question.lines, question.gauge) == ([], [], None)
        roles = {shape.role for shape in question.shapes}
        arrow = [shape.points for shape in question.shapes if shape.role == "fit"]
        seen[question.right[0]] = repr((question.sentence, sorted(roles), arrow))
    assert len(seen) == 3
    assert len(set(seen.values())) == 1


@pytest.mark.parametrize("algorithm", STEPPABLE)
def test_every_symbol_in_the_words_has_a_hint(algorithm):
    (track,) = trajviz.load_sample("mtb_obiszow")
    track = trajviz.Track(track.lon, track.lat, with_clock(track))
    story = story_of(records.trace(track, 20, algorithm=algorithm))
    frames = story.frames(0, 300) + [frame for frame in story.questions(0, 300) if frame]
    texts = [line.text for line in story.code()] + [frame.sentence for frame in frames]
    texts += [check.question for frame in frames for check in frame.checks]
    hinted = re.compile("|".join(term.pattern for term in story.terms()), re.ASCII)
    symbol = r"[α-ωₛₑ]|\b[B-Z]\b|\b[A-Z]\d+\b|\b[A-Z]{2}\b"
    bare = {found for text in texts for found in re.findall(symbol, hinted.sub(" ", text))}
    assert bare <= {"DP"}


def opened(query):
    state = State()
    apply_query(state, dict(parse_qsl(query)) if isinstance(query, str) else query)
    return state


def step_of(query):
    state = opened(query)
    assert state.problem == ""
    steps = trajviz.trace(state.track, algorithm=state.algorithm, **state.options)
    return steps.to_frame().iloc[state.step], record_of(steps.result)


def turn_of(step):
    return abs(cmath.phase(complex(step.new_ux, step.new_uy) / complex(step.ux, step.uy)))


def test_each_view_of_the_tour_shows_what_it_says():
    opening, *stops = STOPS
    end, result = step_of(opening.views[0].query)
    assert (end.verdict, len(result.input_xy), len(result)) == ("end", 15, 6)
    assert metrics.deviations(result).max() <= 20
    shown = [[step_of(view.query)[0] for view in stop.views] for stop in stops]
    assert [[f"P{step.point} {step.verdict}" for step in stop] for stop in shown] == [
        ["P0 start"],
        ["P2 active", "P3 inactive"],
        ["P4 active", "P5 active"],
        ["P6 break", "P6 active"],
        ["P6 break", "P1 inactive", "P6 active", "P4 active", "P2 active", "P6 absorbed"],
        ["P8 patch", "P8 no patch"],
        ["P10 end", "P10 end"],
    ]
    assert turn_of(shown[2][0]) > turn_of(shown[2][1])
    assert 10 < abs(shown[4][0].offset) < 20
    without = [step_of(f"{view.query}&optimizations=none")[0] for view in stops[4].views]
    assert [without[n].verdict for n in (1, 2)] == ["active", "break"]
    assert turn_of(shown[4][3]) / turn_of(without[3]) == pytest.approx(2, abs=0.05)
    assert turn_of(shown[4][4]) / turn_of(without[4]) == pytest.approx(4)
    assert shown[4][4].new_zone - shown[4][4].zone == 4
    assert [step_of(view.query)[1].xy[:, 0].max() for view in stops[6].views] == [0, 300]


def test_a_link_restores_every_setting_exactly():
    state = opened("sample=ships_ny_harbor&track=7&algorithm=operb&distance=segment&tab=compare")
    state.param.update(
        zeta=10 / 3, gamma_m=math.radians(12.5), optimizations=frozenset(), max_patch=7.5
    )
    again = opened(query_of(state))
    assert (again.problem, again.dataset.sample, again.track_index) == ("", "ships_ny_harbor", 6)
    for name in (*RUN_PARAMETERS[1:], "algorithm", "tab"):
        assert getattr(again, name) == getattr(state, name)
    state.load(drawing_of([(0.1, -2), (1 / 3, 4e-7)]))
    assert opened(query_of(state)).track.y.tolist() == [-2, 4e-7]


@pytest.mark.parametrize(
    "bad",
    ["track=2", "gamma=181", "distance=x", "optimizations=1,6", "optimizations=12", "zeat=3",
     "max_patch=-1",
     "points=1,2,3", "points=1,nan", "step=-1", "algorithm=optimal"],
)  # fmt: skip
def test_a_bad_key_is_named_and_the_others_apply(bad):
    state = opened(f"sample=zones&zeta=7&{bad}&utm_source=mail")
    assert state.problem.count("ignored") == 1
    assert bad.split("=")[0] in state.problem
    assert (state.dataset.sample, state.zeta) == ("zones", 7)


def test_a_copy_is_whole_if_small_and_otherwise_a_stretch_round_the_point():
    copy, point = copy_of(trajviz.load_sample("crossroads")[0], 4, 20, "Copy")
    assert (copy.tracks[0].x.tolist(), point) == (points_of("crossroads")[:, 0].tolist(), 4)
    (ride,) = trajviz.load_sample("ride_ardennes")
    copy, point = copy_of(ride, 500, 10, "Copy")
    plane = trajviz.simplify(ride).input_xy
    assert len(copy.tracks[0]) == 25
    assert copy.tracks[0].x[point] == pytest.approx(plane[500, 0] - plane[500 - point, 0], abs=0.1)
