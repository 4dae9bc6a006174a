"""Beam keeps every promise of the default on any track, in few points, and streams them."""

import pickle

import numpy as np
import ordinary_tracks
import pandas as pd
import pytest
from default_promises import assert_promises, errors_of
from dirty_tracks import dirty_track
from measure import GEOD

import trajviz

SEEDS = range(300)
each_surface = pytest.mark.parametrize("planar", [True, False], ids=["plane", "ground"])
REAL = [
    "ride_ardennes",
    "mtb_obiszow",
    "car_denver",
    "ferry_ny",
    "ships_ny_harbor",
    "flight_florida",
    "hurricane_nadine_2012",
]


def kept_of(track, zeta=10, **options):
    return trajviz.simplify(track, zeta, **options).indices


@each_surface
def test_every_promise_holds_with_repeated_missing_and_backward_times(planar):
    dropped = 0
    for seed in SEEDS:
        track = dirty_track(seed, planar=planar)
        kept = kept_of(track)
        assert_promises(track, kept, 10)
        assert_promises(track, kept_of(track, distance="segment"), 10, in_time=False)
        dropped += len(track) - len(kept)
    assert dropped > 0.3 * 120 * len(SEEDS)


def test_the_checks_catch_a_bound_on_shape_alone():
    (ride,) = trajviz.load_sample("ride_ardennes")
    errors = errors_of(ride, kept_of(ride, algorithm="dp"))
    assert errors["shape"] <= 10 < errors["time"]
    assert errors["elevation"] > 2
    there_and_back = trajviz.Track.planar([0, 900, 100, 1000], [0, 0, 0, 0])
    assert errors_of(there_and_back, np.array([0, 3]))["turn"] == 800


@pytest.mark.parametrize("zeta", [0.5, 10, 3000])
@pytest.mark.parametrize("sample", REAL)
def test_every_promise_holds_on_real_tracks(sample, zeta):
    for track in trajviz.load_sample(sample):
        assert_promises(track, kept_of(track, zeta), zeta)


@pytest.mark.parametrize("metres_a_second", [3, 30, 250])
def test_time_holds_on_the_ground_along_segments_as_long_as_a_plane(metres_a_second):
    """The fixes swing to the very edge of ζ along the way, so the plane's stretch would show."""
    along = np.arange(0, 9e5, 500)
    swing = 9.5 * np.sin(along / 3e4)
    lon, lat, _ = GEOD.fwd(0 * along, 0 * along + 60, 0 * along + 70, along + swing)
    track = trajviz.Track(lon, lat, 1.7e9 + along / metres_a_second)
    kept = kept_of(track)
    assert errors_of(track, kept)["time"] <= 10.01
    assert len(kept) < 25


@pytest.mark.parametrize("zeta", [1, 10, 500])
def test_shape_holds_on_the_ground_along_segments_as_long_as_a_plane(zeta):
    """Each fix is a hair over ζ from a geodesic, on the side to which a plane's line might bend."""
    rng, along = np.random.default_rng(0), np.linspace(0, 4e5 * (zeta / 10) ** (1 / 3), 41)
    for _ in range(150):
        lat, way = rng.uniform(-70, 70), rng.uniform(0, 360)
        lon, lat, back = GEOD.fwd(0 * along, 0 * along + lat, 0 * along + way, along)
        aside = np.zeros(41)
        aside[rng.integers(1, 40)] = rng.choice([-1.002, 1.002]) * zeta
        lon, lat, _ = GEOD.fwd(lon, lat, back + 90, aside)
        # The first fix lies to one side, so that the geodesic does not go through the centre.
        first = GEOD.fwd(lon[20], lat[20], way + rng.uniform(0, 360), along[-1] / 4)
        track = trajviz.Track([first[0], *lon], [first[1], *lat])
        kept = kept_of(track, zeta)
        assert errors_of(track, kept)["shape"] <= zeta * 1.0005
        assert len(kept) < 12


@pytest.mark.parametrize("scale", [1e-12, 1, 1e60])
def test_the_scale_of_a_plane_changes_no_promise(scale):
    track = dirty_track(1, planar=True)
    scaled = trajviz.Track.planar(track.x * scale, track.y * scale, track.time)
    assert_promises(scaled, kept_of(scaled, 10 * scale), 10 * scale)
    assert len(kept_of(scaled, 10 * scale)) == len(kept_of(track, within={}))


def test_a_zeta_below_the_rounding_keeps_the_bound():
    rng = np.random.default_rng(0)
    for length in (1e4, 1e6, 1e8, 1e45):
        x, y = np.linspace(0, length, 200), rng.normal(0, 1, 200)
        for time in (None, np.arange(200)):
            track = trajviz.Track.planar(x, y, time)
            assert np.abs(y - np.interp(x, x[kept := kept_of(track, 1)], y[kept])).max() <= 1


def test_several_values_are_bounded_beside_the_heights():
    rng = np.random.default_rng(3)
    track = dirty_track(7)
    columns = {name: rng.normal(0, 1, len(track)).cumsum() for name in ("elevation", "hr", "watts")}
    track = trajviz.Track(track.lon, track.lat, np.arange(len(track)), columns=columns)
    for distance in (None, "segment"):
        kept = kept_of(track, 500, distance=distance, within={"hr": 2, "watts": 3})
        within = {"elevation": 100, "hr": 2, "watts": 3}
        assert_promises(track, kept, 500, in_time=distance is None, within=within)
        assert 2 < len(kept) < len(track) / 2


@pytest.mark.parametrize("step", [10, 1000], ids=["dense", "only its ends"])
@pytest.mark.parametrize("has_times", [True, False])
def test_a_road_driven_twenty_times_is_not_one_drive(step, has_times):
    x = np.abs((np.arange(0, 40_001, step) + 1000) % 2000 - 1000)
    track = trajviz.Track.planar(x, 0 * x, np.arange(len(x)) if has_times else None)
    kept = kept_of(track)
    assert len(kept) == 41
    assert np.abs(np.diff(x[kept])).sum() >= 40 * 980


def test_a_stop_with_no_times_may_end_short_of_its_furthest_fix():
    assert kept_of([(0, 0), (15, 0), (12, 0)]).tolist() == [0, 2]
    assert kept_of([(0, 0), (15, 0), (4, 0)]).tolist() == [0, 1, 2]


@pytest.mark.parametrize("gradient", [0.1, 0.3, 1.5])
def test_a_steep_path_with_no_times_takes_no_more_points_than_dp(gradient):
    x, y = trajviz.simplify(ordinary_tracks.road(3000), algorithm="dp")[0].input_xy.T
    track = trajviz.Track.planar(x, y, columns={"elevation": gradient * x})
    kept = kept_of(track)
    assert_promises(track, kept, 10)
    assert len(kept) <= len(kept_of(track, algorithm="dp", within={"elevation": 2}))


def test_one_missing_time_costs_no_point():
    seconds = np.arange(100.0)
    seconds[50] = np.nan
    assert kept_of(trajviz.Track.planar(np.arange(100), np.zeros(100), seconds)).tolist() == [0, 99]


def test_both_fixes_are_kept_where_the_clock_steps_back():
    seconds = np.r_[100:150, 0:50]
    track = trajviz.Track.planar(np.arange(100), np.zeros(100), seconds)
    assert kept_of(track).tolist() == [0, 49, 50, 99]


def tracks_of(name):
    if name in REAL:
        return trajviz.load_sample(name)
    return getattr(ordinary_tracks, name)(10_000, 7)


def points_kept(tracks, algorithm, distance):
    results = trajviz.simplify(tracks, 10, algorithm=algorithm, distance=distance, within={})
    return sum(map(len, results))


@pytest.mark.parametrize(("distance", "limit"), [("time", 1.05), ("segment", 1.08)])
@pytest.mark.parametrize(
    "name",
    ["ride_ardennes", "ferry_ny", "ships_ny_harbor", "road", "virtual_laps", "short_trips"],
)
def test_it_comes_within_a_few_percent_of_optimal_and_beats_dp(name, distance, limit):
    tracks = tracks_of(name)
    beam, optimal, dp = (points_kept(tracks, one, distance) for one in ("beam", "optimal", "dp"))
    assert beam <= limit * optimal
    assert beam <= (0.8 if name == "ride_ardennes" else 1.01) * dp


@pytest.mark.parametrize("shape", ["commute", "virtual_laps", "parked"])
def test_the_work_for_a_fix_is_bounded(shape):
    changes = trajviz.simplify(getattr(ordinary_tracks, shape)(20_000), 10).changes()
    assert 1 <= changes.distances_per_point <= 8


def streamed(track, rng, **options):
    """The positions, when it is pushed in parts of every size, and pickled between them."""
    stream = (trajviz.Stream if track.is_planar else trajviz.GeoStream)(10, **options)
    heights = track.columns["elevation"].to_numpy() if "elevation" in track.columns else None
    found, done = [], 0
    while done < len(track):
        size = rng.choice([1, 1, 3, 40])
        part = done if size == 1 else slice(done, done + size)
        rest = [None if values is None else values[part] for values in (track.time, heights)]
        found.append(stream.push(track.x[part], track.y[part], *rest))
        stream = pickle.loads(pickle.dumps(stream)) if rng.random() < 0.1 else stream
        done += size
    rows = np.concatenate([*found, stream.close()])
    return rows if track.is_planar else np.column_stack([rows["lon"], rows["lat"]])


@each_surface
@pytest.mark.filterwarnings("ignore:A fix is earlier")
@pytest.mark.parametrize(
    "options",
    [{}, {"distance": "segment"}, {"within": {}}, {"max_length": 90}, {"max_interval": 20}],
    ids=str,
)
def test_a_stream_keeps_the_points_that_a_batch_keeps(planar, options):
    rng = np.random.default_rng(0)
    for seed in SEEDS[:80]:
        track = dirty_track(seed, planar=planar)
        if "max_interval" in options and (track.time is None or np.isnat(track.time).any()):
            continue
        small = trajviz.simplify(track, 10, **options).track
        assert np.array_equal(streamed(track, rng, **options), np.c_[small.x, small.y]), seed


@pytest.mark.parametrize("sample", ["ride_ardennes", "flight_florida", "hurricane_nadine_2012"])
def test_a_real_stream_keeps_the_points_that_a_batch_keeps(sample):
    (track,) = trajviz.load_sample(sample)
    small = trajviz.simplify(track, 10).track
    assert np.array_equal(streamed(track, np.random.default_rng(0)), np.c_[small.x, small.y])


def test_a_stream_holds_back_at_most_four_vertices():
    (ride,) = trajviz.load_sample("ride_ardennes")
    stream, held = trajviz.GeoStream(10), set()
    for first in range(0, len(ride), 97):
        stream.push(*(values[first : first + 97] for values in (ride.lon, ride.lat, ride.time)))
        held.add(len(pickle.loads(pickle.dumps(stream)).close()))
    assert max(held) == 4


@pytest.mark.filterwarnings("ignore:A fix is earlier")
def test_a_frame_of_many_tracks_gives_what_each_gives_alone():
    tracks = [dirty_track(seed) for seed in range(60)]
    frames = [
        pd.DataFrame({"track_id": number, "lon": one.lon, "lat": one.lat, "time": one.time}).join(
            one.columns
        )
        for number, one in enumerate(tracks)
        if one.time is None or pd.Series(one.time).dropna().is_monotonic_increasing
    ]
    frame = pd.concat(frames, ignore_index=True).astype({"time": "M8[ns]"})
    together = trajviz.simplify(frame, 10)
    assert len(together) == len(frames) > 20
    one_by_one = trajviz.simplify(frame, 10, max_length=1e9)  # A limit has them run apart.
    assert [one.indices.tolist() for one in together] == [
        one.indices.tolist() for one in one_by_one
    ]


def test_gaps_and_pins_hold_beside_the_other_promises():
    (ride,) = trajviz.load_sample("ride_ardennes")
    kept = kept_of(ride, max_interval=45, max_length=200, keep=[17, 950])
    assert_promises(ride, kept, 10)
    assert {17, 950} <= set(kept)
    spans = np.diff(kept) > 1
    assert np.diff(ride.time[kept])[spans].max() <= np.timedelta64(45, "s")
    assert np.array(GEOD.line_lengths(ride.lon[kept], ride.lat[kept]))[spans].max() <= 200
