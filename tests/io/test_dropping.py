"""Nothing of a dropped column remains, and all else does."""

import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from documents import CASES, collection, feature, gpx, read, to_bytes, written
from lxml import etree

import trajviz

K = np.arange(30)
RIDE = pd.DataFrame(
    {
        "time": pd.date_range("2019-03-07 08:00", periods=30, freq="7s", tz="UTC"),
        "lon": 5 + K / 1000,
        "lat": 50 + K % 2 / 1000,
        "elevation": 777.25,
        "heart_rate": 187,
        "cad": 93,
        "mood": "sunny",
    }
)
TRACES = {
    "time": rb"2019|1551945",
    "hr": rb"\b187\b|heart|:hr",
    "ele": rb"777\.25",
    "mood": rb"sunny|mood",
}
FORMATS = ["gpx", "geojson", "kml", "kmz", "csv", "parquet"]


def as_text(data, format):
    if format == "parquet":
        table = pq.read_table(io.BytesIO(data))
        return f"{table.schema.metadata} {table.to_pylist()}".encode()
    return zipfile.ZipFile(io.BytesIO(data)).read("doc.kml") if format == "kmz" else data


@pytest.mark.parametrize("name", TRACES)
@pytest.mark.parametrize(
    ("source", "target"),
    [*zip(FORMATS, FORMATS, strict=True), ("gpx", "csv"), ("csv", "gpx"), ("gpx", "geojson")],
)
def test_a_column_goes_and_the_others_stay(name, source, target):
    results = trajviz.simplify(read(to_bytes(read(RIDE.to_parquet()), source)), 10)
    whole, less = (to_bytes(results, target, keep_layout=True, drop=drop) for drop in ([], [name]))
    for other, trace in TRACES.items():
        assert re.search(trace, as_text(whole, target))
        assert bool(re.search(trace, as_text(less, target))) == (other != name)
    assert read(less)[0].lon.tolist() == read(whole)[0].lon.tolist()


def test_a_rewritten_gpx_loses_its_times_everywhere_and_nothing_else(command):
    source = CASES / "roundtrip_rich_track.gpx"
    assert command(f"simplify {source} -o all.gpx --algorithm dp")[0] == 0
    assert (
        command(f"simplify {source} -o out.gpx --algorithm dp --drop hr,time --drop power")[0] == 0
    )
    whole, less = (
        [etree.QName(e).localname for e in etree.parse(n).iter("{*}*")]
        for n in ("all.gpx", "out.gpx")
    )
    assert {"time", "hr", "PowerInWatts"} <= set(whole)
    assert less == [tag for tag in whole if tag not in ("time", "hr", "PowerInWatts")]
    assert not re.search(r"\d\d:\d\d:\d\d", Path("out.gpx").read_text())


def test_wrappers_that_are_left_empty_go_and_a_tracks_name_is_no_points():
    inside = "<name>P</name><extensions><a:x xmlns:a='a'><a:hr>99</a:hr></a:x></extensions>"
    point = f'<trkpt lat="1" lon="{{}}">{inside}</trkpt>'
    data = gpx(f"<trk><name>Ride</name><trkseg>{point.format(1)}{point.format(2)}</trkseg></trk>")
    bare = '<trkpt lat="1" lon="1"></trkpt><trkpt lat="1" lon="2"></trkpt>'
    wanted = gpx(f"<trk><name>Ride</name><trkseg>{bare}</trkseg></trk>")
    assert to_bytes(read(data), "gpx", drop=["hr", "name"]).decode() == wanted


def test_geojson_loses_it_under_each_name_and_in_its_waypoints():
    times = ["2019-03-07T08:00:00Z", "2019-03-07T08:01:00Z"]
    line = feature(
        "LineString",
        [[5, 50, 777], [5.01, 50, 777]],
        time=times[0],
        started=times[0],
        coordTimes=times,
    )
    line["properties"] |= {"coordinateProperties": {"heart": [187, 187], "cads": [9, 9]}}
    tracks = read(collection(line, feature("Point", [5, 50, 777], name="Home", time=times[0])))
    for format in ("geojson", "gpx", "kml"):
        data = to_bytes(tracks, format, drop=["time", "hr", "elevation"])
        assert (re.findall(rb"2019|187|777", data), b"Home" in data, b"cads" in data) == (
            [],
            True,
            True,
        )


def test_what_was_made_from_a_column_goes_with_it_and_that_is_said():
    tracks = trajviz.read(CASES / "flight_feet.csv")
    for layout in (False, True):
        data, notes = written(
            tracks, "csv", keep_layout=layout, drop=["Altitude", "time", "Callsign"]
        )
        assert re.findall(rb"10500|3200|2024|17140|ZZX", data) == []
        assert "'elevation'" in notes[0]
        assert len(read(data.replace(b"Position", b"latlon"))[0]) == len(tracks[0])


def test_a_title_that_gives_the_date_goes_and_a_name_that_does_is_pointed_out():
    table = "Ride of 2019-03-07\nBy bike\n" + RIDE.assign(track_id="2019-03-07 ride").to_csv(
        index=False
    )
    data, notes = written(read(table), "csv", keep_layout=True, drop=["time"])
    assert data.startswith(b"By bike\nlon,lat,")
    assert [
        "lines above the table" in notes[0],
        "gives a date or a time: '2019-03-07'" in notes[1],
    ] == [True, True]


def test_a_misspelt_name_is_refused_but_not_a_usual_one_that_is_absent(command):
    status, _, said = command("simplify ride_with_power.csv -o out.csv --drop hartrate")
    assert (status, "no column 'hartrate'" in said, Path("out.csv").exists()) == (1, True, False)
    assert command("simplify version_1_0.gpx -o out.gpx --drop hr,time")[0] == 0
    assert "Cannot drop 'lat'" in command("simplify version_1_0.gpx -o out.gpx --drop lat")[2]
    status, _, said = command(
        "simplify version_1_0.gpx shapes.txt --each -o all --drop shape_pt_sequence"
    )
    assert (status, "version_1_0.gpx: There is no column" in said) == (0, True)


@pytest.mark.parametrize("drop", ["hr, cad", ["hr", "cad"]])
def test_write_takes_text_or_a_list_and_leaves_the_tracks_as_they_were(drop, tmp_path):
    (track,) = read(RIDE.rename(columns={"heart_rate": "hr"}).to_parquet())
    trajviz.write(track, tmp_path / "a.geojson", drop=drop)
    properties = json.loads((tmp_path / "a.geojson").read_text())["features"][0]["properties"]
    assert (list(properties["coordinateProperties"]), len(track.columns.columns)) == (["mood"], 4)
