"""What a simplification changed."""

import math

import numpy as np
import pyproj
import pytest
import shapely
from measure import GEOD, distances_to_track, value_errors
from shapes import SLEEVE_STRAYS

import trajviz
from trajviz import Track

CORNER = [(0, 0), (40, 0), (80, 0), (100, 20), (100, 60), (100, 100)]
NEEDS_MORE = ["climb_change", "max_elevation_error", "stopped_seconds", "stopped_seconds_before"]


def furthest_along(track, small):
    """Samples along each geodesic of an output, and then ever closer round the furthest few."""
    way, _, length = GEOD.inv(small.lon[:-1], small.lat[:-1], small.lon[1:], small.lat[1:])
    plane = pyproj.Proj(proj="gnom", lon_0=track.lon.mean(), lat_0=track.lat.mean(), ellps="WGS84")
    line = shapely.LineString(np.column_stack(plane(track.lon, track.lat)))
    low, high = np.zeros(len(way)), length
    for _ in range(3):
        along = np.linspace(low, high, 17, axis=1)
        starts = (values.repeat(17) for values in (small.lon[:-1], small.lat[:-1], way))
        lon, lat, _ = GEOD.fwd(*starts, along.ravel())
        far = shapely.distance(shapely.points(*plane(lon, lat)), line).reshape(along.shape)
        best, step = along[np.arange(len(way)), far.argmax(axis=1)], (high - low) / 16
        low, high = np.maximum(best - step, 0), np.minimum(best + step, length)
    return distances_to_track(track, lon[[far.argmax()]], lat[[far.argmax()]])[0]


@pytest.mark.parametrize("algorithm", ["operb-a", "sleeve", "cised-w"])
@pytest.mark.parametrize("sample", ["flight_florida", "ships_ny_harbor"])
def test_the_excursion_and_the_length_are_as_on_the_ellipsoid(sample, algorithm):
    tracks = trajviz.load_sample(sample)[:12]
    results = trajviz.simplify(tracks, algorithm=algorithm)
    far = [furthest_along(track, r.track) for track, r in zip(tracks, results, strict=True)]
    lengths = [
        sum(GEOD.line_length(t.lon, t.lat) for t in each)
        for each in (tracks, [result.track for result in results])
    ]
    changes = results.changes()
    assert changes.max_excursion == pytest.approx(max(far), rel=0.005)
    assert changes.length_change == pytest.approx(lengths[1] / lengths[0] - 1, abs=1e-4)
    row = trajviz.compare(tracks, algorithms=algorithm).iloc[0]
    assert changes.to_dict() == pytest.approx(row[changes.index].to_dict(), nan_ok=True)


def test_an_excursion_is_to_the_nearest_pass_even_on_another_plane():
    lon, lat = np.transpose(CORNER) / 1e3
    once = (
        trajviz.simplify(Track(lon, lat), algorithm="operb-a", max_patch=math.inf)
        .changes()
        .max_excursion
    )
    again = Track([*lon, 20, 40, 20, 0.101, 0.101], [*lat, 10, 10, 20, 0.5, -0.5])
    assert once > 1500
    # The furthest place is as far from the corner's diagonal as from the later pass.
    between = 0.021 * 111_320 / (1 + np.sqrt(2))
    assert trajviz.simplify(
        again, algorithm="operb-a", max_patch=math.inf
    ).changes().max_excursion == pytest.approx(between, rel=0.005)


def test_a_result_says_unasked_how_far_it_leaves_the_track():
    (flight,) = trajviz.load_sample("flight_florida")
    for given in (flight, [flight]):
        found = trajviz.simplify(given, algorithm="operb-a", max_patch=math.inf)
        assert "3,160 m off the track, which max_patch= limits>" in repr(found)
    assert repr(trajviz.simplify(flight, max_patch=10)).endswith("344 points to 338>")
    assert "a made point is 10.4 off" in repr(trajviz.simplify(SLEEVE_STRAYS, algorithm="sleeve"))


def test_what_cannot_be_measured_is_missing():
    changes = trajviz.simplify(CORNER, 2, algorithm="operb-a", max_patch=math.inf).changes()
    assert changes[NEEDS_MORE].isna().all()
    assert changes.max_excursion == pytest.approx(np.hypot(10, 10))
    backwards = Track.planar(*np.transpose(CORNER), time=[0, 9, 5, 20, 30, 40])
    assert np.isnan(trajviz.simplify(backwards).changes().stopped_seconds_before)


def commute(noise=0.0):
    """A straight road at 5 m/s, with a ten-minute stop half way, on top of a hill of 200 m."""
    rng = np.random.default_rng(0)
    x = np.r_[np.arange(400), np.full(600, 400), np.arange(400, 801)] * 5.0
    heights = 200 - np.abs(x - 2000) / 10 + rng.normal(0, noise / 4, len(x))
    x, y = x + rng.normal(0, noise, len(x)), rng.normal(0, noise, len(x))
    return Track.planar(x, y, np.arange(len(x)), columns={"elevation": heights})


def test_a_stop_and_a_hill_that_vanish_are_reported_and_can_be_kept():
    lost = trajviz.simplify(commute(), algorithm="operb-a").changes()
    assert lost[NEEDS_MORE].tolist() == [-1, 200, 0, 606]  # 3 s at each end are within 15 m.
    kept = trajviz.simplify(
        commute(), algorithm="dp", distance="time", within={"elevation": 2}
    ).changes()
    assert kept[NEEDS_MORE].tolist() == pytest.approx([0, 0, 600, 606], abs=1e-9)


def test_jitter_is_neither_climb_nor_movement():
    changes = trajviz.simplify(commute(2), distance="time", within={"elevation": 2}).changes()
    assert changes.stopped_seconds_before == pytest.approx(600, abs=15)
    assert changes.stopped_seconds == pytest.approx(600, abs=15)
    assert abs(changes.climb_change) < 0.02


def test_turning_back_at_speed_is_no_stop():
    x = 500 - np.abs(np.arange(-100, 101)) * 5.0
    assert (
        trajviz.simplify(Track.planar(x, 0 * x, np.arange(201))).changes().stopped_seconds_before
        == 0
    )


@pytest.mark.parametrize(
    ("options", "is_timed"),
    [
        ({}, True),
        ({"distance": "segment", "within": {"elevation": 1}}, False),
        ({"algorithm": "operb-a"}, False),
        ({"algorithm": "dp", "distance": "time"}, True),
        ({"algorithm": "cised-s"}, True),
    ],
)
def test_the_error_in_height_is_as_within_measures_it(options, is_timed):
    (ride,) = trajviz.load_sample("ride_ardennes")
    result = trajviz.simplify(ride, **options)
    errors = value_errors(
        ride, result.track, result.segment_of, result.indices, "elevation", timed=is_timed
    )
    assert result.changes().max_elevation_error == pytest.approx(errors.max(), rel=1e-3)
