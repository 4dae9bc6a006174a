"""What must hold for every registered algorithm, on any track."""

from itertools import product

import numpy as np
import paper
import pytest
import shapely
from measure import plane_errors
from numpy.testing import assert_array_equal
from shapes import (
    OPTIMIZATION_SETS,
    RULES,
    STREAMING,
    TRACKS,
    UNTIMED,
    ZETA,
    settings_of,
    wanders,
)

import trajviz
from trajviz.algorithms.registry import ALGORITHMS

each_distance = pytest.mark.parametrize("distance", RULES)
each_algorithm = pytest.mark.parametrize("algorithm", UNTIMED)


def assert_sound(points, zeta, distance, **options):
    result = trajviz.simplify(points, zeta, distance=distance, **options)
    points, kept = np.asarray(points, float), result.indices >= 0
    measure = ALGORITHMS[options["algorithm"]].rule_for(distance)
    errors = plane_errors(points, result.xy, result.segment_of, measure)
    assert errors.max() <= zeta * (1 + 1e-9), options
    assert (result.indices[0], result.indices[-1]) == (0, len(points) - 1), options
    assert (result.xy[kept] == points[result.indices[kept]]).all(), options
    assert (np.diff(result.indices[kept]) > 0).all(), options
    assert (np.diff(result.segment_of, prepend=0) >= 0).all(), options
    assert result.segment_of[-1] == max(len(result) - 2, 0), options
    return result


@each_algorithm
@each_distance
def test_every_point_is_within_zeta_of_its_own_segment_and_the_ends_are_kept(algorithm, distance):
    for options, points in product(settings_of(algorithm), TRACKS):
        assert_sound(points, ZETA, distance, **options)


@each_algorithm
@each_distance
@pytest.mark.parametrize("sample", ["mtb_obiszow", "ferry_ny"])
def test_the_bound_holds_on_real_tracks(algorithm, distance, sample):
    points = trajviz.simplify(trajviz.load_sample(sample)[0]).input_xy
    for options in settings_of(algorithm):
        assert_sound(points, 25, distance, **options)


@each_distance
@pytest.mark.parametrize("flip", [1, -1])
def test_the_bound_holds_where_the_papers_checks_alone_would_break_it(distance, flip):
    points = np.array([(0, 0), (148, -12), (225, 74), (518, 82), (493, 181)]) * (1.0, flip)
    assert paper.operb(points, 100, range(1, 6)) == [0, 4]
    assert plane_errors(points, points[[0, 4]], np.zeros(5, int), distance).max() > 101
    assert_sound(points, 100, distance, algorithm="operb")
    steps = trajviz.trace(points, 100, algorithm="operb", distance=distance).to_frame()
    assert list(steps.point[steps.failure == "sector"]) == [4]


@each_distance
def test_patching_never_adds_a_segment_and_each_patch_saves_one(distance):
    saved = 0
    for chosen, points in product(OPTIMIZATION_SETS, TRACKS):
        options = {"distance": distance, "optimizations": chosen}
        plain = trajviz.simplify(points, ZETA, algorithm="operb", **options)
        patched = trajviz.simplify(points, ZETA, algorithm="operb-a", **options)
        assert len(plain) - len(patched) == (patched.indices < 0).sum()
        saved += len(plain) - len(patched)
    assert saved > 0


@each_algorithm
@each_distance
def test_a_trace_leads_to_the_batch_result(algorithm, distance):
    for options, points in product(settings_of(algorithm), TRACKS):
        batch = trajviz.simplify(points, ZETA, distance=distance, **options)
        traced = trajviz.trace(points, ZETA, distance=distance, **options).result
        for field in ("xy", "indices", "segment_of"):
            assert np.array_equal(getattr(traced, field), getattr(batch, field)), options


@pytest.mark.parametrize("algorithm", STREAMING)
@each_distance
def test_a_stream_gives_the_batch_result_wherever_it_is_cut(algorithm, distance):
    rng = np.random.default_rng(0)
    for options, points in product(settings_of(algorithm), TRACKS):
        stream = trajviz.Stream(ZETA, distance=distance, **options)
        chunks = np.split(points, np.sort(rng.integers(0, len(points) + 1, 4)))
        streamed = np.vstack([*(stream.push(*chunk.T) for chunk in chunks), stream.close()])
        batch = trajviz.simplify(points, ZETA, distance=distance, **options)
        assert np.array_equal(streamed, batch.xy), options


@pytest.mark.parametrize("chosen", OPTIMIZATION_SETS, ids=str)
def test_operb_agrees_with_the_papers_formulas(chosen):
    for points in (track for seed in range(5) for track in wanders(seed)):
        result = trajviz.simplify(
            points, ZETA, algorithm="operb", distance="line", optimizations=chosen
        )
        assert list(result.indices) == paper.operb(points.tolist(), ZETA, chosen)


@pytest.mark.parametrize("algorithm", ["operb", "operb-a"])
def test_a_raw_form_is_the_algorithm_with_no_optimisations(algorithm):
    for points in TRACKS:
        raw = trajviz.simplify(points, ZETA, algorithm=f"raw-{algorithm}")
        bare = trajviz.simplify(points, ZETA, algorithm=algorithm, optimizations=())
        assert_array_equal(raw.xy, bare.xy)


def test_dp_by_segment_agrees_with_shapely():
    for points in (track for seed in range(20) for track in wanders(seed)):
        theirs = shapely.simplify(shapely.LineString(points), ZETA, preserve_topology=False)
        assert_array_equal(trajviz.simplify(points, ZETA, algorithm="dp").xy, theirs.coords)


SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]


@each_algorithm
@each_distance
@pytest.mark.parametrize(
    ("points", "vertices"),
    [
        pytest.param([(3, 4)], 1, id="one point"),
        pytest.param([(0, 0), (1, 1)], 2, id="two near points"),
        pytest.param([(0, 0), (500, 1)], 2, id="two far points"),
        pytest.param([(3, 4)] * 50, 2, id="all equal"),
        pytest.param([(0, 0)] * 3 + [(50, 0)] * 3 + [(100, 0)], 2, id="repeats"),
        pytest.param([(0, 0), (0, 100), (0, 100)], 2, id="a repeated last point"),
        pytest.param(SQUARE, 5, id="closed loop"),
        pytest.param(
            [(0, 0), *np.random.default_rng(0).uniform((99, -1), (101, 1), (3000, 2)), (200, 0)],
            2,
            id="long stop",
        ),
    ],
)
def test_a_degenerate_track_gets_the_plain_answer(algorithm, distance, points, vertices):
    assert len(assert_sound(points, ZETA, distance, algorithm=algorithm)) == vertices


@each_algorithm
@each_distance
def test_a_repeated_last_point_is_kept_once(algorithm, distance):
    rng = np.random.default_rng(0)
    for _ in range(500):
        points = 1000 + rng.normal(0, rng.choice([3, 10, 30]), (rng.integers(2, 12), 2)).cumsum(0)
        points = np.vstack([points, points[-1:].repeat(rng.integers(1, 4), axis=0)])
        result = assert_sound(points, ZETA, distance, algorithm=algorithm)
        assert result.xy[-2].tolist() != result.xy[-1].tolist()
