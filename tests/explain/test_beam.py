"""Beam's words and shapes, held against geometry that is worked out here from the track alone."""

import math
import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import records
import shapely
from shapes import TRACKS, ZETA, timed, with_clock

import trajviz
from trajviz.engine.windows import WINDOW, trace_capped
from trajviz.explain.frames import story_of
from trajviz.plots.frame_pages import FramePages

SOME_TRACKS = [TRACKS[i] for i in (0, 1, 3, 5, 6, 8)]
CONES = "first-cone", "second-cone", "later-cone"
INNER = ZETA * math.cos(math.pi / 24)  # A polygon of 24 sides holds a circle of this radius.


def told(track, zeta=ZETA, **options):
    story = story_of(records.trace(track, zeta, algorithm="beam", **options))
    return story, story.frames(0, len(story.trace))


def numbers_in(text):
    return [int(number) for number in re.findall(r"\bP(\d+)", text)]


def drawn(frame, *roles):
    return [np.array(shape.points) for shape in frame.shapes if shape.role in roles]


def spot(place):
    return shapely.Point(place.real, place.imag)


def costs_on_the_map(frame):
    found = (re.fullmatch(r"P(\d+)(?::| costs) (\d+)", label.text) for label in frame.labels)
    return {int(match[1]): int(match[2]) for match in found if match}


def dropped_by(frame):
    rows = [check for check in frame.checks if check.question.startswith("Dropped: ")]
    return {point: row.question[9:] for row in rows for point in numbers_in(row.working)}


def cones_of(frame):
    """Return each drawn cone, by the start that has a label of the same colour."""
    owners = {label.role: numbers_in(label.text) for label in frame.labels}
    areas = [shape for shape in frame.shapes if shape.role in CONES]
    return {owners[role][0]: np.array(corners) for role, corners, _ in areas}


def area_of(corners):
    return shapely.make_valid(shapely.Polygon(np.column_stack([corners.real, corners.imag])))


def worst_error(places, seconds, first, last, end):
    """How far a segment from one point to an `end` misses those before the `last`."""
    between = places[first + 1 : last] - places[first]
    along = end - places[first]
    if seconds is not None and seconds[last] > seconds[first]:
        shares = (seconds[first + 1 : last] - seconds[first]) / (seconds[last] - seconds[first])
    else:
        shares = (between / along).real.clip(0, 1) if along else 0
    return np.abs(between - shares * along).max()


@cache
def runs(is_timed):
    """Return the places, the seconds, the storyteller and the frames of each track."""
    found = []
    for seed, points in enumerate(SOME_TRACKS):
        seconds = with_clock(points, seed) if is_timed else None
        story, frames = told(timed(points, seed) if is_timed else points)
        found.append((points @ [1, 1j], seconds, story, frames))
    return found


def odd_track(seed):
    """Return a track with heights, and with times that repeat, go missing and go back."""
    rng = np.random.default_rng(seed)
    points = SOME_TRACKS[seed % len(SOME_TRACKS)]
    seconds = with_clock(points, seed) - 90 * (rng.random(len(points)) < 0.03).cumsum()
    seconds[rng.random(len(points)) < 0.15] = np.nan
    heights = rng.normal(0, 1, len(points)).cumsum()
    heights[rng.random(len(points)) < 0.05] = np.nan
    return trajviz.Track.planar(*points.T, seconds, columns={"elevation": heights})


@pytest.mark.parametrize("is_timed", [False, True])
def test_a_drawn_cone_has_just_the_ends_that_suit_every_point_between(is_timed):
    seen = 0
    for places, seconds, _, frames in runs(is_timed):
        for frame in frames[1:-1]:
            for start, corners in cones_of(frame).items():
                errors = [worst_error(places, seconds, start, frame.point, end) for end in corners]
                assert max(errors) < ZETA * 1.0001
                assert max(errors) > INNER * 0.999
                seen += 1
    assert seen > 400


@pytest.mark.parametrize("is_timed", [False, True])
def test_each_distance_in_the_words_is_the_one_to_the_drawn_cone(is_timed):
    kinds = set()
    for places, seconds, _, frames in runs(is_timed):
        for frame in frames[1:-1]:
            here = places[frame.point]
            for (place,) in drawn(frame, "start-holding"):
                start, *namesakes = np.flatnonzero(places[: frame.point] == place)
                if start < frame.point - 1 and not namesakes:
                    assert worst_error(places, seconds, start, frame.point, here) <= ZETA
            for check in frame.checks:
                if not (said := re.fullmatch(r"([\d.]+) m (inside|outside|short)", check.working)):
                    continue
                (start,) = numbers_in(check.question)
                area = area_of(cones_of(frame)[start])
                error = worst_error(places, seconds, start, frame.point, here)
                if said[2] == "inside":
                    assert area.distance(spot(here)) < 1e-4
                    assert area.boundary.distance(spot(here)) < float(said[1]) + 0.06
                    assert error <= ZETA
                else:
                    assert area.distance(spot(here)) == pytest.approx(float(said[1]), abs=0.06)
                    furthest = np.abs(places[start : frame.point] - places[start]).max()
                    assert error > INNER or abs(here - places[start]) < furthest
                assert (check.outcome == "pass") == (said[2] == "inside")
                kinds.add(said[2])
            if said := re.search(r"(?:is|falls) ([\d.]+ m (?:outside|short))", frame.sentence):
                assert said[1] == frame.checks[0].working
    assert kinds >= ({"inside", "outside"} if is_timed else {"inside", "outside", "short"})


def follow(story, frames):
    """Rebuild the whole search from the words, and check each frame against the ones before."""
    places = story.result.input_xy @ [1, 1j]
    paths = {0: [0]}
    live = {0}
    output = [0]
    first_cost = 0
    for frame in frames[1:]:
        if frame.verdict == "start":
            continue
        if frame.verdict in ("seam", "end"):
            output += [point for check in frame.checks for point in numbers_in(check.working)]
            assert output == paths[frame.point]
            assert frame.emitted == len(output)
            live = {frame.point}
            first_cost = len(output) - 1
            continue
        ((start, end),) = drawn(frame, "new-segment")
        tried = [check for check in frame.checks if check.outcome]
        order = [point for check in tried for point in numbers_in(check.question)]
        parent = order[-1] if tried else frame.point - 1
        assert order == sorted(live, key=lambda point: (len(paths[point]), -point))[: len(order)]
        assert (start, end) == (places[parent], places[frame.point])
        paths[frame.point] = [*paths[parent], frame.point]
        costs = {point: len(paths[point]) - 1 for point in {*live, frame.point}}
        named = costs_on_the_map(frame)
        assert named.items() <= costs.items()
        assert {frame.point, *order[-1:], *dropped_by(frame)} <= set(named)
        if tried:
            assert re.search(rf"\bP{parent}\b.* {costs[frame.point]} segments?\.", frame.sentence)
            is_dearer = costs[frame.point] > max(len(paths[frame.point - 1]) - 1, first_cost + 1)
            assert is_dearer == (frame.verdict == "break") == ("a break" in frame.sentence)
        legs = {leg for point in live for leg in pairwise(paths[point][len(output) - 1 :])}
        assert [line.tolist() for line in drawn(frame, "path")] == [
            [places[first], places[last]] for first, last in sorted(legs)
        ]
        for names in re.findall(r"((?:P\d+(?:, | and )?)+) ?(?:is|are) output", frame.sentence):
            output += numbers_in(names)
        assert paths[frame.point][: len(output)] == output
        dropped = dropped_by(frame)
        for point in live:
            avoids = paths[point][: len(output)] != output
            if point not in dropped or dropped[point] == "path avoids the output":
                assert avoids == (point in dropped)
        if "crowded out" in dropped.values():
            assert len(live) == 8
        assert len(drawn(frame, "start-dropped")) == len(dropped)
        live = live - set(dropped) | {frame.point}
        assert frame.gauge == (len(live), 8)
    assert output == story.result.indices.tolist()


@pytest.mark.parametrize("is_timed", [False, True])
def test_the_words_alone_give_the_starts_their_paths_and_the_output(is_timed):
    for _, _, story, frames in runs(is_timed):
        follow(story, frames)


@pytest.mark.parametrize(
    "options", [{}, {"max_interval": 40}, {"max_length": 60}, {"keep": [30, 31, 77]}], ids=str
)
def test_so_they_do_with_any_clock_and_with_heights_gaps_and_pins(options):
    reasons = set()
    for seed in range(6):
        story, frames = told(odd_track(seed), **options)
        follow(story, frames)
        keys = {line.key for line in story.code()}
        for frame in frames:
            assert {*frame.lines, *frame.tested} <= keys
            assert not re.search(r"\b(nan|inf)\b|\{|flat map", frame.sentence)
            assert all(np.isfinite(shape.points).all() for shape in frame.shapes)
            reasons.update(dropped_by(frame).values())
    assert reasons >= {"the clock went back", "no time to count from", "a jump in no time"}
    assert "no slope suits the height" in reasons
    assert ("past the limit on gaps" in reasons) == any("max" in name for name in options)


def has_a_direction(offsets):
    """Whether some ray passes well within ζ of all of some places."""
    far = offsets[np.abs(offsets) > 0.999 * ZETA]
    angles = np.angle(far / far[0])
    spreads = np.arcsin(0.999 * ZETA / np.abs(far))
    return (angles - spreads).max() < (angles + spreads).min()


def has_a_velocity(offsets, elapsed):
    """Whether some steady motion passes well within ζ of all of some places, at their times."""
    pairs = zip(offsets, elapsed, strict=True)
    discs = [spot(offset / time).buffer(0.999 * INNER / time) for offset, time in pairs if time]
    return not shapely.intersection_all(discs).is_empty


@pytest.mark.parametrize("is_timed", [False, True])
def test_a_start_is_dropped_for_the_reason_that_is_given(is_timed):
    reasons = set()
    for places, seconds, _, frames in runs(is_timed):
        for frame in frames[1:-1]:
            for start, reason in dropped_by(frame).items():
                since = slice(start + 1, frame.point + 1)
                offsets = places[since] - places[start]
                elapsed = seconds[since] - seconds[start] if is_timed else 0 * offsets.real
                if reason == "the track came back":
                    assert abs(offsets[-1]) < np.abs(offsets).max() - 1.999 * ZETA
                elif reason == "a jump in no time":
                    assert np.abs(offsets[elapsed == 0]).max() > 0.999 * ZETA
                elif reason == "cone emptied" and elapsed[-1]:
                    assert not has_a_velocity(offsets, elapsed)
                elif reason == "cone emptied":
                    assert not has_a_direction(offsets)
                reasons.add(reason)
    own = "a jump in no time" if is_timed else "the track came back"
    assert reasons >= {"cone emptied", "crowded out", "path avoids the output", own}


@pytest.mark.parametrize("is_timed", [False, True])
def test_a_question_is_answered_by_its_drawn_cones_and_shows_no_outcome(is_timed):
    kinds = set()
    for places, _, story, frames in runs(is_timed):
        for question in filter(None, story.questions(0, len(frames))):
            cones = cones_of(question)
            here = spot(places[question.point])
            for answer in question.answers:
                corners = cones.get(numbers_in(answer)[0]) if answer != "another" else None
                if corners is None or area_of(corners).distance(here) < 1e-6:
                    break
            assert question.right == [answer]
            assert not drawn(question, "start-dropped", "new-segment", "check-fail", "ended")
            assert question.point not in costs_on_the_map(question)
            kinds.add("another" if answer == "another" else question.answers.index(answer))
    assert kinds == {0, 1, "another"}


def test_a_corner_is_told_with_its_own_numbers():
    frames = told([(0, 0), (5, 0), (50, 0), (100, 0), (100, 50)])[1]
    assert "No point since P0, the best start, has been over ζ from it" in frames[2].sentence
    # From P0, the edges are asin(10/100) from east, and P4 is atan(50/100) from east.
    gap = math.hypot(100, 50) * math.sin(math.atan(0.5) - math.asin(0.1))
    assert frames[4].sentence == (
        f"P4 is {gap:.1f} m outside the cone of P0, the best start, so P4 extends P3, the point "
        f"before: a break, which makes 2 segments."
    )


def test_a_height_that_does_not_suit_is_named():
    track = trajviz.Track.planar([0, 50, 100], [0, 0, 0], columns={"elevation": [0, 9, 0]})
    frame = told(track)[1][2]
    assert frame.sentence.startswith("The height of P2 does not suit P0, the best start")


@pytest.mark.parametrize(
    ("track", "distance", "words"),
    [
        (TRACKS[1], None, "distance to the segment"),
        (TRACKS[1], "line", "distance to the segment"),
        (timed(TRACKS[1]), None, "distance in time"),
    ],
)
def test_a_run_is_described_as_it_truly_measured(track, distance, words):
    pages = FramePages(records.trace(track, ZETA, algorithm="beam", distance=distance))
    assert pages.settings()[-1] == words
    assert "endless line" not in {term.symbol for term in pages.run()["terms"]}


@pytest.mark.parametrize(
    ("sample", "zeta"), [("flight_florida", 0.5), ("hurricane_nadine_2012", 5e4)]
)
def test_a_wide_track_is_told_across_its_planes(sample, zeta):
    story, frames = told(trajviz.load_sample(sample)[0], zeta)
    assert any("too wide for one flat map" in frame.sentence for frame in frames)
    follow(story, frames)
    places = story.result.input_xy @ [1, 1j]
    for frame in frames:
        for check in frame.checks:
            if said := re.fullmatch(r"[\d.,]+ k?m (inside|outside)", check.working):
                area = area_of(cones_of(frame)[numbers_in(check.question)[0]])
                is_inside = area.distance(spot(places[frame.point])) < zeta * 1e-5
                assert is_inside == (said[1] == "inside")


def test_a_windowed_trace_gives_the_frames_of_a_whole_one():
    (ride,) = trajviz.load_sample("ride_ardennes")
    whole = story_of(records.trace(ride, ZETA, algorithm="beam", distance="time", within={}))
    windowed = story_of(trace_capped(ride, ZETA, algorithm="beam", distance="time"))
    assert windowed.opening_step() == whole.opening_step()
    for first in (WINDOW - 10, len(ride) - 10):
        assert windowed.frames(first, first + 20) == whole.frames(first, first + 20)
        assert windowed.questions(first, first + 20) == whole.questions(first, first + 20)
