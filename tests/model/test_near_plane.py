"""The closed form against PROJ's geodesics."""

import numpy as np
import pytest
from measure import GEOD

import trajviz
from trajviz.model.near_plane import NearPlane
from trajviz.model.projection import near_reach_for
from trajviz.model.track import plane_of

CENTRES = [(5, 0), (116.4, 39.9), (179.99, -60), (300, 80), (20, 89.9)]


def scatter(centre, radius, seed):
    rng, ones = np.random.default_rng(seed), np.ones(200)
    reach = radius * rng.uniform(0.5, 1, 200)
    return GEOD.fwd(centre[0] * ones, centre[1] * ones, rng.uniform(0, 360, 200), reach)[:2]


@pytest.mark.parametrize("zeta", [0.1, 10, 5000])
@pytest.mark.parametrize("centre", CENTRES)
def test_it_shrinks_nothing_and_its_lines_stay_near_the_geodesics(centre, zeta):
    plane, reach = NearPlane(*centre), near_reach_for(zeta)
    starts, ends = (scatter(centre, reach, seed) for seed in (1, 2))
    (x0, y0), (x1, y1) = plane(*starts), plane(*ends)
    assert GEOD.inv(*starts, *plane(x0, y0, inverse=True))[2].max() < 1e-7
    heading, _, length = GEOD.inv(*starts, *ends)
    assert (np.hypot(x1 - x0, y1 - y0) >= length - 1e-7).all()
    x, y = plane(*GEOD.fwd(*starts, heading, length / 2)[:2])
    aside = np.abs((x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)) / np.hypot(x1 - x0, y1 - y0)
    assert 0 < aside.max() <= 0.0042 * zeta


@pytest.mark.parametrize("centre", CENTRES)
def test_a_track_is_on_it_within_its_reach_and_on_projs_beyond(centre):
    track = trajviz.Track(*scatter(centre, 40_000, 3))
    plane = plane_of(track, 10)
    assert isinstance(near := plane.pieces[0].projection, NearPlane)
    assert np.abs(plane.xy - np.transpose(near(track.lon, track.lat))).max() < 1e-7
    assert not isinstance(plane_of(track, 0.1).pieces[0].projection, NearPlane)
    assert plane_of(track, 10) is plane


def test_the_far_side_of_the_earth_is_not_taken_for_near():
    track = trajviz.Track([0, 180, -179.99, 0.01], [0, 0.01, 0, 0])
    assert len(plane_of(track, 1e7).pieces) > 1
