import numpy as np
import pytest
import records
import shapely
from measure import GEOD, plane_errors
from shapes import UNTIMED

import trajviz
from trajviz.algorithms.contract import Algorithm
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.measure import metrics, nearest

# P2 overshoots the end of the one segment by (4, 3).
OVERSHOOT = [(0, 0), (5, 2), (14, 3), (10, 0)]
# The excursion to P1 is lost along its line. The last segment then passes 3 from it.
RETURN = [(0, 0), (100, 0), (50, 0), (50, 50), (103, 50), (103, -50)]
# The corner at (100, 0) falls between P2 and P3.
CORNER = [(0, 0), (40, 0), (80, 0), (100, 20), (100, 60), (100, 100)]


def by_line(points, zeta, algorithm="dp"):
    return records.simplify(points, zeta, algorithm=algorithm, distance="line")


def test_errors_measure_to_the_line_or_to_the_segment():
    result = by_line(OVERSHOOT, 4)
    assert metrics.errors(result, "line").tolist() == [0, 2, 3, 0]
    assert metrics.errors(result, "segment").tolist() == [0, 2, 5, 0]


def test_an_unknown_distance_is_quoted():
    with pytest.raises(trajviz.InputError, match="'chord'"):
        metrics.errors(by_line(OVERSHOOT, 4), "chord")


def test_a_deviation_is_to_the_nearest_segment_not_the_points_own():
    result = by_line(RETURN, 4, "fbqs")
    assert result.indices.tolist() == [0, 2, 3, 4, 5]
    assert metrics.errors(result, "segment").tolist() == [0, 50, 0, 0, 0, 0]
    assert metrics.deviations(result).tolist() == [0, 3, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("zeta", "expected"), [(4, [[], []]), (3 - 1e-12, [[], []]), (2.999, [[1], [3]])]
)
def test_a_stray_is_further_than_zeta_from_every_segment(zeta, expected):
    assert [part.tolist() for part in metrics.strays(by_line(RETURN, zeta, "fbqs"))] == expected


def test_a_patch_replaces_the_one_anomalous_segment_of_a_missed_corner():
    def counts(result):
        measures = metrics.segments, metrics.ratio, metrics.anomalous_segments, metrics.patches
        return [measure(result) for measure in measures]

    assert counts(by_line(CORNER, 2, "operb")) == [3, 3 / 6, 1, 0]
    assert counts(by_line(CORNER, 2, "operb-a")) == [2, 2 / 6, 0, 1]


def test_a_segment_between_neighbours_is_not_anomalous_if_it_carries_another_point():
    result = by_line([*CORNER[:4], (100.1, 20), *CORNER[4:]], 2, "operb")
    assert result.indices.tolist() == [0, 2, 3, 6]
    assert metrics.anomalous_segments(result) == 0


@pytest.mark.parametrize("points", [[(3, 4)], [(3, 4), (3, 4), (3, 4)]])
def test_a_track_that_never_moves_has_no_error(points):
    result = by_line(points, 1)
    assert metrics.deviations(result).tolist() == [0] * len(points)
    assert metrics.anomalous_segments(result) == len(metrics.strays(result)[0]) == 0


@pytest.mark.parametrize(("durations", "best"), [([9, 1], 9), ([0.003, 0.002, 0.001], 0.002)])
def test_run_time_is_the_best_of_the_runs_that_fit_its_budget(monkeypatch, durations, best):
    result, waits, spent = by_line(CORNER, 2), iter(durations), []

    def run(*arguments):
        spent.append(next(waits))
        return ALGORITHMS["dp"].run(*arguments)

    result.algorithm = Algorithm("slow", "Slow", run, "dp")
    monkeypatch.setattr(metrics, "perf_counter", lambda: sum(spent))
    assert metrics.run_time(result) == pytest.approx(best)


@pytest.mark.parametrize("algorithm", UNTIMED)
def test_a_tangled_walk_measures_as_it_does_in_shapely(algorithm):
    points = np.random.default_rng(5).normal(size=(3000, 2)).cumsum(axis=0)
    result = by_line(points, 2, algorithm)
    for distance in ("line", "segment"):
        expected = plane_errors(points, result.xy, result.segment_of, distance)
        assert metrics.errors(result, distance) == pytest.approx(expected, abs=1e-9)
    true = shapely.distance(shapely.points(points), shapely.LineString(result.xy))
    assert metrics.deviations(result) == pytest.approx(true, abs=1e-9)
    # Sleeve puts points at ζ exactly, which rounding may leave on either side.
    assert metrics.strays(result)[0].tolist() == np.flatnonzero(true > 2).tolist()


def test_a_long_search_can_be_stopped_on_the_way_and_finds_the_same_in_parts(monkeypatch):
    result = by_line(np.random.default_rng(5).normal(size=(3000, 2)).cumsum(axis=0), 2, "fbqs")
    whole, checks = metrics.strays(result), []
    monkeypatch.setattr(nearest, "_BETWEEN_CHECKS", 2)
    np.testing.assert_array_equal(metrics.strays(result, lambda: checks.append(1)), whole)
    searched = np.count_nonzero(metrics.errors(result, "segment") > 2)
    assert (len(checks), len(whole[0]) > 0) == (-(-searched // 2), True)
    assert len(checks) > 10


def test_the_nearest_segment_may_lie_on_another_piece_of_a_wide_track():
    # As RETURN, but by way of a point 60° east, and back along a meridian 0.003° from P1.
    lon = [0, 0.1, 0.05, 0.05, 20, 40, 60, 40, 20, 0.103, 0.103]
    lat = [0, 0, 0, 0.5, 10, 10, 10, 20, 20, 0.5, -0.5]
    result = by_line(trajviz.Track(lon, lat), 100, "fbqs")
    assert len(result.plane.pieces) > 2
    assert metrics.errors(result, "segment")[1] > 5000
    indices, distances = metrics.strays(result)
    assert indices.tolist() == [1]
    assert distances[0] == pytest.approx(GEOD.inv(0.1, 0, 0.103, 0)[2], rel=1e-3)


def timed(points, seconds, zeta, algorithm="dp"):
    times = np.datetime64("2020-01-01", "ns") + np.array(seconds, "timedelta64[s]")
    track = trajviz.Track.planar(*np.transpose(points), times)
    return metrics.synchronous_errors(by_line(track, zeta, algorithm))


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ([0, 1, 9, 10], [0, 5, 20, 0]),  # The output is at x = 10 and 90.
        ([0, "NaT", 9, 10], [0, np.nan, 20, 0]),
        ([0, 1, -5, 10], [0, 5, 70, 0]),  # Before its segment starts, the output waits there.
        ([7, 7, 7, 7], [0, 3, 0, 0]),  # With no duration, it is to the segment.
    ],
)
def test_a_synchronous_error_is_to_where_the_output_is_at_that_time(seconds, expected):
    errors = timed([(0, 0), (14, 3), (70, 0), (100, 0)], seconds, 5)
    assert errors == pytest.approx(expected, nan_ok=True)


def test_a_synchronous_error_follows_the_output_round_a_patch():
    # The patch point (100, 0) is reached at 10 s. So 8 s is at (80, 0), and 12 s at (100, 10).
    errors = timed(CORNER, [0, 4, 8, 12, 22, 30], 2, "operb-a")
    assert errors == pytest.approx([0, 0, 0, 10, 0, 0], abs=1e-6)


def test_there_is_no_synchronous_error_without_times_and_none_at_a_lone_point():
    assert metrics.synchronous_errors(by_line(CORNER, 2)) is None
    assert timed([(3, 4)], [0], 1).tolist() == [0]
