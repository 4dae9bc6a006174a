"""The real files, and GeoJSON, KML, TCX, FIT and NMEA as devices and programs write them."""

import json

import numpy as np
import pandas as pd
import pytest
from documents import (
    LINE,
    T1,
    T2,
    T3,
    clock,
    collection,
    feature,
    fit,
    gga,
    kml,
    nmea,
    outline,
    read,
    rmc,
)

import trajviz


def test_every_real_file_gives_its_known_fixes(shared):
    expected = pd.read_csv(shared / "formats/EXPECTED.tsv", sep="\t")
    assert len(expected) == len(list((shared / "formats").iterdir())) - 1
    for row in expected.itertuples():
        if row.fixes == 0:
            with pytest.raises(trajviz.InputError, match="holds no track"):
                trajviz.read(shared / "formats" / row.file)
            continue
        tracks = read((shared / "formats" / row.file).read_bytes(), "no ending")
        assert sum(map(len, tracks)) == row.fixes, row.file
        first = pytest.approx((row.first_lon, row.first_lat), abs=1e-7)
        last = pytest.approx((row.last_lon, row.last_lat), abs=1e-7)
        if row.file.endswith(".csv"):  # Rows are regrouped by track and time.
            places = [place for track in tracks for place in zip(track.lon, track.lat, strict=True)]
            assert first in places, row.file
            assert last in places, row.file
        else:
            assert (tracks[0].lon[0], tracks[0].lat[0]) == first, row.file
            assert (tracks[-1].lon[-1], tracks[-1].lat[-1]) == last, row.file


def test_geojson_lines_keep_their_times_heights_and_properties():
    lines = [[[1, 2, 7], [2, 2, 8]], [[3, 2, 9]]]
    more = {"coordinateProperties": {"hr": [[90, 91], [92]]}, "code": "12", "tags": {"a": 1}}
    ride = feature("MultiLineString", lines, name="A", coordTimes=[[T1, T2], [T3]], **more)
    tracks = read(collection(ride, feature("Point", [5, 5]), LINE))
    assert outline(tracks) == [("A", 0, [1, 2]), ("A", 1, [3]), ("day 2", 0, [1, 3])]
    assert (clock(tracks[1]), tracks[2].time, list(tracks[2].columns)) == (["00:00:03"], None, [])
    row = {"elevation": 9, "hr": 92, "code": "12", "tags": '{"a":1}'}
    assert tracks[1].columns.to_dict("records") == [row]
    assert tracks.report == ["Not read as tracks, but kept for writing: 1 point."]


def test_geojson_positions_may_be_written_as_text():
    (track,) = read(feature("LineString", [["1.5", "2", "7.5"], ["n/a", 2], [3, 4, "8"]]))
    assert (list(track.lon), list(track.columns["elevation"])) == ([1.5, 3], [7.5, 8])


def test_geojson_times_that_do_not_match_the_positions_are_reported():
    tracks = read(feature("LineString", [[1, 2], [3, 4]], coordTimes=[T1]))
    assert tracks[0].time is None
    assert "'coordTimes'" in tracks.report[0]


def test_geojson_points_are_grouped_by_id_and_put_in_time_order():
    rows = [(1, "a", T3), (2, "b", T2), (3, "a", T1)]
    marks = [feature("Point", [x, 5], track_id=name, timestamp=t, lat=9) for x, name, t in rows]
    tracks = read(collection(*marks))
    assert outline(tracks) == [("a", 0, [3, 1]), ("b", 0, [2])]
    assert (clock(tracks[0]), list(tracks[0].lat)) == (["00:00:01", "00:00:03"], [5, 5])


def test_geojson_points_that_each_have_an_id_and_a_name_are_one_track():
    marks = [feature("Point", [x, 5], id=x, name=f"P{x}") for x in (1, 2, 3)]
    assert outline(read(collection(*marks))) == [("day", 0, [1, 2, 3])]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([LINE, LINE["geometry"]]),
        f"{json.dumps(LINE)}\r\n\r\n" * 2,
        f"\x1e{json.dumps(LINE, indent=1)}\n" * 2,
        json.dumps({"type": "GeometryCollection", "geometries": [LINE["geometry"]] * 2}),
        json.dumps(collection(LINE, LINE, speed=float("nan"))),
    ],
)
def test_geojson_comes_in_many_wrappings(text):
    assert [list(track.lon) for track in read(text.encode("utf-16"))] == [[1, 3], [1, 3]]


def test_geojson_may_name_its_crs():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    tracks = read(collection(feature("LineString", [[500_000, 0], [500_000, 1]]), crs=crs))
    assert (tracks[0].lon[0], tracks[0].lat[0]) == pytest.approx((3, 0))
    assert "EPSG:32631" in tracks.report[0]


def test_kml_lines_and_timed_tracks_keep_their_data():
    line = "<LineString><coordinates>\n1, 2, 30\n\t2,2,31 </coordinates></LineString>"
    own = '<ExtendedData><Data name="by"><value>bus</value></Data></ExtendedData>'
    rates = '<gx:SimpleArrayData name="hr"><gx:value>90</gx:value><gx:value>91</gx:value>'
    timed = (
        f"<gx:Track><when>{T1}</when><when>{T2}</when><gx:coord/><gx:coord>3 2 9</gx:coord>"
        f"<ExtendedData><SchemaData>{rates}</gx:SimpleArrayData></SchemaData></ExtendedData>"
        f"</gx:Track>"
    )
    pin = "<Point><coordinates>9,9</coordinates></Point>"
    tracks = read(
        kml(pin, f"<name>A</name>{own}{line}", f"<gx:MultiTrack>{timed * 2}</gx:MultiTrack>")
    )
    assert outline(tracks) == [("A", 0, [1, 2]), ("day 2", 0, [3]), ("day 2", 1, [3])]
    assert tracks[0].columns.to_dict("list") == {"elevation": [30, 31], "by": ["bus", "bus"]}
    assert tracks[1].columns.to_dict("list") == {"elevation": [9], "hr": [91]}
    assert clock(tracks[1]) == ["00:00:02"]


def test_kml_points_make_a_track_when_there_is_no_line():
    mark = "<name>{0}</name><TimeStamp><when>{1}</when></TimeStamp>"
    mark += "<Point><coordinates>{0},9</coordinates></Point>"
    (track,) = read(kml(mark.format(1, T2), mark.format(2, T1)))
    assert (list(track.lon), clock(track)) == ([2, 1], ["00:00:01", "00:00:02"])


def test_tcx_laps_follow_on_but_pauses_and_activities_do_not():
    def run(lon):
        place = f"<LatitudeDegrees>5</LatitudeDegrees><LongitudeDegrees>{lon}</LongitudeDegrees>"
        rate = "<HeartRateBpm><Value>99</Value></HeartRateBpm>"
        point = f"<Time>{T1}</Time><Position>{place}</Position>{rate}"
        return f"<Track><Trackpoint>{point}</Trackpoint></Track>"

    activity = f"<Activity><Lap>{run(1)}</Lap><Lap>{run(2)}{run(3)}</Lap></Activity>"
    course = f"<Course><Name>B</Name>{run(4)}</Course>"
    tracks = read(f"<TrainingCenterDatabase>{activity}{course}</TrainingCenterDatabase>")
    assert outline(tracks) == [("day 1", 0, [1, 2]), ("day 1", 1, [3]), ("B", 0, [4])]
    assert tracks[2].columns.to_dict("list") == {"heart_rate": [99]}


def test_fit_sessions_are_tracks_with_their_sensors():
    tracks = read(fit([(0, 2**28, 90), (1, 2**31 - 1, 91), (9, -(2**30), 92)], sessions=(0, 5)))
    assert outline(tracks) == [("day 1", 0, [22.5]), ("day 2", 0, [-90])]
    assert (tracks[1].lat[0], clock(tracks[1])) == (45, ["01:46:49"])
    assert tracks[1].columns.to_dict("list") == {"heart_rate": [92]}
    assert tracks.report == ["Left out 1 record with no position."]


def test_fit_padding_is_ignored_and_a_wrong_checksum_is_reported():
    tracks = read(fit([(0, 2**28, 90)])[:-2] + b"??" + bytes(5))
    assert outline(tracks) == [("day", 0, [22.5])]
    assert "checksum is wrong" in tracks.report[0]


def test_nmea_joins_the_sentences_of_a_moment_and_counts_the_bad_ones():
    log = nmea(gga("120000.5"), rmc("120000.5"), rmc("120001", "V"))
    log += nmea(rmc("120002")).replace("5030", "5031") + "\x01\x02 " + nmea(rmc("120003"))
    tracks = read(log + nmea(rmc("120004"))[:30])
    (track,) = tracks
    assert (list(track.lon), list(track.lat)) == ([-5.25] * 2, [50.5] * 2)
    assert track.time[0] == np.datetime64("2019-12-31T12:00:00.5")
    assert track.columns.loc[0, ["elevation", "sat", "speed_knots"]].tolist() == [12.5, 7, 2.5]
    assert tracks.report == [
        "Left out 1 sentence with a wrong checksum.",
        "Left out 1 sentence cut off before the checksum.",
        "Left out 1 sentence with no position.",
    ]


def test_nmea_without_rmc_takes_its_date_from_zda_or_has_none():
    (track,) = read(nmea("GPZDA,235959,31,12,2019,00,00", gga("235959"), gga("000000")))
    assert track.time[1] == np.datetime64("2020-01-01T00:00:00")
    (track,) = read(nmea(gga("235959")))
    assert (track.time, track.columns["time_of_day"][0]) == (None, "23:59:59")
