"""OPW, BQS, Sleeve and Optimal."""

from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from shapes import RULES, TRACKS, ZETA, grids, wanders

import trajviz
from trajviz.engine.simplifiers import simplify_capped
from trajviz.errors import TooMuchWork


def kept(points, algorithm, zeta=ZETA, **options):
    return trajviz.simplify(points, zeta, algorithm=algorithm, **options).indices


def test_opw_cuts_at_the_point_before_the_one_that_fails():
    # (20, 0) is 4.5 from the chord to (40, 9), and 11.9 from the chord to (50, 37).
    points = [(0, 0), (20, 0), (40, 9), (50, 37), (50, 60)]
    assert list(kept(points, "opw")) == [0, 2, 4]
    steps = trajviz.trace(points, ZETA, algorithm="opw").to_frame()
    assert list(steps.verdict) == ["accept", "accept", "break", "accept", "end"]
    assert list(steps.distances) == [0, 1, 2, 3, 3]


@pytest.mark.parametrize("distance", RULES)
def test_bqs_gives_exactly_opws_output(distance):
    made = [track for seed in range(25) for track in (*wanders(seed), *grids(seed))]
    real = [track for name in trajviz.sample_names() for track in trajviz.load_sample(name)]
    for track in (*TRACKS, *made, *real):
        for zeta in (ZETA, 4 * ZETA):
            theirs = kept(track, "opw", zeta, distance=distance)
            assert_array_equal(kept(track, "bqs", zeta, distance=distance), theirs)


def test_on_a_dead_straight_road_opws_work_is_quadratic_and_bqss_is_linear():
    road = np.arange(1001)[:, None] * (12.0, 16.0)
    opw, bqs = (trajviz.trace(road, ZETA, algorithm=name).to_frame() for name in ("opw", "bqs"))
    assert opw.distances.iloc[-1] == 999 * 1000 / 2
    assert bqs.distances.iloc[-1] <= 17 * 1000  # Two quadrants of up to 8 points, and the point.


def fewest_by_brute_force(points):
    """Try every subset of the inner points, smallest first, with Shapely measuring."""

    def fits(i, j):
        chord = shapely.LineString([points[i], points[j]])
        return (shapely.distance(chord, shapely.points(points[i:j])) <= ZETA * (1 + 1e-11)).all()

    last = len(points) - 1
    fitting = {pair for pair in combinations(range(last + 1), 2) if fits(*pair)}
    for size in range(last):
        for inner in combinations(range(1, last), size):
            if fitting.issuperset(pairwise((0, *inner, last))):
                return size + 1
    raise AssertionError("Keeping every point always fits.")


def test_optimal_equals_brute_force_on_small_inputs():
    for points in (t for seed in range(20) for t in (*wanders(seed, 11), *grids(seed, 11))):
        assert len(kept(points, "optimal")) - 1 == fewest_by_brute_force(points)


def test_optimal_is_never_beaten_and_sometimes_wins():
    real = [trajviz.load_sample(name)[0] for name in ("mtb_obiszow", "ferry_ny", "ride_ardennes")]
    wins = 0
    for track in (*TRACKS, *real):
        best_rival = min(len(kept(track, rival)) for rival in ("dp", "opw", "fbqs"))
        fewest = len(kept(track, "optimal"))
        assert fewest <= best_rival
        wins += fewest < best_rival
    assert wins > 10


def test_optimal_refuses_a_track_past_its_limit():
    with pytest.raises(trajviz.InputError, match=r"at most 50,000 points.*has 50,001"):
        kept(np.zeros((50_001, 2)), "optimal")


@pytest.mark.parametrize(
    ("name", "zeta", "sleeve", "authors_bqs"),
    [
        ("ride_ardennes", 10, 229, 262),
        ("ride_ardennes", 40, 108, 119),
        ("mtb_obiszow", 10, 222, 262),
        ("ferry_ny", 10, 619, 676),
        ("ferry_ny", 40, 402, 481),
        ("ships_ny_harbor", 40, 2161, None),
    ],
)
def test_sleeve_and_bqs_give_their_reference_counts(name, zeta, sleeve, authors_bqs):
    def segments(algorithm):
        return sum(len(kept(track, algorithm, zeta)) - 1 for track in trajviz.load_sample(name))

    assert_allclose(segments("sleeve"), sleeve, rtol=0.02)
    if authors_bqs:
        assert_allclose(segments("bqs"), authors_bqs, rtol=0.02)


def test_a_free_vertex_lies_on_the_sectors_edge_and_takes_the_furthest_points_time():
    # P1 allows up to 30° (asin 10/20). P2, at 100 and 33°, overlaps that but is itself outside.
    angle = np.radians(33)
    x, y = [0, 20, 100 * np.cos(angle), 0], [0, 0, 100 * np.sin(angle), 200]
    track = trajviz.Track.planar(x, y, time=[0, 10, 20, 30])
    result = trajviz.simplify(track, ZETA, algorithm="sleeve")
    assert list(result.indices) == [0, -1, 3]
    assert_allclose(result.xy[1], (100 * np.sqrt(3) / 2, 50))
    assert_array_equal(result.track.time, track.time[[0, 2, 3]])


@pytest.mark.parametrize("algorithm", ["opw", "optimal"])
def test_a_long_stop_is_given_up_on_when_the_caller_cannot_wait(algorithm):
    stop = np.random.default_rng(0).normal(500, 0.3, (20_000, 2))
    track = trajviz.Track.planar(*np.vstack([(0, 0), stop]).T)
    with pytest.raises(TooMuchWork, match="was stopped"):
        simplify_capped(track, ZETA, algorithm=algorithm)
    assert len(simplify_capped(track, ZETA, algorithm="fbqs")) == 2


def test_dps_worst_case_is_given_up_on_too():
    x = np.arange(20_000.0)
    zigzag = trajviz.Track.planar(x, (100 + x) * (-1) ** x)
    with pytest.raises(TooMuchWork, match="DP was stopped"):
        simplify_capped(zigzag, ZETA, algorithm="dp")
