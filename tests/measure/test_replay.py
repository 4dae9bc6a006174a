import numpy as np
import pytest
import records
from shapes import STREAMING, UNTIMED, timed

import trajviz
from trajviz.algorithms.one_pass import OnePass
from trajviz.measure.replay import MOST_STOPS, progress, stops_of

WALK = np.random.default_rng(5).normal(2, 9, (150, 2)).cumsum(axis=0)


def replayed(data, name, zeta=10):
    result = records.simplify(data, zeta, algorithm=name)
    return result, progress(result, stops_of(len(result.input_xy)))


@pytest.mark.parametrize("name", STREAMING)
def test_a_one_pass_algorithm_has_output_what_its_stream_has_returned(name):
    _, counts = replayed(WALK, name)
    stream = trajviz.Stream(10, algorithm=name)
    returned = np.cumsum([len(stream.push(x, y)) for x, y in WALK])
    returned[-1] += len(stream.close())
    assert counts.vertices.tolist() == returned.tolist()
    steps = trajviz.trace(WALK, 10, algorithm=name).to_frame()
    assert counts.distances.tolist() == steps.groupby("point").distances.max().tolist()


def test_lazy_output_lags_until_the_patch_is_settled():
    (track,) = trajviz.load_sample("crossroads")
    (_, eager), (_, lazy) = (replayed(track, name, 20) for name in ("raw-operb", "raw-operb-a"))
    assert (eager.vertices[6], lazy.vertices[6]) == (3, 1)


@pytest.mark.parametrize("name", ["opw", "bqs", "optimal"])
def test_one_that_looks_back_has_done_what_it_would_on_the_points_so_far(name):
    _, counts = replayed(WALK, name)
    shorter = [records.simplify(WALK[:k], 10, algorithm=name) for k in range(1, len(WALK))]
    assert counts.distances[:-1].tolist() == [result.distances for result in shorter]
    settled = [0 if name == "optimal" else max(len(result) - 1, 1) for result in shorter]
    assert counts.vertices[:-1].tolist() == settled


def test_dp_does_nothing_before_the_last_point():
    result, counts = replayed(WALK, "dp")
    assert counts.vertices.tolist() == [0] * 149 + [len(result)]
    assert counts.distances.tolist() == [0] * 149 + [result.distances]


@pytest.mark.parametrize("name", UNTIMED)
@pytest.mark.parametrize("points", [1, 2, 3, 150])
def test_fewer_stops_give_the_same_counts_and_the_last_is_the_result(name, points):
    result, every = replayed(WALK[:points], name)
    stops = stops_of(points, most=7)
    assert np.array_equal(progress(result, stops), np.array(every)[:, stops - 1])
    assert (every.vertices[-1], every.distances[-1]) == (len(result), result.distances)


@pytest.mark.parametrize("name", ["operb", "operb-a", "fbqs", "opw"])
def test_counts_carry_on_across_the_planes_of_a_wide_track(name):
    lat = np.random.default_rng(1).normal(0, 0.02, 300).cumsum()
    track = trajviz.Track(np.linspace(-80, 80, 300), lat)
    result, counts = replayed(track, name, 2000)
    assert len(result.plane.pieces) > 2
    steps = trajviz.trace(track, 2000, algorithm=name).to_frame()
    by_point = steps.groupby("point").distances.max().reindex(range(300), fill_value=0)
    assert counts.distances.tolist() == by_point.tolist()
    for piece in result.plane.pieces[:-1]:  # A seam is a vertex, and all before it is out.
        assert result.indices[counts.vertices[piece.last] - 1] == piece.last


def test_a_long_track_has_few_stops_and_no_trace_is_recorded(monkeypatch):
    points = np.random.default_rng(2).normal(1, 4, (100_000, 2)).cumsum(axis=0)
    result, stops = records.simplify(points, 10, algorithm="fbqs"), stops_of(len(points))
    assert (len(np.unique(stops)), stops[0], stops[-1]) == (MOST_STOPS, 1, 100_000)
    advance, calls = OnePass.advance, []

    def spy(self, state, points, closing, record):
        calls.append((len(points), record))
        return advance(self, state, points, closing, record)

    monkeypatch.setattr(OnePass, "advance", spy)
    counts = progress(result, stops)
    assert set(calls) == {(1, False), (50, False), (51, False)}
    stream = trajviz.Stream(10, algorithm="fbqs")
    assert counts.vertices[1234] == len(stream.push(*points[: stops[1234]].T))


@pytest.mark.parametrize("name", ["cised-s", "cised-w"])
def test_a_timed_algorithm_has_output_what_its_stream_has_returned(name):
    track, stream = timed(WALK), trajviz.Stream(10, algorithm=name)
    returned = np.cumsum([len(stream.push(*fix)) for fix in zip(*WALK.T, track.time, strict=True)])
    returned[-1] += len(stream.close())
    assert replayed(track, name)[1].vertices.tolist() == returned.tolist()
