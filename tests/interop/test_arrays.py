"""Arrays and Shapely lines: in a CRS, with heights, and in degrees by mistake."""

import warnings

import numpy as np
import pyproj
import pytest
import shapely
from paper_options import OPERB_A

import trajviz
from trajviz import InputError

(RIDE,) = trajviz.load_sample("ride_ardennes")
DEGREES = np.column_stack([RIDE.lon, RIDE.lat])
CORNER = np.array([(0, 0, 1), (40, 0, 2), (80, 0, 3), (100, 20, 5), (100, 60, 6), (100, 100, 7.0)])


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, shapely.LineString])
def test_degrees_with_their_crs_give_what_the_track_gives(form):
    result, expected = (
        trajviz.simplify(form(DEGREES), crs="EPSG:4326", **OPERB_A),
        trajviz.simplify(RIDE, **OPERB_A),
    )
    assert result.indices.tolist() == expected.indices.tolist()
    assert result.to_numpy().tolist() == DEGREES[result.indices].tolist()
    assert result.to_geodataframe().crs == "EPSG:4326"
    assert (
        trajviz.compare(
            form(DEGREES), algorithms="operb-a", crs=4326, max_patch=np.inf
        ).kept_points[0]
        == 370
    )


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, shapely.LineString])
@pytest.mark.parametrize("crs", [4326, 3857])
def test_the_default_keeps_the_same_fixes_and_heights_in_any_crs(form, crs):
    heights = RIDE.columns.elevation.to_numpy()
    expected = trajviz.simplify(trajviz.Track(RIDE.lon, RIDE.lat, columns={"elevation": heights}))
    to_map = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    points = np.column_stack([*to_map(RIDE.lon, RIDE.lat), heights])
    result = trajviz.simplify(form(points), crs=crs)
    assert len(expected) > len(trajviz.simplify(DEGREES, crs=4326))
    assert result.to_numpy().tolist() == points[expected.indices].tolist()


@pytest.mark.parametrize("form", [np.array, shapely.LineString])
def test_zeta_is_metres_on_the_ground_in_a_projected_crs_and_that_crs_comes_back(form):
    (ferry,) = trajviz.load_sample("ferry_ny")
    to_map = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
    points, expected = (
        np.column_stack(to_map(ferry.lon, ferry.lat)),
        trajviz.simplify(ferry, **OPERB_A),
    )
    (result,) = trajviz.simplify([form(points)], crs="EPSG:3857", **OPERB_A)
    assert result.to_numpy() == pytest.approx(
        np.column_stack(to_map(expected.track.x, expected.track.y)), abs=1e-4, rel=0
    )
    kept = result.indices >= 0
    assert result.to_numpy()[kept].tolist() == points[result.indices[kept]].tolist()


@pytest.mark.parametrize("data", [CORNER, CORNER.tolist(), [CORNER], shapely.LineString(CORNER)])
def test_heights_go_in_and_come_back(data):
    found = trajviz.simplify(data, 2, **OPERB_A)
    result = found[0] if isinstance(found, list) else found
    expected = [[0, 0, 1], [100, 0, 4], [100, 100, 7]]
    assert result.to_numpy().tolist() == expected
    assert shapely.get_coordinates(result.to_shapely(), include_z=True).tolist() == expected
    assert trajviz.simplify(data, 200, within={"elevation": 0.1}).changes().kept_points > 2


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("LINESTRING M (0 0 1, 50 0 2, 90 0 9)", "LINESTRING M (0 0 1, 90 0 9)"),
        ("LINESTRING ZM (0 0 5 1, 50 0 6 2, 90 0 7 9)", "LINESTRING ZM (0 0 5 1, 90 0 7 9)"),
        ("MULTILINESTRING M ((0 0 1, 50 0 2, 90 0 9))", "MULTILINESTRING M ((0 0 1, 90 0 9))"),
    ],
)
def test_a_lines_m_comes_back_and_can_be_bounded(given, expected):
    line = shapely.from_wkt(given)
    assert trajviz.simplify(line).to_shapely().wkt == expected
    assert trajviz.simplify(line, within={"m": 1}).to_shapely().wkt == given


@pytest.mark.parametrize("call", [trajviz.simplify, trajviz.trace, trajviz.compare])
@pytest.mark.parametrize("data", [DEGREES[::9], [DEGREES[::9]], shapely.LineString(DEGREES[::9])])
def test_bare_degrees_are_refused_with_both_ways_out(call, data):
    with pytest.raises(InputError, match=r'crs="EPSG:4326".*Track.planar'):
        call(data)


@pytest.mark.parametrize("call", [trajviz.simplify, trajviz.trace, trajviz.compare])
@pytest.mark.parametrize("data", [trajviz.Track.planar(*DEGREES.T), [(0, 0), (1, 2), (2, 0)]])
def test_what_may_be_degrees_is_warned_of_at_the_callers_line(call, data):
    with pytest.warns(UserWarning, match='crs="EPSG:4326"') as caught:
        call(data)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_warning_changes_no_result_and_is_not_given_without_cause():
    with pytest.warns(UserWarning, match="crs="):
        assert len(trajviz.simplify(trajviz.Track.planar(*DEGREES.T))) == 2
    with warnings.catch_warnings(action="error"):
        trajviz.simplify(DEGREES, 1e-4)
        trajviz.simplify(DEGREES + np.array([0, 100]))
        trajviz.simplify(DEGREES, crs="EPSG:4326")
        trajviz.simplify([DEGREES, DEGREES * 1000])
        trajviz.simplify([(3, 4)] * 5)


@pytest.mark.parametrize(
    ("data", "crs", "message"),
    [
        (DEGREES, "moon", "known CRS.*'moon'"),
        (DEGREES * 1000, "EPSG:4326", "Longitude of point 0"),
        (RIDE, "EPSG:4326", "A Track says for itself"),
    ],
)
def test_a_crs_that_does_not_fit_is_refused(data, crs, message):
    with pytest.raises(InputError, match=message):
        trajviz.simplify(data, crs=crs)
