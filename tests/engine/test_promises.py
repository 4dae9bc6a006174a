"""Each promise holds, alone and with others, by a checker that shares no code with the kernels."""

import warnings
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from measure import (
    GEOD,
    distances_to_track,
    ground_errors,
    plane_errors,
    timed_errors,
    value_errors,
)
from shapes import TRACKS, ZETA, with_clock

import trajviz
from trajviz import InputError, Track
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.model.track import plane_of

TIMED = [name for name, entry in ALGORITHMS.items() if "time" in entry.rules]
WITHIN = {"elevation": 2.0, "hr": 8}


def columns_for(count, seed):
    """Heights that wander, with gaps at the ends and in between; a pulse; laps."""
    rng = np.random.default_rng(seed)
    heights = 100 + rng.normal(0, 1, count).cumsum()
    heights[rng.random(count) < 0.1 * (seed % 3)] = np.nan
    heights[: seed % 4] = heights[count - seed % 5 :] = np.nan
    heights[count // 2] = 100
    pulse = (120 + rng.normal(0, 3, count).cumsum()).astype(int)
    return {"elevation": heights, "hr": pulse, "lap": np.arange(count) // 37}


def on_a_plane(points, seed):
    """With a long stop in the middle."""
    points = np.insert(points, [len(points) // 2] * 30 * (seed % 2), points[len(points) // 2], 0)
    return Track.planar(*points.T, with_clock(points, seed), columns=columns_for(len(points), seed))


def voyage(lon, lat, azimuth, length, noise, seed, count=400):
    """Along one geodesic: at a steady speed, but for a stop and some repeated times."""
    rng, ones = np.random.default_rng(seed), np.ones(count)
    gaps = 60.0 * (rng.random(count) > 0.05)
    moved = (gaps * (np.abs(np.arange(count) - count / 4) > 10)).cumsum()
    lon, lat, _ = GEOD.fwd(lon * ones, lat * ones, azimuth * ones, length * moved / moved[-1])
    lon, lat, _ = GEOD.fwd(lon, lat, rng.uniform(0, 360, count), rng.normal(0, noise, count))
    return Track(lon, lat, 1.7e9 + gaps.cumsum(), columns=columns_for(count, seed))


PLANAR = [on_a_plane(points, seed) for seed, points in enumerate(TRACKS[:11] + TRACKS[-5:])]
GROUND = {
    "a town": voyage(116.4, 39.9, 30, 8_000, 6, 0),
    "over the pole": voyage(0, 89.95, 0, 10_000, 6, 1),
    "across 180°": voyage(179.95, -17, 80, 10_000, 6, 2),
    "one wide plane": voyage(5, 50, 70, 420_000, 1, 3),
    "several planes": voyage(-0.5, 51.5, 35, 3e6, 1, 4),
}


def assert_kept(track, algorithm, **promises):
    result = trajviz.simplify(
        track, ZETA, algorithm=algorithm, **{"distance": "segment", **promises}
    )
    small, own, slack = result.track, result.segment_of, 1 + (1e-9 if track.is_planar else 0.005)
    is_timed = ALGORITHMS[algorithm].rule_for(promises.get("distance", "segment")) == "time"
    if is_timed:
        errors = timed_errors(track, small, own)
    elif track.is_planar:
        errors = plane_errors(result.input_xy, result.xy, own, "segment")
    else:
        errors = ground_errors(track, small, own)
    assert errors.max() <= ZETA * slack, promises
    assert (result.indices[0], result.indices[-1]) == (0, len(track) - 1)
    assert (np.diff(result.indices[result.indices >= 0]) > 0).all()
    assert (np.diff(small.time) >= np.timedelta64(0, "s")).all()
    assert ALGORITHMS[algorithm].makes_points or (result.indices >= 0).all()
    for column, tolerance in promises.get("within", {}).items():
        errors = value_errors(track, small, own, result.indices, column, timed=is_timed)
        assert errors.max(initial=0) <= tolerance * slack, (column, promises)
    if "keep" in promises:
        laps = np.flatnonzero(np.diff(track.columns.lap))
        assert {*laps, *(laps + 1)} <= set(result.indices)
    if "max_patch" in promises and ALGORITHMS[algorithm].patches:
        made = result.indices < 0
        far = distances_to_track(track, small.x[made], small.y[made])
        assert far.max(initial=0) <= promises["max_patch"] * slack
    return result


def promises_of(algorithm):
    """Every combination that it can keep."""
    entry, each = ALGORITHMS[algorithm], [{"keep": "lap"}]
    each += [{"distance": "time"}] * ("time" in entry.rules and not entry.needs_times)
    each += [{"within": WITHIN}] * ("within" in entry.options) + [{"max_patch": 6}] * entry.patches
    chosen = (some for size in range(len(each) + 1) for some in combinations(each, size))
    return [{key: value for one in some for key, value in one.items()} for some in chosen]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_promises_hold_on_the_plane(algorithm):
    for track, promises in product(PLANAR, promises_of(algorithm)):
        assert_kept(track, algorithm, **promises)


@pytest.mark.parametrize("algorithm", ["operb-a", "sleeve", *TIMED])
@pytest.mark.parametrize("place", GROUND)
def test_promises_hold_on_the_ellipsoid(algorithm, place):
    assert (len(plane_of(GROUND[place], ZETA).pieces) > 1) == (place == "several planes")
    for promises in promises_of(algorithm):
        assert_kept(GROUND[place], algorithm, **promises)


@pytest.mark.parametrize("algorithm", TIMED)
def test_a_speed_that_is_steady_only_on_the_plane_is_not_taken_for_steady(algorithm):
    steady = np.linspace(-200e3, 200e3, 201)
    lon = np.degrees(np.arctan(steady / 6_378_137))
    track = Track(lon, 0 * lon, np.arange(201) * 10.0)
    ends = Track(lon[[0, -1]], [0, 0], track.time[[0, -1]])
    assert timed_errors(track, ends, np.zeros(201, int)).max() > 2 * ZETA
    assert len(assert_kept(track, algorithm, distance="time")) < 20


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_trace_and_a_collection_give_what_one_call_gives(algorithm):
    for promises in promises_of(algorithm):
        options = {"algorithm": algorithm, **promises}
        for track, result in zip(PLANAR, trajviz.simplify(PLANAR, **options), strict=True):
            traced = trajviz.trace(track, **options)
            assert traced.result.xy.tolist() == result.xy.tolist()
            assert traced.result.segment_of.tolist() == result.segment_of.tolist()
            assert traced.to_frame().emitted.iloc[-1] == len(result)


@pytest.mark.parametrize(
    ("sample", "zeta", "counts"),
    [
        ("ride_ardennes", 10, [403, 389, 275]),
        ("ride_ardennes", 40, [172, 170, 128]),
        ("ferry_ny", 10, [771, 791, 728]),
        ("ferry_ny", 40, [595, 627, 505]),
        ("ships_ny_harbor", 10, [5541, 5848, 5060]),
        ("ships_ny_harbor", 40, [3869, 4144, 3213]),
    ],
)
def test_the_samples_give_the_reference_counts(sample, zeta, counts):
    tracks = trajviz.load_sample(sample)
    found = [
        sum(len(r) - 1 for r in trajviz.simplify(tracks, zeta, algorithm=name, distance="time"))
        for name in ("dp", "cised-s", "cised-w")
    ]
    assert found == pytest.approx(counts, rel=0.03)
    assert sample != "ride_ardennes" or found[2] < 0.8 * found[0]


def test_dp_in_time_keeps_what_movingpandas_td_tr_keeps():
    with warnings.catch_warnings(action="ignore"):
        import movingpandas

    for seed, points in enumerate(TRACKS[1:4]):
        times = pd.to_datetime(np.random.default_rng(seed).integers(1, 9, 120).cumsum(), unit="s")
        frame = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "t": times, "n": range(120)})
        whole = movingpandas.Trajectory(frame, 1, t="t", x="x", y="y", crs="EPSG:32631")
        theirs = movingpandas.TopDownTimeRatioGeneralizer(whole).generalize(ZETA)
        ours = trajviz.simplify(
            Track.planar(*points.T, times), ZETA, algorithm="dp", distance="time"
        )
        assert ours.indices.tolist() == theirs.df.n.tolist()


def test_optimal_in_time_is_the_fewest_possible():
    for seed, points in enumerate(TRACKS[:11]):
        x, y, times = *points[:25].T, with_clock(points[:25], seed)
        fewest = [0] + [99] * 24
        for first, last in combinations(range(25), 2):
            part, ends = slice(first, last + 1), [first, last]
            piece, chord = (Track.planar(x[i], y[i], times[i]) for i in (part, ends))
            if timed_errors(piece, chord, np.zeros(len(piece), int)).max() <= ZETA:
                fewest[last] = min(fewest[last], fewest[first] + 1)
        found = trajviz.simplify(Track.planar(x, y, times), algorithm="optimal", distance="time")
        assert len(found) - 1 == fewest[-1]


ROAD = Track.planar(
    [0, 100, 200, 200, 300, 400],
    [0] * 6,
    time=[0, 10, 20, 620, 630, 640],
    name="road",
    columns={
        "ele": [0, 100, 200, 200, 100, 0],
        "mode": ["bus", "bus", None, None, "walk", "walk"],
        "named": pd.array([False, None, False, True, False, False], "boolean"),
    },
)


@pytest.mark.parametrize(
    ("promises", "kept", "by"),
    [
        ({}, [0, 5], "operb-a"),
        ({"distance": "time"}, [0, 2, 3, 5], "dp"),
        ({"within": {"elevation": 2}}, [0, 2, 5], "dp"),
        ({"within": {"ele": 200}}, [0, 5], "dp"),
        ({"keep": [4, 1, 1]}, [0, 1, 4, 5], "operb-a"),
        ({"keep": np.arange(6) == 3}, [0, 3, 5], "operb-a"),
        ({"keep": []}, [0, 5], "operb-a"),
        ({"keep": "named"}, [0, 3, 5], "operb-a"),
        ({"keep": "mode"}, [0, 1, 2, 3, 4, 5], "operb-a"),
    ],
)
def test_a_straight_road_keeps_its_stop_its_hill_and_its_marks_when_asked(promises, kept, by):
    shape = {"distance": "segment", "within": {}}
    assert trajviz.simplify(ROAD, algorithm=by, **promises).indices.tolist() == kept
    if promises == {"within": {"ele": 200}}:  # Beam leaves room for rounding, and so passes no tie.
        promises = {"within": {"ele": 200.01}}
    beam = trajviz.simplify(ROAD, **shape | promises).indices
    assert ROAD.x[beam].tolist() == ROAD.x[kept].tolist()  # Either fix of the stop will do.


def test_heights_that_begin_late_are_not_made_into_a_slope():
    heights = np.r_[np.zeros(4), np.linspace(1700, 1720, 96)]
    walk = np.column_stack([np.arange(100.0) * 2, np.zeros(100), heights])
    assert trajviz.simplify(walk, within={"elevation": 2}).indices.tolist() == [0, 3, 4, 99]
    walk[:4, 2] = walk[-9:, 2] = np.nan
    assert trajviz.simplify(walk, within={"elevation": 2}).indices.tolist() == [0, 4, 90, 99]


def test_a_patch_is_refused_just_past_its_limit():
    corner = [(0, 0), (40, 0), (80, 0), (100, 20), (100, 60), (100, 100)]
    assert [len(trajviz.simplify(corner, 2, max_patch=far)) for far in (14.15, 14.14)] == [3, 4]


def test_keep_counts_a_data_frames_own_rows():
    frame = pd.DataFrame({"x": np.arange(12) * 100.0, "y": 0.0, "id": list("ab") * 6})
    frame["time"] = pd.to_datetime(np.arange(12), unit="s")
    frame = frame.iloc[np.random.default_rng(0).permutation(12)]
    for keep in (frame.x.isin([400, 700]), np.flatnonzero(frame.x.isin([400, 700]))):
        small = trajviz.simplify(frame, x="x", y="y", track_id="id", keep=keep).to_frame()
        assert sorted(small.x) == [0, 100, 400, 700, 1000, 1100]


def test_a_budget_is_met_with_every_promise():
    (ride,) = trajviz.load_sample("ride_ardennes")
    promises = {"distance": "time", "within": {"elevation": 8}, "keep": [17, 950]}
    result = trajviz.simplify(ride, trajviz.zeta_for(ride, 120, **promises), **promises)
    assert 100 < len(result) <= 120
    assert {17, 950} <= set(result.indices)


def retimed(times):
    return Track.planar(ROAD.x, ROAD.y, np.array(times, "M8[s]"), "road")


def zeta_for(track, **promises):
    return trajviz.zeta_for(track, 100, **promises)


@pytest.mark.parametrize("call", [trajviz.simplify, trajviz.trace, trajviz.compare, zeta_for])
@pytest.mark.parametrize(
    ("track", "promises", "message"),
    [
        ([(0, 0), (99, 99)], {"distance": "time"}, "has no times.*measure to the segment"),
        (ROAD, {"within": {"hr": 2}}, "no column 'hr'.*Choose 'ele'"),
        (ROAD, {"within": {"mode": 2}}, "'mode' is not numbers"),
        ([(0, 0), (99, 99)], {"within": {"elevation": 2}}, "no column 'elevation'"),
        ([(0, 0, np.nan), (99, 99, np.nan)], {"within": {"elevation": 2}}, "has no values"),
        (ROAD, {"within": {"ele": 0}}, "positive.*'ele'.*got 0"),
        (ROAD, {"within": 2}, "each column its tolerance.*got 2"),
        (ROAD, {"keep": [2, 6]}, "index 6.*Use 0 to 5"),
        (ROAD, {"keep": [-1]}, "index -1"),
        (ROAD, {"keep": [True, False]}, "mask of 2 values, for 6 points"),
        (ROAD, {"keep": [1.5]}, r"indices such as.*\[1.5\]"),
        (ROAD, {"keep": "lap"}, "no column 'lap'.*'ele', 'mode' or 'named'"),
        (ROAD, {"max_patch": -1}, "max_patch.*got -1"),
    ],
)
def test_a_promise_that_cannot_be_kept_names_the_cause(call, track, promises, message):
    with pytest.raises(InputError, match=message):
        call(track, **promises)


@pytest.mark.parametrize("call", [trajviz.simplify, trajviz.trace, trajviz.compare, zeta_for])
@pytest.mark.parametrize(
    ("track", "message"),
    [
        (retimed([0, 1, "NaT", 3, 4, 5]), "fix 2 of track 'road' has none"),
        (retimed([0, 1, 9, 3, 9, 9]), "backwards: fix 3 is 6 s.*Sort"),
    ],
)
def test_a_clock_that_only_beam_can_take_is_refused_with_the_cause(call, track, message):
    named = {} if call is trajviz.compare else {"algorithm": "dp"}
    with pytest.raises(InputError, match=message):
        call(track, distance="time", **named)


@pytest.mark.parametrize(
    ("promises", "message"),
    [
        (
            {"distance": "time"},
            "OPERB-A cannot.*time. Choose beam, dp, opw, optimal, cised-s, cised-w, squish-e or de",
        ),
        ({"distance": "time", "within": {"ele": 2}}, "Choose beam, dp or opw"),
    ],
)
def test_an_algorithm_that_was_named_and_cannot_names_those_that_can(promises, message):
    with pytest.raises(InputError, match=message):
        trajviz.simplify(ROAD, algorithm="operb-a", **promises)
    table = trajviz.compare(ROAD, algorithms=["operb-a", "dp"], **promises)
    assert table.problem.str.contains(message).tolist() == [True, False]
    assert table.kept_points[1] == 4


def test_indices_cannot_say_which_track_and_a_budget_must_hold_the_pins():
    with pytest.raises(InputError, match="which of 2 tracks"):
        trajviz.simplify([ROAD, ROAD], keep=[1])
    with pytest.raises(InputError, match=r"4 fixes must stay.*Allow at least 4"):
        trajviz.zeta_for(ROAD, 3, keep=[1, 2])
    with pytest.raises(InputError, match="at least 3, or allow a larger tolerance"):
        trajviz.zeta_for(ROAD, 2, distance="segment", within={"ele": 1})
