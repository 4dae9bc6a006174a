import numpy as np
import pytest
from shapes import UNTIMED

import trajviz
from trajviz import Track
from trajviz.api.zeta_for import zeta_for
from trajviz.engine.budget import points_allowed, search

PEAK = [(0, 0), (50, 30), (100, 0)]


def kept(tracks, zeta, **options):
    return sum(len(trajviz.simplify(track, zeta, **options)) for track in tracks)


def test_the_answer_is_the_height_of_the_point_that_must_go():
    assert zeta_for(PEAK, 2, algorithm="dp") == 30


def test_a_collection_shares_one_budget():
    tracks = [Track.planar([0, 50, 100], [0, height, 0]) for height in (3, 70, 20)]
    assert [zeta_for(tracks, most, algorithm="dp") for most in (8, 7, 6)] == [3, 20, 70]


@pytest.mark.parametrize("algorithm", UNTIMED)
@pytest.mark.parametrize("most", [2, 40, 300])
def test_the_answer_meets_the_budget_and_a_much_smaller_zeta_does_not(algorithm, most):
    tracks = trajviz.load_sample("mtb_obiszow")
    zeta = zeta_for(tracks, most, algorithm=algorithm)
    assert kept(tracks, zeta, algorithm=algorithm) <= most
    for smaller in zeta * np.linspace(0.3, 0.85, 12):
        assert kept(tracks, smaller, algorithm=algorithm) > most


def test_a_dip_just_below_the_crossing_is_found():
    def uneven(tracks, zeta, *_):
        return [range(2 if zeta >= 100 or 93.5 <= zeta <= 94.5 else 3)]

    assert 93.5 <= search([Track.planar(*np.transpose(PEAK))], 2, uneven, "dp", {}) <= 94.5


def test_the_options_reach_the_algorithm():
    there_and_back = [(0, 0), (300, 0), (100, 0)]
    assert zeta_for(there_and_back, 2, algorithm="dp") == 200
    assert zeta_for(there_and_back, 2, algorithm="dp", distance="line") < 0.001


@pytest.mark.parametrize("points", [PEAK, [(1, 1)], [(1, 1)] * 5])
def test_a_budget_that_anything_meets_gives_a_tiny_zeta(points):
    assert 0 < zeta_for(points, 1000) < 0.001


@pytest.mark.parametrize(
    ("tracks", "most", "complaint"),
    [
        (PEAK, 1, "Allow at least 2"),
        ([Track([0, 1], [0, 1])] * 3, 5, "3 tracks each keep .* Allow at least 6"),
        (Track(np.arange(0, 170, 10), np.zeros(17)), 2, "however large ζ is"),
        (PEAK, 2.5, "whole number.*2.5"),
        (PEAK, True, "whole number"),
    ],
)
def test_an_impossible_budget_says_what_is_possible(tracks, most, complaint):
    with pytest.raises(trajviz.InputError, match=complaint):
        zeta_for(tracks, most)


def test_a_share_is_rounded_down_exactly():
    assert [points_allowed(text, 100) for text in ("29%", " 29.9 % ", "100%")] == [29, 29, 100]


@pytest.mark.parametrize("text", ["", "few", "-5", "2.5", "101%", "1,5", "nan%"])
def test_a_budget_that_is_neither_a_count_nor_a_share_is_quoted(text):
    with pytest.raises(trajviz.InputError, match=f"got '{text}'"):
        points_allowed(text, 100)
