"""`max_interval` and `max_length`, in one call and in a stream."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from measure import GEOD, plane_errors, timed_errors
from shapes import TRACKS, timed

import trajviz
from trajviz import GeoStream, InputError, Stream, Track
from trajviz.algorithms.registry import ALGORITHMS

LIMITS = [{"max_interval": 12}, {"max_length": 45}, {"max_interval": 30, "max_length": 90}]
STREAMING = [name for name, entry in ALGORITHMS.items() if entry.stream]


def assert_no_gap(track, small, max_interval=np.inf, max_length=np.inf):
    """A longer gap must be that between two fixes in a row."""

    def gaps(one):
        seconds = np.diff(one.time) / np.timedelta64(1, "s")
        if one.is_planar:
            return seconds, np.hypot(np.diff(one.x), np.diff(one.y))
        return seconds, GEOD.inv(one.x[:-1], one.y[:-1], one.x[1:], one.y[1:])[2]

    def hops(one):
        rows = list(zip(one.x.tolist(), one.y.tolist(), one.time.tolist(), strict=True))
        return list(pairwise(rows))

    (seconds, metres), own, found = gaps(small), set(hops(track)), hops(small)
    for k in np.flatnonzero((seconds > max_interval + 1e-6) | (metres > max_length * 1.0001)):
        assert found[k] in own, (k, seconds[k], metres[k])


@pytest.mark.parametrize("limits", LIMITS, ids=str)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_gap_is_longer_and_the_bound_still_holds(algorithm, limits):
    for seed, points in enumerate(TRACKS):
        track = timed(points, seed)
        for distance in {"segment", "time"} & {*ALGORITHMS[algorithm].rules}:
            result = trajviz.simplify(track, 10, algorithm=algorithm, distance=distance, **limits)
            assert_no_gap(track, small := result.track, **limits)
            errors = (
                timed_errors(track, small, result.segment_of)
                if distance == "time"
                else plane_errors(points, result.xy, result.segment_of, distance)
            )
            assert errors.max() <= 10 * (1 + 1e-6)


def test_a_straight_road_is_cut_as_seldom_as_will_do():
    track = Track.planar(np.arange(101.0) * 10, np.zeros(101), np.arange(101))
    assert trajviz.simplify(track, max_interval=30).indices.tolist() == [0, 30, 60, 90, 100]
    assert trajviz.simplify(track, max_length=459).indices.tolist() == [0, 45, 90, 100]
    assert trajviz.simplify(track, max_length=1000, max_interval=100).indices.tolist() == [0, 100]
    assert len(trajviz.simplify(track, max_length=1)) == 101
    assert trajviz.simplify(
        np.column_stack([track.x, track.y]), max_length=500
    ).indices.tolist() == [0, 50, 100]


@pytest.mark.parametrize(
    ("name", "zeta", "limits"),
    [
        ("ferry_ny", 40, {"max_interval": 200, "max_length": 300}),
        ("ride_ardennes", 50, {"max_interval": 60}),
        ("hurricane_nadine_2012", 5e4, {"max_length": 3e5}),
    ],
)
@pytest.mark.parametrize("algorithm", ["beam", "operb-a"])
def test_on_the_ground_and_in_every_call(name, zeta, limits, algorithm):
    shape = {"distance": "segment", "within": {}}
    options = {"algorithm": algorithm, **shape, **limits}
    (track,) = trajviz.load_sample(name)
    result = trajviz.simplify(track, zeta, **options)
    traced = trajviz.trace(track, zeta, **options)
    assert (
        len(trajviz.simplify(track, zeta, algorithm=algorithm, **shape)) < len(result) < len(track)
    )
    assert_no_gap(track, result.track, **limits)
    assert traced.result.xy.tolist() == result.xy.tolist()
    frame = pd.DataFrame({"lon": track.lon, "lat": track.lat, "time": track.time})
    assert trajviz.simplify(frame, zeta, **options).xy.tolist() == result.xy.tolist()
    row = trajviz.compare(track, zeta, algorithms=[algorithm], **limits).iloc[0]
    assert row["segments"] == len(result) - 1
    found = trajviz.zeta_for(track, len(result) + 5, **options)
    assert len(trajviz.simplify(track, found, **options)) <= len(result) + 5


@pytest.mark.parametrize("limits", LIMITS, ids=str)
@pytest.mark.parametrize("algorithm", STREAMING)
@pytest.mark.slow
def test_a_stream_keeps_the_gaps_and_is_never_silent_for_longer(algorithm, limits):
    for seed, points in enumerate(TRACKS[:11]):
        track = Track(*(points.T / 111_000), timed(points, seed).time)
        stream, found, heard = GeoStream(10, algorithm=algorithm, **limits), [], track.time[0]
        for lon, lat, time in zip(track.lon, track.lat, track.time, strict=True):
            found.append(stream.push(lon, lat, time))
            heard = time if len(found[-1]) else heard
            assert (time - heard) / np.timedelta64(1, "s") <= limits.get("max_interval", np.inf)
        small = np.concatenate([*found, stream.close()])
        assert_no_gap(track, Track(small["lon"], small["lat"], small["time"]), **limits)
        whole = GeoStream(10, algorithm=algorithm, **limits)
        at_once = [whole.push(track.lon, track.lat, track.time), whole.close()]
        assert np.concatenate(at_once).tolist() == small.tolist()


def test_a_parked_device_that_reports_each_second_speaks_each_minute():
    stream = Stream(max_interval=60)
    assert [t for t in range(200) if len(stream.push(0, 0, t))] == [0, 60, 120, 180]


@pytest.mark.filterwarnings("ignore:A fix is earlier")
@pytest.mark.parametrize("seed", range(8))
def test_a_clock_that_jumps_does_not_lift_the_limit(seed):
    """It is set back, or forward, for good or for one fix. A fix comes each second throughout."""
    rng, seconds = np.random.default_rng(seed), 1.7e9 + np.arange(600.0)
    for at in rng.integers(1, 300, 3):
        seconds[at : rng.choice([at + 1, 600])] += rng.choice([-1, 1]) * rng.choice([3600, 1e7])
    stream, track = Stream(max_interval=60), Track.planar(np.arange(600), np.zeros(600), seconds)
    heard = [n for n, time in enumerate(seconds) if len(stream.push(n, 0, time))]
    for kept in (heard, trajviz.simplify(track, max_interval=60).indices):
        assert np.diff([*kept, 599]).max() <= 63  # A step back counts as no time.
        assert len(kept) < 30


@pytest.mark.parametrize("bad", [0, -1, np.nan, "soon", True])
@pytest.mark.parametrize("name", ["max_interval", "max_length"])
def test_a_bad_limit_is_named(name, bad):
    with pytest.raises(InputError, match=f"{name} must be a positive number"):
        trajviz.simplify(timed(TRACKS[0]), **{name: bad})


def test_an_interval_needs_times():
    with pytest.raises(InputError, match="needs times"):
        trajviz.simplify(TRACKS[0], max_interval=5)
    with pytest.raises(InputError, match="max_interval needs a time for every fix"):
        GeoStream(max_interval=5).push(1, 2)
