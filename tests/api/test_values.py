"""A result is a value: copied or pickled, it promises what it did, and has only its own track."""

import copy
import json
import pickle
import subprocess
import sys

import geopandas as gpd
import movingpandas as mpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely
from documents import CASES, collection, feature, gpx, read, to_bytes, written
from paper_options import OPERB_A

import trajviz

COPIES = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]
sent = COPIES[2]


@pytest.mark.parametrize("copied", COPIES)
@pytest.mark.parametrize("is_used", [False, True])
def test_a_copy_is_fitted_to_geojson_and_guards_its_input(command, copied, is_used):
    result = trajviz.simplify(trajviz.read("along_60_north.csv")[0], 10)
    wanted = written(
        result if is_used else trajviz.simplify(trajviz.read("along_60_north.csv")[0]), "geojson"
    )
    for twin in (copied(result), copied(copied(result)), copied(result.track)):
        assert written(twin, "geojson") == wanted
        with pytest.raises(trajviz.InputError, match="overwrite the input"):
            trajviz.write(twin, "along_60_north.csv")
    assert len(read(wanted[0])[0]) == 5
    assert not copied(result).track.lon.flags.writeable


def test_an_edit_goes_along():
    (result,) = trajviz.simplify(trajviz.read(CASES / "roundtrip_rich_track.gpx"), 10)
    result.track.name, result.track.columns["mine"] = "Edited", 7
    assert written(sent(result), "gpx") == written(result, "gpx")
    assert b"Edited" in to_bytes(sent(result), "gpx")


def fleet(tracks=200, points=100):
    rng, k = np.random.default_rng(0), np.arange(tracks * points)
    lon, lat = 5 + rng.normal(0, 2e-4, (2, len(k))).cumsum(axis=1).round(6)
    time = pd.Timestamp("2024-05-01", tz="Europe/Paris") + pd.to_timedelta(k * 9, "s")
    frame = pd.DataFrame(
        {"bus": [f"bus-{n}-x" for n in k // points], "t": time, "lon": lon, "lat": lat}
    )
    return frame.assign(fuel=rng.integers(99, size=len(k)), note=[f"n{n}" for n in k])


def as_points(frame):
    return gpd.GeoDataFrame(
        frame.drop(columns=["lon", "lat"]),
        geometry=gpd.points_from_xy(frame.lon, frame.lat),
        crs=4326,
    )


def as_lines(frame):
    lines = shapely.linestrings(frame[["lon", "lat"]].to_numpy().reshape(-1, 100, 2))
    return gpd.GeoDataFrame({"bus": frame.bus.unique()}, geometry=lines, crs=4326)


INPUTS = {
    "pandas": (lambda frame: frame, {}),
    "patched": (lambda frame: frame, OPERB_A),
    "shuffled": (
        lambda frame: frame.sample(frac=1, random_state=1).set_index("t"),
        {"split_gap": 60},
    ),
    "pinned": (lambda frame: frame, {"keep": np.arange(0, 20_000, 37)}),
    "timed": (lambda frame: frame.assign(t=frame.t.astype("str")), {"algorithm": "cised-w"}),
    "projected": (
        lambda frame: frame.assign(lon=frame.lon * 1e5, lat=frame.lat * 1e5),
        {"crs": 32631},
    ),
    "polars": (lambda frame: pl.from_pandas(frame), {}),
    "arrow": (lambda frame: pl.from_pandas(frame).to_arrow(), {}),
    "points": (as_points, {}),
    "patched points": (as_points, OPERB_A),
    "lines": (as_lines, {}),
    "patched lines": (as_lines, OPERB_A),
    "shapely": (lambda frame: list(as_lines(frame).geometry), {"crs": 4326}),
    "arrays": (lambda frame: list(frame[["lon", "lat"]].to_numpy().reshape(-1, 100, 2) * 1e5), {}),
    "moving": (lambda frame: mpd.TrajectoryCollection(as_points(frame), "bus", t="t"), {}),
}


@pytest.mark.filterwarnings("ignore:::movingpandas")
@pytest.mark.parametrize("kind", INPUTS)
def test_a_result_of_a_collection_travels_alone_and_converts_as_before(kind):
    build, options = INPUTS[kind]
    results = trajviz.simplify(build(fleet()), 10, **options)
    data = pickle.dumps(results[7])
    assert (len(data) < 60_000, b"bus-150-x" in data) == (True, False)
    some = trajviz.Results(results[5:9], results.report)
    for before, after in [
        (results[7], pickle.loads(data)),
        (results[7], copy.deepcopy(results[7])),
        (some, sent(sent(some))),
        (some, trajviz.Results(map(sent, some), results.report)),
    ]:
        assert after.to_frame().equals(before.to_frame())
        assert after.to_geodataframe().equals(before.to_geodataframe())
        assert after.to_polars().equals(before.to_polars())
        assert after.changes().equals(before.changes())
        assert (after.to_shapely(), after.report) == (before.to_shapely(), before.report)
    if kind in ("pandas", "points", "moving"):
        assert sent(results[7]).to_movingpandas().df.equals(results[7].to_movingpandas().df)


def file_of(kind):
    frame = fleet().sort_values("fuel", kind="stable") if kind == "csv" else fleet()
    if kind in ("csv", "parquet"):
        return frame.to_parquet() if kind == "parquet" else "A title\n" + frame.to_csv(index=False)
    if kind == "points":
        return as_points(frame.assign(t=frame.t.astype("str"))).to_json()
    data = to_bytes(read(frame.to_parquet()), "gpx" if kind == "gpx" else "geojson")
    if kind == "gpx":
        return data.replace(b"<trk>", b'<wpt lat="1" lon="2"><name>Depot</name></wpt><trk>', 1)
    features = [*json.loads(data)["features"], feature("Point", [2, 1], name="Depot")]
    return (
        collection(*features, name="All")
        if kind == "geojson"
        else "\n".join(map(json.dumps, features))
    )


@pytest.mark.parametrize("kind", ["gpx", "geojson", "lines", "points", "csv", "parquet"])
@pytest.mark.slow
def test_a_result_of_a_file_travels_alone_and_is_written_as_before(kind):
    """Made points need the most of a file: their neighbours, and their marks."""
    results = trajviz.simplify(read(file_of(kind)), 10, **OPERB_A)
    assert (results[7].indices < 0).any()
    format = "geojson" if kind in ("lines", "points") else kind
    data = pickle.dumps(results[7])
    others = [other.track.name.encode() for other in results[:40] if other is not results[7]]
    assert (len(data) < 120_000, [name for name in others if name in data]) == (True, [])
    assert len(pickle.dumps(results)) < 200 * 120_000
    for before, after in [
        (results[7], sent(pickle.loads(data))),
        (results[3:9], list(map(sent, results[3:9]))),
        (results[3:9], [*results[3:5], *sent(results[5:9])]),
        (results[199], sent(results[199].track)),
    ]:
        for target in (format, "kml"):
            assert written(after, target, keep_layout=True) == written(
                before, target, keep_layout=True
            )


@pytest.mark.slow
def test_another_process_gets_the_same(command):
    (result,) = trajviz.simplify(trajviz.read("along_60_north.csv"), 10)
    code = (
        "import pickle, sys, trajviz; result = pickle.load(sys.stdin.buffer); "
        "trajviz.write(result, 'o.geojson'); trajviz.write(result, 'along_60_north.csv')"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps(result), capture_output=True
    )
    assert (b"overwrite the input" in done.stderr, len(trajviz.read("o.geojson")[0])) == (True, 5)


def test_a_geoseries_with_no_crs_takes_the_one_that_its_error_advises():
    lines = gpd.GeoSeries(as_lines(fleet(3)).geometry.to_numpy())
    with pytest.raises(trajviz.InputError, match='crs="EPSG:4326"'):
        trajviz.simplify(lines, 10)
    for bare in (lines, lines.to_frame("geometry"), gpd.GeoSeries(shapely.points(lines[0].coords))):
        given, own = (
            trajviz.simplify(bare, 10, crs="EPSG:4326"),
            trajviz.simplify(bare.set_crs(4326), 10),
        )
        assert given.to_geodataframe().equals(own.to_geodataframe())
    with pytest.raises(trajviz.InputError, match="takes no crs"):
        trajviz.simplify(lines.set_crs(4326), 10, crs="EPSG:32631")


def test_a_gpxs_bounds_and_marks_do_not_depend_on_what_was_sent():
    corner = [(0, 0), (45, 0), (90, 0), (100, 30), (100, 60), (100, 90)]
    lines = [corner, [(500, 500), (600, 500)], [(n, 900) for n in range(99)]]
    points = ("".join(f'<trkpt lon="{x / 1e5}" lat="{y / 1e5}"/>' for x, y in one) for one in lines)
    tracks = "".join(f"<trk><trkseg>{own}</trkseg></trk>" for own in points)
    box = '<metadata><bounds minlat="0" minlon="0" maxlat="1" maxlon="1"/></metadata>'
    results = trajviz.simplify(read(gpx(box + tracks)), 1, **OPERB_A)
    assert results[0].indices.tolist() == [0, -1, 5]
    for result in results:
        assert written(sent(result), "gpx") == written(result, "gpx")
