"""ζ is metres on the ellipsoid, anywhere, and however many planes a track needs."""

import math

import numpy as np
import pyproj
import pytest
from measure import GEOD, ground_errors
from numpy.testing import assert_array_equal
from shapes import UNTIMED

import trajviz
from trajviz.model.track import plane_of


def journey(lon, lat, azimuth, length, noise, count=200):
    """Fixes scattered about one geodesic."""
    rng = np.random.default_rng(0)
    ones = np.ones(count)
    lon, lat, _ = GEOD.fwd(lon * ones, lat * ones, azimuth * ones, np.linspace(0, length, count))
    return trajviz.Track(
        *GEOD.fwd(lon, lat, rng.uniform(0, 360, count), rng.normal(0, noise, count))[:2]
    )


def with_outlier(track):
    return trajviz.Track(np.insert(track.lon, 90, -100), np.insert(track.lat, 90, -40))


ANTIMERIDIAN = journey(179.95, -17, 80, 10_000, 12)
TRACKS = {
    "Beijing": (journey(116.4, 39.9, 30, 10_000, 12), 10),
    "78°N": (journey(15, 78, 100, 10_000, 12), 10),
    "over the pole": (journey(0, 89.95, 0, 10_000, 12), 10),
    "antimeridian": (ANTIMERIDIAN, 10),
    "longitudes to 360": (trajviz.Track(ANTIMERIDIAN.lon % 360, ANTIMERIDIAN.lat), 10),
    "10,000 km, fine": (journey(-0.5, 51.5, 35, 1e7, 8), 10),
    "10,000 km, coarse": (journey(-0.5, 51.5, 35, 1e7, 4000), 5000),
    "round the world": (journey(10, 5, 60, 4.1e7, 400), 500),
    "outlier": (with_outlier(journey(116.4, 39.9, 30, 10_000, 12)), 10),
    "hurricane": (trajviz.load_sample("hurricane_nadine_2012")[0], 50_000),
    "flight": (trajviz.load_sample("flight_florida")[0], 500),
}


@pytest.mark.parametrize("algorithm", UNTIMED)
@pytest.mark.parametrize("place", TRACKS)
def test_the_bound_holds_on_the_ground_and_kept_points_are_exact(algorithm, place):
    track, zeta = TRACKS[place]
    result = trajviz.simplify(track, zeta, algorithm=algorithm)
    assert ground_errors(track, result.track, result.segment_of).max() <= 1.005 * zeta
    assert (result.indices[0], result.indices[-1]) == (0, len(track) - 1)
    kept = result.indices >= 0
    assert result.track.lon[kept].tobytes() == track.lon[result.indices[kept]].tobytes()
    assert result.track.lat[kept].tobytes() == track.lat[result.indices[kept]].tobytes()


@pytest.mark.parametrize("lat", [0, 40, 78, -89.9])
@pytest.mark.parametrize("azimuth", [0, 50, 90])
def test_zeta_is_neither_more_nor_less_than_metres(lat, azimuth):
    for aside, vertices in ((9.99, 2), (10.01, 3)):
        fixes = GEOD.fwd([20] * 3, [lat] * 3, np.add([0, 90, 180], azimuth), [900, aside, 900])
        assert len(trajviz.simplify(trajviz.Track(*fixes[:2]), 10, algorithm="dp")) == vertices


def test_no_patch_point_is_placed_beyond_the_planes_reach():
    # Out and back along nearly parallel legs, which meet thousands of kilometres away.
    plane = pyproj.Proj(proj="gnom", lon_0=0, lat_0=45, ellps="WGS84")
    along = np.array([-50e3, 0, 50e3, 50e3, 0, -50e3])
    aside = np.repeat([1, -1], 3) * (20e3 - along / 200)
    track = trajviz.Track(*plane(along + aside, along - aside, inverse=True))
    result = trajviz.simplify(track, 10, gamma_m=0, max_patch=math.inf)
    on_a_plane = trajviz.simplify(result.input_xy, 10, gamma_m=0, max_patch=math.inf)
    assert np.abs(on_a_plane.xy).max() > 1e6 > np.abs(result.xy).max()
    assert ground_errors(track, result.track, result.segment_of).max() <= 10.05


@pytest.mark.parametrize("algorithm", ["beam", "operb-a"])
def test_a_track_in_pieces_is_traced_as_one(algorithm):
    track, zeta = TRACKS["10,000 km, fine"]
    assert len(plane_of(track, zeta).pieces) > 1
    traced = trajviz.trace(track, zeta, algorithm=algorithm)
    assert_array_equal(traced.result.xy, trajviz.simplify(track, zeta, algorithm=algorithm).xy)
    steps = traced.to_frame()
    assert set(steps.point) == set(range(len(track)))
    assert steps.point.is_monotonic_increasing
    assert steps.emitted.is_monotonic_increasing
    assert steps.emitted.iloc[-1] == len(traced.result)


@pytest.mark.parametrize("algorithm", ["beam", "operb-a"])
def test_a_result_does_not_depend_on_the_zetas_tried_before(algorithm):
    fresh, used = (journey(-0.5, 51.5, 35, 3e6, 8) for _ in range(2))
    trajviz.simplify(used, 50_000, algorithm=algorithm)
    assert_array_equal(
        *(trajviz.simplify(one, 10, algorithm=algorithm).xy for one in (used, fresh))
    )


def test_patch_points_follow_a_track_whose_longitudes_run_to_360():
    result = trajviz.simplify(
        TRACKS["longitudes to 360"][0], 10, algorithm="operb-a", max_patch=math.inf
    )
    assert result.track.lon[result.indices < 0].max() > 180
    assert result.track.lon.min() > 179
