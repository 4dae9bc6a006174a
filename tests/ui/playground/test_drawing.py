"""The playground's regions, and its copies of tracks."""

import numpy as np
import pytest
import records
import shapely

import trajviz
from trajviz.explain.operb.regions import regions
from trajviz.ui.playground.drawing import copy_of

ROLES = {"inactive": "inactive", "active": "active", "break": "break", "release": "break"}


def points_of(name):
    (track,) = trajviz.load_sample(name)
    return np.column_stack([track.x, track.y])


def first_look(points, **options):
    steps = trajviz.trace(points, 20, **options).to_frame()
    return steps[steps.point == len(points) - 1].iloc[0]


@pytest.mark.parametrize("distance", ["line", "segment"])
@pytest.mark.parametrize("algorithm", ["raw-operb", "operb-a"])
def test_a_point_placed_in_a_region_gets_that_verdict(algorithm, distance):
    options, points = {"algorithm": algorithm, "distance": distance}, points_of("running_example")
    result, random, met = records.simplify(points, 20, **options), np.random.default_rng(5), set()
    for point in (1, 3, 6, 7, 9):
        box = [*(points[point - 1] - 90), *(points[point - 1] + 90)]
        areas = [
            (role, shapely.make_valid(shapely.Polygon([(p.real, p.imag) for p in corners])))
            for role, corners, _ in regions(result, point, box).shapes
            if role != "region-edge"
        ]
        for place in points[point - 1] + random.normal(0, 25, (25, 2)).clip(-85, 85):
            look = first_look([*points[:point], place], **options)
            verdict = "absorbed" if look.absorbs else ROLES[look.verdict]
            near = {role for role, area in areas if area.dwithin(shapely.Point(place), 0.05)}
            assert f"region-{verdict}" in near
            assert len(near) == 1 or any(
                area.boundary.dwithin(shapely.Point(place), 0.05) for _, area in areas
            )
            met.add(verdict)
    assert met >= {"inactive", "active", "break"}


def test_a_copy_is_whole_if_small_and_otherwise_a_stretch_round_the_point():
    copy, point = copy_of(trajviz.load_sample("crossroads")[0], 4, 20, "Copy")
    assert (copy.tracks[0].x.tolist(), point) == (points_of("crossroads")[:, 0].tolist(), 4)
    (ride,) = trajviz.load_sample("ride_ardennes")
    copy, point = copy_of(ride, 500, 10, "Copy")
    plane = trajviz.simplify(ride).input_xy
    assert len(copy.tracks[0]) == 25
    assert copy.tracks[0].x[point] == pytest.approx(plane[500, 0] - plane[500 - point, 0], abs=0.1)
