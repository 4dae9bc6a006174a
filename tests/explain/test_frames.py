"""The words and pictures of each step."""

import json
import re

import numpy as np
import pytest
import records
import shapely
from shapes import TRACKS, UNTIMED, timed

import trajviz
from trajviz.explain.frames import steppable, story_of
from trajviz.plots.frame_pages import PAGE, FramePages
from trajviz.plots.step_styles import LABELS, LEGEND, SHAPES
from trajviz.plots.wire import as_text

ODD_TRACKS = {
    "one point": [(0, 0)],
    "two points": [(0, 0), (50, 0)],
    "a standstill": [(3, 3)] * 5,
    "repeats": [(0, 0), (0, 0), (60, 0), (60, 0), (60, 60), (60, 60)],
    "a loop": [(0, 0), (90, 0), (90, 90), (0, 90), (0, 0)],
    "parallel neighbours": [(0, 0), (50, 0), (100, 0), (100, 80), (150, 80), (200, 80)],
    "back past the start": [(0, 0), (50, 0), (-90, 1), (-200, 0)],
}


def frames_of(points, zeta, **options):
    run = records.trace(points, zeta, **options)
    return story_of(run).frames(0, len(run))


def assert_playable(run):
    frame_pages = FramePages(run)
    keys = {line.key for line in frame_pages.story.code()}
    layers = {"", *frame_pages.story.layers()}
    assert layers - {""} <= set(LEGEND)
    assert 0 <= frame_pages.story.opening_step() < len(frame_pages)
    as_text(frame_pages.run())
    for number in range(min(-(-len(frame_pages) // PAGE), 6)):
        for frame in json.loads(as_text(frame_pages.page(number)))["frames"]:
            assert frame["title"]
            assert frame["sentence"].endswith(".")
            assert not re.search(r"\b(nan|inf|P-1)\b", as_text(frame))
            assert frame["lines"]
            assert set(frame["lines"]) <= keys
            assert {SHAPES[role]["layer"] for role, *_ in frame["shapes"]} <= layers
            assert {LABELS[role]["layer"] for role, *_ in frame["labels"]} <= layers


@pytest.mark.parametrize("distance", ["line", "segment"])
@pytest.mark.parametrize("algorithm", [name for name in steppable() if name in UNTIMED])
@pytest.mark.slow
def test_every_step_has_words_code_and_a_picture(algorithm, distance):
    options = {"algorithm": algorithm, "distance": distance}
    for points in ODD_TRACKS.values():
        assert_playable(records.trace(points, 20, **options))
    for name, zeta in (("ferry_ny", 40), ("mtb_obiszow", 20), ("hurricane_nadine_2012", 100)):
        assert_playable(records.trace(trajviz.load_sample(name)[0], zeta, **options))


@pytest.mark.parametrize(
    "algorithm", ["beam", "dp", "opw", "cised-s", "cised-w", "squish-e", "dead-reckoning"]
)
@pytest.mark.slow
def test_every_timed_step_has_words_code_and_a_picture(algorithm):
    options = {"algorithm": algorithm, "distance": "time"}
    for seed, points in enumerate([*ODD_TRACKS.values(), *TRACKS[:6]]):
        assert_playable(records.trace(timed(points, seed), 20, **options))
    for name, zeta in (("ferry_ny", 40), ("ride_ardennes", 10), ("hurricane_nadine_2012", 5e4)):
        assert_playable(records.trace(trajviz.load_sample(name)[0], zeta, **options))


@pytest.mark.parametrize("algorithm", ["cised-s", "cised-w"])
def test_ciseds_drawn_shapes_overlap_just_when_a_point_is_accepted(algorithm):
    seen = set()
    for frame in frames_of(timed(TRACKS[1]), 10, algorithm=algorithm):
        shapes = {
            role: shapely.multipoints([(p.real, p.imag) for p in points]).convex_hull
            for role, points, _ in frame.shapes
        }
        if "polygon-before" in shapes:
            overlap = shapes["polygon-before"].intersection(shapes["own-circle"])
            assert overlap.is_empty == (frame.verdict == "break")
            assert overlap.is_empty or overlap.hausdorff_distance(shapes["polygon"]) < 1e-6
            seen.add(frame.verdict)
    assert seen == {"accept", "break"}


def test_a_timed_split_is_drawn_to_where_the_chord_is_at_that_time():
    track = trajviz.Track.planar([0, 10, 100], [0, 0, 0], time=[0, 9, 10])
    frame = frames_of(track, 10, distance="time")[0]
    assert "is 80 m from where the chord is at its time" in frame.sentence
    assert [shape.points for shape in frame.shapes if shape.role == "check-fail"] == [[10, 90]]


def test_a_patch_that_is_too_far_says_so():
    corner = [(0, 0), (40, 0), (80, 0), (100, 20), (100, 60), (100, 100)]
    (frame,) = (f for f in frames_of(corner, 2, max_patch=14) if f.verdict == "no_patch")
    assert "lies 14.14 m from the track, over the 14 m allowed" in frame.sentence
    assert [check.outcome for check in frame.checks] == ["pass", "pass", "pass", "fail"]


def test_a_break_is_told_with_its_own_numbers():
    frame = frames_of([(0, 0), (30, 0), (60, 6.2)], 10, algorithm="raw-operb")[2]
    assert frame.sentence == (
        "P2 is 6.2 m from L, over the 5 m allowed, so the segment ends at P1, "
        "its last active point."
    )
    assert [(check.working, check.outcome) for check in frame.checks] == [("6.2 m > 5 m", "fail")]


def test_a_narrow_miss_shows_enough_digits_to_be_believed():
    frame = frames_of([(0, 0), (30, 0), (60, 5.003)], 10, algorithm="raw-operb")[2]
    assert frame.checks[0].working == "5.003 m > 5 m"


def test_a_break_by_the_guard_says_that_the_corridor_was_met():
    points = [(0, 0), (148, -12), (225, 74), (518, 82), (493, 181)]
    assert_playable(records.trace(points, 100, algorithm="operb", distance="line"))
    frames = frames_of(points, 100, algorithm="operb", distance="line")
    (frame,) = (frame for frame in frames if frame.verdict == "break")
    assert [check.outcome for check in frame.checks[:2]] == ["pass", "fail"]
    assert "would leave an earlier point more than ζ away" in frame.sentence


def test_a_frame_does_not_depend_on_those_before_it():
    story = story_of(records.trace(trajviz.load_sample("ferry_ny")[0], 40))
    together = story.frames(0, 200)
    for step in np.random.default_rng(1).integers(0, 200, 25):
        assert story.frames(step, step + 1) == [together[step]]
