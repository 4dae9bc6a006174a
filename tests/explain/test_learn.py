"""Each claim that a chapter of Learn makes about its example."""

import cmath
import json
import math
import re
from itertools import pairwise

import numpy as np
import pytest
from sketches import by_the_library, distances, drawn, errors, looks_of_dp, xy

import trajviz
from trajviz.explain.learn.book import chapters
from trajviz.explain.learn.chapter import ZETA, Choice
from trajviz.plots.sketch import chapter_of, figure_of
from trajviz.plots.step_styles import LABELS, SHAPES


def sketch(number, moved=None, **values):
    return chapters()[number - 1].sketch(values, moved or {})


def live(figure, name):
    return float(re.match(r"[\d,.]+", figure.numbers[name])[0].replace(",", ""))


def test_1_the_counts_and_sizes_are_the_librarys_and_the_ride_stays_in_the_band(tmp_path):
    (sample,) = trajviz.load_sample("ride_ardennes")
    ride, figures = trajviz.Track(sample.lon, sample.lat), [sketch(1, zeta=z) for z in (5, 40)]
    for figure in figures:
        result = trajviz.simplify(ride, figure.band, algorithm="operb")
        assert (live(figure, "points"), live(figure, "kept")) == (8357, len(result))
        small = trajviz.Track(result.track.lon, result.track.lat)  # With the ride's columns.
        for name, written in (("before", ride), ("after", small)):
            trajviz.write(written, file := tmp_path / f"{name}-{figure.band}.csv")
            assert live(figure, name) == pytest.approx(file.stat().st_size / 1000, rel=0.01)
        (whole,) = chapters()[0].backdrop
        assert distances(whole.points, drawn(figure, "thin-output")[0]).max() <= figure.band
    assert [figure.feats for figure in figures] == [[], ["small"]]
    assert sketch(1, view=1).feats == ["close"]


def test_2_dp_reads_points_again_and_has_no_answer_before_the_last():
    figure = sketch(2)
    looks = looks_of_dp(drawn(figure, "track")[0])
    assert (len(looks), live(figure, "looks"), live(figure, "most")) == (
        12,
        looks.sum(),
        looks.max(),
    )
    assert [label.text for label in figure.labels if label.role == "count"] == [
        f"{n}×" for n in looks[1:-1]
    ]
    assert drawn(figure, "output") == [by_the_library(figure, "dp")]
    assert not any(drawn(sketch(2, moment=moment), "vertex") for moment in range(1, 13))


@pytest.mark.parametrize("place", [240 - 10j, 220 - 40j, 255 - 80j])
def test_2_the_last_point_moves_the_first_corner(place):
    before, after = sketch(2), sketch(2, {11: place})
    assert drawn(before, "output")[0][1] != drawn(after, "output")[0][1]
    assert (before.feats, after.feats) == ([], ["changed"])


@pytest.mark.parametrize("noise", [2j, -2j, 6j])
def test_3_a_little_noise_in_the_first_point_breaks_a_straight_road(noise):
    before, after = sketch(3), sketch(3, {1: 20 + noise})
    assert (live(before, "segments"), live(before, "aim"), before.feats) == (1, 0, [])
    assert live(after, "segments") == len(drawn(after, "output")[0]) - 1 > 1
    assert live(after, "aim") == pytest.approx(abs(math.degrees(cmath.phase(20 + noise))), abs=0.5)
    assert after.feats == ["early"]
    assert after.is_wrong_way


def test_4_turning_all_the_way_passes_every_check_and_loses_points():
    wrong, right = sketch(4), sketch(4, turn=1)
    start, *points = drawn(wrong, "track")[0]
    for aim, point in pairwise(points):
        assert abs(((point - start) / (aim - start)).imag * abs(aim - start)) < ZETA / 2
    assert wrong.sentence.startswith("Every check passed, yet")
    assert live(wrong, "wrong") == pytest.approx(errors(wrong).max(), abs=0.05) == 35.3
    assert len(drawn(wrong, "lost")) == (errors(wrong) > ZETA).sum() > 5

    assert drawn(right, "output") == [by_the_library(right, "raw-operb")]
    assert len(drawn(right, "output")[0]) > 2
    assert live(right, "right") == pytest.approx(errors(right).max(), abs=0.05)
    assert (wrong.is_wrong_way, right.is_wrong_way, drawn(right, "lost")) == (True, False, [])


@pytest.mark.parametrize(("out", "share"), [(30, 1 / 3), (100, 1 / 10)])
def test_4_operb_turns_a_third_at_30_m_and_a_tenth_at_100(out, share):
    place = cmath.rect(out, 0.05)
    steps = trajviz.trace(xy([0, out - 10, place]), ZETA, algorithm="raw-operb").to_frame()
    assert math.atan2(steps.new_uy[2], steps.new_ux[2]) == pytest.approx(0.05 * share, rel=0.01)


def test_5_a_stop_drags_l_round_unless_there_are_zones():
    wrong, right = sketch(5), sketch(5, view=1)
    assert live(wrong, "wrong") == pytest.approx(errors(wrong).max(), abs=0.05)
    assert live(right, "right") == pytest.approx(errors(right).max(), abs=0.05)
    assert errors(right).max() < ZETA < errors(wrong).max() / 2
    assert drawn(right, "output") == [by_the_library(right, "raw-operb")]
    moves = [int(re.search(r"moved (\d+)", figure.sentence)[1]) for figure in (wrong, right)]
    assert moves[0] > 200 > 20 > moves[1]
    reaches = [abs(tip) for start, tip in drawn(right, "fan") if start == 0]
    assert min(np.diff(reaches)) >= ZETA / 2 - 1e-9


def test_5_and_6_a_turn_is_about_one_over_j_squared_and_all_later_ones_one_over_j():
    points = drawn(sketch(6), "track")[0]
    steps = trajviz.trace(xy(points), ZETA, algorithm="raw-operb").to_frame()
    moves = steps[(steps.verdict == "active") & (steps.zone > 0)]
    turns = np.arctan2(moves.new_uy, moves.new_ux) - np.arctan2(moves.uy, moves.ux)
    assert list(turns * moves.new_zone**2) == pytest.approx([1] * 9, abs=0.02)
    j, n = moves.zone.iloc[0], moves.new_zone.iloc[-1]
    assert turns.sum() < 1 / j - 1 / n
    assert 0.8 / j < cmath.phase(points[-1]) < 1 / j


def test_5_the_dashed_ring_parts_inactive_from_active():
    ring = abs(drawn(sketch(5, view=2), "threshold")[0][0])
    feats = [sketch(5, {5: cmath.rect(ring + by, 0.1)}, view=2).feats for by in (-0.1, 0.1)]
    assert feats == [["inactive"], ["active"]]


def test_6_the_worst_case_uses_nearly_both_halves_of_zeta():
    figure = sketch(6)
    assert drawn(figure, "output") == [by_the_library(figure, "raw-operb")]
    assert live(figure, "then") == abs(drawn(figure, "track")[0][2].imag) == 9.9
    assert live(figure, "now") == pytest.approx(errors(figure)[2], abs=0.05)
    assert 0.9 * ZETA < errors(figure).max() <= ZETA


def test_6_later_points_cost_a_passed_point_at_most_half_of_zeta():
    random, costs = np.random.default_rng(3), []
    for _ in range(200):
        radii = 30 + random.exponential(12, 12).cumsum()
        track = xy([0, 30, *radii * np.exp(1j * (random.uniform(-4, 9, 12) / radii).cumsum())])
        trace = trajviz.trace(track, ZETA, algorithm="raw-operb")
        end, steps = trace.result.indices[1], trace.to_frame()
        passed = steps[(steps.point < end) & (steps.verdict == "active") & (steps.zone > 0)]
        final = distances(track[passed.point] @ [1, 1j], [0, track[end] @ [1, 1j]])
        costs += list(final - passed.offset.abs())
    assert ZETA / 4 < max(costs) <= ZETA / 2


def test_6_each_label_stands_in_its_region():
    labels = [label for label in sketch(6, view=1).labels if label.role.startswith("region")]
    feats = [sketch(6, {5: label.at}, view=1).feats for label in labels]
    assert feats == [[label.text.removeprefix("here: ")] for label in labels]
    assert len(labels) == 3


def test_7_a_patch_saves_a_segment_and_is_refused_in_two_ways():
    figure = sketch(7)
    assert (live(figure, "plain"), live(figure, "patched"), figure.feats) == (3, 2, [])
    assert drawn(figure, "output") == [by_the_library(figure, "raw-operb-a")]
    assert (
        errors(figure).max()
        <= distances(drawn(figure, "track")[0], by_the_library(figure, "raw-operb")).max() + 1e-9
    )
    for refused, feat in ((sketch(7, gamma=95), "sharp"), (sketch(7, {4: 165 - 40j}), "place")):
        assert feat in refused.feats
        assert refused.numbers["plain"] == refused.numbers["patched"]
        assert drawn(refused, "no-patch")
    assert sketch(7, gamma=85).feats == []


@pytest.mark.parametrize("number", range(1, 6))
def test_8_each_refinement_alone_saves_a_segment(number):
    figure = sketch(8, which=number - 1)
    off, on = (by_the_library(figure, "operb", optimizations=chosen) for chosen in ([], [number]))
    assert (live(figure, "off"), live(figure, "on")) == (len(off) - 1, len(on) - 1)
    assert len(on) < len(off)
    assert distances(drawn(figure, "track")[0], on).max() <= ZETA


def test_9_an_out_and_back_vanishes_unless_measured_to_the_segment():
    paper, mended = sketch(9), sketch(9, mended=1)
    assert live(paper, "lost") == pytest.approx(errors(paper).max(), abs=0.5)
    assert errors(mended).max() <= ZETA < errors(paper).max() / 5
    assert (len(drawn(paper, "lost")) > 3, drawn(mended, "lost")) == (True, [])


def test_9_a_patch_lies_far_off_the_flight_unless_limited():
    figures = sketch(9, case=1), sketch(9, case=1, mended=1)
    off = [distances(drawn(f, "output")[0], drawn(f, "track")[0]).max() for f in figures]
    assert live(figures[0], "far") == pytest.approx(off[0], abs=0.5)
    assert off[1] <= ZETA < off[0] / 50
    assert all(errors(figure).max() <= ZETA for figure in figures)


def test_9_a_stop_is_lost_unless_measured_in_time():
    seconds, late = np.array([0, 5, 10, *range(610, 645, 5)]), []
    for figure in (sketch(9, case=2), sketch(9, case=2, mended=1)):
        (track,), (output,) = drawn(figure, "track"), drawn(figure, "output")
        there = np.interp(seconds, seconds[[track.index(at) for at in output]], output)
        late.append(np.abs(there - track).max())
    assert live(figure, "late") == pytest.approx(late[0], abs=0.5)
    assert late[1] <= ZETA < late[0] / 5


def test_10_two_segments_can_be_reached():
    start, end = sketch(10), sketch(10, zeta=100)
    assert drawn(start, "output") == [by_the_library(start, "operb-a", 10)]
    assert (start.feats, end.feats) == ([], ["two"])


@pytest.mark.parametrize("place", range(10))
def test_a_chapter_draws_wherever_its_points_are_dragged(place):
    chapter, random = chapters()[place], np.random.default_rng(place)
    about = chapter_of(chapter)
    words = about["words"] | about["figure"]["numbers"] | about["figure"]["claims"]
    assert "{" not in " ".join(chapter.text).format(**words).format(**words)
    for _ in range(60):
        values = {
            c.name: random.integers(len(c.options))
            if isinstance(c, Choice)
            else random.uniform(c.low, c.high)
            for c in chapter.controls
        }
        points, movable, (low, high) = chapter.example(values)
        anywhere = [complex(*at) for at in random.uniform(*xy([low, high]), (9, 2))]
        chosen = random.choice(movable, 3) if movable else []
        moved = {i: complex(random.choice([*anywhere, *points[:9]])) for i in chosen}
        figure = figure_of(chapter, values, moved)
        json.dumps(figure, allow_nan=False)
        assert figure["caption"]
        assert {shape["role"] for shape in figure["shapes"]} <= set(SHAPES)
        assert {label["role"] for label in figure["labels"]} <= set(LABELS)
