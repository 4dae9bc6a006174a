"""The frames of DP, OPW, BQS, FBQS and Sleeve, held against geometry worked out afresh."""

import re

import numpy as np
import pytest
import records
import shapely
from shapes import RULES, TRACKS, ZETA

import trajviz
from trajviz.api.trace import recording_of
from trajviz.explain.frames import story_of
from trajviz.explain.rivals.dp import MOST_TO_DO
from trajviz.plots.frame_pages import FramePages

RIVALS = ["dp", "opw", "bqs", "fbqs", "sleeve"]
SOME_TRACKS = [TRACKS[i] for i in (1, 2, 3, 5, 6, 9)]
CORNER = [(0, 0), (50, 3), (100, 0), (100, 50), (100, 100)]


def told(points, algorithm, zeta=ZETA, **options):
    """(step, frame, question) for each step."""
    run = trajviz.trace(points, zeta, algorithm=algorithm, **options)
    story = story_of(recording_of(run))
    steps = run.to_frame().itertuples()
    return list(zip(steps, story.frames(0, len(run)), story.questions(0, len(run)), strict=True))


def drawn(frame, *roles):
    return [np.array(shape.points) for shape in frame.shapes if shape.role in roles]


def figure(places):
    return shapely.multipoints(np.column_stack([places.real, places.imag]))


def check_length(frame):
    ((place, foot),) = drawn(frame, "check-pass", "check-fail")
    return abs(place - foot)


def test_dp_tells_a_corner_with_its_own_numbers():
    frames = [frame for _, frame, _ in told(CORNER, "dp")]
    assert [frame.title for frame in frames[:3]] == [
        "P0→P4 splits at P2",
        "P0→P2 is accepted",
        "P2→P4 is accepted",
    ]
    assert [check.working for check in frames[0].checks] == [
        "70.7 m > 10 m",
        "3 now, 3 in all",
        "2",
    ]
    assert [check.working for check in frames[1].checks] == ["3 m ≤ 10 m", "1 now, 4 in all", "1"]
    assert frames[3].sentence.endswith("5 points became 2 segments, for 5 distances measured.")
    assert {frame.read for frame in frames} == {5}


def test_dp_says_what_it_measures_to_on_a_loop_and_beyond_the_chord():
    loop = told([*CORNER, (0, 0)], "dp")[0][1]
    assert "141.4 m from the one place where the chord's ends lie" in loop.sentence
    hook = [(0, 0), (90, 30), (40, 0)]
    assert "30 m from the endless line through" in told(hook, "dp", distance="line")[0][1].sentence
    assert "58.3 m from the chord" in told(hook, "dp", distance="segment")[0][1].sentence


@pytest.mark.parametrize("points", SOME_TRACKS, ids=range(len(SOME_TRACKS)))
def test_dp_draws_the_ranges_that_a_stack_would_hold(points):
    places, stack = points @ [1, 1j], [(0, len(points) - 1)]
    for step, frame, _ in told(points, "dp")[:-1]:
        first, last = stack.pop()
        assert frame.span == (first, last)
        waiting = [places[list(ends)].tolist() for ends in stack[::-1][:MOST_TO_DO]]
        assert [
            line.tolist() for line in drawn(frame, "to-do", "later") if len(line) == 2
        ] == waiting
        assert figure(np.array(frame.needed)).envelope.covers(figure(places[first : last + 1]))
        if step.verdict == "split":
            stack += [(step.point, last), (first, step.point)]
    assert not stack


def test_dp_caps_the_ranges_that_it_draws():
    zigzag = [(i, 20 * i * (-1) ** i) for i in range(200)]
    step, frame, _ = max(told(zigzag, "dp"), key=lambda row: row[0].waiting)
    assert step.waiting > 100
    assert len(drawn(frame, "later")) == MOST_TO_DO - 1


def test_dp_keeps_its_range_or_the_one_that_swallows_it_when_zeta_changes():
    (track,) = trajviz.load_sample("mtb_obiszow")
    before = [frame for _, frame, _ in told(track, "dp", 20)[:-1]]
    for zeta in (5, 20, 80):
        frame_pages = FramePages(records.trace(track, zeta, algorithm="dp"))
        after = [frame.span for frame in frame_pages.story.frames(0, len(frame_pages))]
        for frame in before:
            first, last = after[frame_pages.step_at(frame.point, frame.verdict)]
            assert first <= frame.span[0] < frame.span[1] <= last
            assert (first, last) == frame.span or frame.span not in after
        assert frame_pages.step_at(len(track) - 1, "end") == len(frame_pages) - 1


def test_dp_keeps_to_one_plane_at_a_time():
    (track,) = trajviz.load_sample("hurricane_nadine_2012")
    frames = [frame for _, frame, _ in told(track, "dp", 100)]
    ends = [frame.point for frame in frames if frame.verdict in ("seam", "end")]
    firsts = [frame for frame in frames if "start" in frame.lines]
    assert len(ends) > 2
    assert [frame.span for frame in firsts] == list(zip([0, *ends], ends, strict=False))
    assert all("in pieces" in frame.sentence for frame in firsts)


@pytest.mark.parametrize("distance", RULES)
@pytest.mark.parametrize("algorithm", ["dp", "opw", "bqs", "fbqs"])
def test_the_distance_drawn_is_the_one_recorded_and_fits_the_verdict(algorithm, distance):
    seen = set()
    for points in SOME_TRACKS:
        for step, frame, _ in told(points, algorithm, distance=distance):
            if frame.gauge and frame.gauge[0]:
                assert check_length(frame) == pytest.approx(frame.gauge[0], abs=1e-6)
                assert bool(drawn(frame, "check-pass")) == (step.verdict == "accept")
                if frame.gauge[0] != pytest.approx(ZETA):
                    assert (frame.gauge[0] < ZETA) == (step.verdict == "accept")
                seen.add(step.verdict)
    assert len(seen) == 2


@pytest.mark.parametrize("algorithm", ["bqs", "fbqs"])
def test_the_shaded_areas_hold_every_point_and_lie_in_their_boxes(algorithm):
    boxed = 0
    for points in SOME_TRACKS:
        places = points @ [1, 1j]
        for step, frame, _ in told(points, algorithm):
            if hulls := [figure(hull).convex_hull for hull in drawn(frame, "hull")]:
                boxed += 1
                inner = places[step.start_point + 1 : step.point]
                inner = inner[abs(inner - places[step.start_point]) > ZETA + 1e-9]
                assert shapely.union_all(shapely.buffer(hulls, 1e-6)).covers(figure(inner))
                for hull, box in zip(hulls, drawn(frame, "box"), strict=True):
                    assert figure(box).convex_hull.buffer(1e-6).covers(hull)
                for start, far in drawn(frame, "bounding"):
                    assert abs(np.angle((inner - start) / (far - start))).min() < 1e-9
    assert boxed > 100


def test_the_scans_told_add_up_to_opws_work_and_bqs_tells_all_three_outcomes():
    rows = told(TRACKS[3], "opw")
    assert sum(step.scanned for step, _, _ in rows) == rows[-1][0].distances
    sentences = " ".join(frame.sentence for _, frame, _ in told(TRACKS[3], "bqs"))
    for outcome in (
        "No point in the window can be further",
        "The lower bound shows",
        "has to scan",
    ):
        assert outcome in sentences


def test_sleeves_edges_graze_the_circles_of_real_points_and_pass_near_all_the_rest():
    made = 0
    for points in SOME_TRACKS:
        places, first = points @ [1, 1j], 1
        for step, frame, _ in told(points, "sleeve")[1:-1]:
            since = places[first : step.point + (step.verdict != "break")]
            for start, far in drawn(frame, "sector-edge"):
                edge = figure(np.array([start, far])).convex_hull
                gaps = shapely.distance(edge, shapely.get_parts(figure(since)))
                assert gaps.max() == pytest.approx(ZETA)
            for circle in drawn(frame, "edge-circle"):
                assert abs(since - circle[:-1].mean()).min() < 1e-3
            if step.verdict == "break":
                assert check_length(frame) > ZETA * (1 - 1e-6)
                first, made = step.point, made + ("swing" in frame.lines)
            elif drawn(frame, "check-pass"):
                assert check_length(frame) <= ZETA
    assert made > 10


def test_sleeve_tells_the_narrowing_with_its_own_numbers():
    rows = told([(0, 0), (5, 0), (20, 0), (40, 0), (30, 0), (40, 30)], "sleeve")[1:6]
    assert [frame.checks[-1].working for _, frame, _ in rows[1:4]] == [
        "360° → 60°",  # Twice asin(10/20),
        "60° → 29°",  # and twice asin(10/40).
        "29° → 29°",
    ]
    answers = ["no change", "narrows", "narrows", "no change", "break"]
    assert [question.right for *_, question in rows] == [[answer] for answer in answers]
    assert rows[-1][1].sentence.endswith("The segment ends at its furthest point, P3.")


@pytest.mark.parametrize("algorithm", RIVALS)
def test_a_question_stays_the_same_whatever_the_verdict(algorithm):
    run = records.trace(TRACKS[3], ZETA, algorithm=algorithm)
    story = story_of(run)
    questions = story.questions(0, len(run))
    asked = [question for question in questions if question]
    assert {question.right[0] for question in asked} == set(asked[0].answers)

    outcomes = {"verdict", "distance", "upper_bound", "lower_bound", "scanned", "worst_point"}
    outcomes |= {"stores", "right_x", "right_y", "left_x", "left_y", "distances"}
    outcomes |= {"point"} if algorithm == "dp" else set()
    numbers = [number for number, question in enumerate(questions) if question]
    for name in outcomes & set(run.steps.dtype.names):
        run.steps[name][numbers] = np.roll(run.steps[name][numbers], 1)
    for number in numbers:
        (other,), question = story.questions(number, number + 1), questions[number]
        for part in (
            "title",
            "sentence",
            "checks",
            "lines",
            "shapes",
            "labels",
            "needed",
            "wanted",
        ):
            assert getattr(other, part) == getattr(question, part)


@pytest.mark.parametrize("algorithm", [*RIVALS, "beam"])
def test_a_frame_does_not_depend_on_those_before_it(algorithm):
    story = story_of(records.trace(TRACKS[3], ZETA, algorithm=algorithm))
    together = story.frames(0, 200)
    for step in np.random.default_rng(1).integers(0, len(together), 40):
        assert story.frames(step, step + 1) == [together[step]]


@pytest.mark.parametrize("algorithm", [*RIVALS, "beam"])
def test_every_term_of_art_has_a_hint_and_every_hint_a_use(algorithm):
    story = story_of(records.trace(TRACKS[3], ZETA, algorithm=algorithm))
    words = [line.text for line in story.code()] + [f.sentence for f in story.frames(0, 200)]
    text = " ".join(words)
    for term in story.terms():
        text, uses = re.subn(term.pattern, "", text)
        assert uses, term.symbol
    assert not re.findall(r"[ζₛ←]|\b(?:chord|window|sector|quadrant|significant|box)\b", text)


@pytest.mark.parametrize("algorithm", ["dp", "opw"])
def test_in_time_the_words_give_the_length_that_is_drawn_and_the_room_for_the_curve(algorithm):
    (storm,) = trajviz.load_sample("hurricane_nadine_2012")
    frames = [frame for _, frame, _ in told(storm, algorithm, 50_000, distance="time")]
    measured = [frame for frame in frames if drawn(frame, "check-pass", "check-fail")]
    for frame in measured:
        said = re.search(r"([\d,]+) km from where", frame.sentence)[1].replace(",", "")
        assert float(said) == pytest.approx(check_length(frame) / 1000, abs=0.6)
        (circle,), ((_, foot),) = (
            drawn(frame, "timed-circle"),
            drawn(frame, "check-pass", "check-fail"),
        )
        if "Earth's curve" in frame.sentence:
            is_inside = check_length(frame) <= abs(circle[0] - foot)
            assert is_inside == bool(drawn(frame, "check-pass"))
    assert any("Earth's curve" in frame.sentence for frame in measured)


@pytest.mark.parametrize("algorithm", ["operb-a", "opw", "fbqs", "sleeve"])
def test_a_start_that_is_out_of_view_is_as_far_from_the_point_as_its_label_says(algorithm):
    (ferry,) = trajviz.load_sample("ferry_ny")
    xy, said = trajviz.simplify(ferry, 40, algorithm=algorithm).input_xy @ [1, 1j], 0
    for _, frame, _ in told(ferry, algorithm, 40):
        for label in frame.labels:
            if found := re.search(r"^Pₛ.* is ([\d,.]+) m from P(\d+)$", label.far_text):
                far, said = abs(xy[int(found[2])] - label.at), said + 1
                assert float(found[1].replace(",", "")) == pytest.approx(far, abs=0.051)
    assert said > 100
