"""Predict: its stated rule gives the right answer, and its figures are true."""

import re
from functools import cache

import numpy as np
import pytest
import records
import shapely
from shapes import SHORT_OF_B, timed_ride, with_clock

import trajviz
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.explain.frames import steppable, story_of

SMALL = [name for name in trajviz.sample_names() if sum(map(len, trajviz.load_sample(name))) < 40]
RUNS = [
    (name, distance)
    for name in steppable()
    for distance in (
        ["time"]
        if ALGORITHMS[name].needs_times
        else ["line", "segment", *["time"] * (name in ("dp", "opw", "beam"))]
    )
]


def number_in(text):
    return float(re.search(r"(?<![\w.])\d[\d,]*(\.\d+)?(?= m|°)", text)[0].replace(",", ""))


def applies(condition, figure):
    """A row of the rule as a reader takes it, from its words alone."""
    if not condition:
        return True
    if figure == "no":
        return False
    if figure == "they are" or figure.startswith("by "):
        return True
    value, limit = number_in(figure), number_in(condition)
    (relation,) = re.findall(r"over|under|at least", condition)
    return {"over": value > limit, "under": value < limit, "at least": value >= limit}[relation]


def answer_to(question):
    return next(row.answer for row in question.rule if applies(row.condition, row.figure))


@cache
def timed_tracks():
    """The small examples, and a real ride."""
    plain = [trajviz.load_sample(name)[0] for name in SMALL]
    plain.append(trajviz.Track.planar(*np.transpose(SHORT_OF_B)))
    small = [trajviz.Track.planar(track.x, track.y, with_clock(track)) for track in plain]
    return [*small, timed_ride()]


@pytest.mark.parametrize(("algorithm", "distance"), RUNS)
@pytest.mark.slow
def test_the_stated_rule_gives_the_right_answer_at_every_step(algorithm, distance):
    assert len(SMALL) >= 4
    answers = set()
    for track in timed_tracks():
        trace = records.trace(track, 20, algorithm=algorithm, distance=distance)
        story = story_of(trace)
        for step, question in enumerate(story.questions(0, len(trace))):
            if question:
                assert [answer_to(question)] == question.right, (step, question.rule)
                assert {row.answer for row in question.rule} <= set(question.answers)
                answers.update(question.right)
    assert len(answers) >= 2


@pytest.mark.parametrize("distance", ["line", "segment"])
@pytest.mark.parametrize("options", [{"max_patch": 8}, {"gamma_m": 2}, {"optimizations": (2, 5)}])
def test_the_rule_follows_the_options(distance, options):
    trace = records.trace(timed_tracks()[-1], 10, algorithm="operb-a", distance=distance, **options)
    asked = [question for question in story_of(trace).questions(0, len(trace)) if question]
    assert [[answer_to(question)] for question in asked] == [question.right for question in asked]
    assert {"patch", "no patch", "absorbed"} <= {question.right[0] for question in asked}


def as_shape(*places):
    corners = [(place.real, place.imag) for place in places]
    return shapely.Point(corners[0]) if len(set(places)) == 1 else shapely.LineString(corners)


def distance_to(place, start, end, *, endless):
    if endless and start != end:
        far = 1e5 * (end - start) / abs(end - start)
        start, end = start - far, end + far
    return as_shape(place).distance(as_shape(start, end))


def drawn(question, role):
    return [shape.points for shape in question.shapes if shape.role == role]


@pytest.mark.parametrize("distance", ["line", "segment"])
def test_each_figure_of_operb_is_the_distance_that_its_words_name(distance):
    trace = records.trace(timed_tracks()[-1], 20, algorithm="operb", distance=distance)
    points, met = trace.result.input_xy @ [1, 1j], set()
    for step, question in zip(trace.steps, story_of(trace).questions(0, len(trace)), strict=True):
        here, start, end = points[[step["point"], step["start_point"], step["end_point"]]]
        for _, condition, figure in question.rule[:-1] if question else []:
            target = re.split(" from | behind ", condition)[1]
            if target == "Pₛ":
                true = abs(here - start)
            elif target == "L's line":
                true = distance_to(here, *drawn(question, "fit")[0], endless=True)
            else:
                true = distance_to(here, start, end, endless="endless line" in target)
            assert number_in(figure) == pytest.approx(true, abs=0.06), (condition, step["point"])
            met.add(target)
    assert len(met) == 4


@pytest.mark.parametrize("distance", ["line", "segment"])
@pytest.mark.parametrize("algorithm", ["dp", "opw", "bqs"])
def test_a_chords_figure_is_that_of_its_furthest_point(algorithm, distance):
    trace = records.trace(timed_tracks()[-1], 20, algorithm=algorithm, distance=distance)
    points = trace.result.input_xy @ [1, 1j]
    asked = [question for question in story_of(trace).questions(0, 60) if question]
    assert len(asked) > 20
    for question in asked:
        (first, last), (_, condition, figure) = question.span, question.rule[0]
        ends, endless = points[[first, last]], "endless line" in condition
        true = max(distance_to(at, *ends, endless=endless) for at in points[first + 1 : last])
        assert number_in(figure) == pytest.approx(true, abs=0.06, rel=1e-3)


def test_lines_that_cross_a_little_short_of_b_are_allowed_by_the_rule_too():
    trace = records.trace(SHORT_OF_B, 20, algorithm="raw-operb-a", distance="line")
    (question,) = story_of(trace).questions(8, 9)
    assert question.rule[0] == ("no patch", "they cross over 10 m short of B", "8 m")
    assert question.right == ["patch"]


def test_a_question_shows_the_same_roles_whatever_the_answer():
    start, seen = [(0, 0), (30, 0), (60, 0)], {}
    for place in ((50, 2), (90, 2), (90, 60)):
        story = story_of(records.trace([*start, place], 20, algorithm="raw-operb"))
        (question,) = story.questions(3, 4)
        assert question.right == [story.frames(3, 4)[0].verdict]
        assert (question.checks, question.lines, question.tested) == ([], [], [])
        assert question.gauge is None
        roles = {shape.role for shape in question.shapes}
        arrow = [shape.points for shape in question.shapes if shape.role == "fit"]
        seen[question.right[0]] = repr((question.sentence, sorted(roles), arrow))
    assert len(seen) == 3
    assert len(set(seen.values())) == 1
