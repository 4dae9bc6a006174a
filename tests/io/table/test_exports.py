"""Tables as real programs export them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import pytest
from table_reading import T, points, read, stamps

from trajviz.io import table
from trajviz.io.reading import Ambiguous, Choices, Reading

EXPORTS = {
    "Movebank": (
        "event-id,timestamp,location-long,location-lat,tag-local-identifier,"
        "individual-local-identifier,utm-easting,utm-northing,study-local-timestamp\n"
        '1,2020-02-01 10:00:05.000,116.5,39.25,"74","Ada",4,5,2020-02-01 18:00:05.000',
        "Ada",
    ),
    "MarineCadastre": (f"MMSI,BaseDateTime,LAT,LON,VesselName\n0036,{T},39.25,116.5,A", "0036"),
    "Danish AIS": (
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,ETA\n"
        "01/02/2020 10:00:05,Class A,219,39.25,116.5,03/02/2020 00:00:00\n"
        "01/02/2020 10:00:06,Class A,219,91.000000,0.000000,",
        "219",
    ),
    "GPSLogger": (
        f"time,lat,lon,provider,timestamp_ms,starttimestamp_ms\n{T}.000Z,39.25,116.5,gps,"
        "1580551205000,1580551200000",
        "file",
    ),
    "Sensor Logger": (
        "time,seconds_elapsed,longitude,latitude\n1580551205000000000,0.5,116.5,39.25",
        "file",
    ),
    "SensorLog": (
        "loggingTime(txt),locationLatitude(WGS84),locationLongitude(WGS84)\n"
        "2020-02-01 11:00:05.000 +0100,39.25,116.5",
        "file",
    ),
    "GTFS-realtime": (
        "id,vehicle.trip.trip_id,vehicle.position.latitude,vehicle.position.longitude,"
        "vehicle.timestamp,vehicle.vehicle.id\n9,t1,39.25,116.5,1580551205,v1",
        "t1",
    ),
    "OpenSky": (
        "time,icao24,lat,lon,track,callsign,lastcontact\n1580551205,4e1234,39.25,116.5,90,AB1,1.5",
        "4e1234",
    ),
    "IBTrACS": (
        "SID,SEASON,BASIN,NAME,ISO_TIME,LAT,LON,USA_LAT,USA_LON\n"
        " ,Year, , , ,degrees_north,degrees_east,degrees_north,degrees_east\n"
        "2020N1,2020,NA,ADA,2020-02-01 10:00:05,39.25,116.5, , ",
        "2020N1",
    ),
    "GPSBabel": ("No,Latitude,Longitude,Date,Time\n1,39.25,116.5,2020/02/01,10:00:05", "file"),
    "Takeout": ("timestampMs,latitudeE7,longitudeE7\n1580551205000,392500000,1165000000", "file"),
    "a calendar": (
        "year,month,day,hour,min,sec,lat,long\n2020,2,1,10,0,5,39.25,116.5",
        "file",
    ),
    "a spreadsheet's days": ("date,time,lat,lon\n43862,10:00:05,39.25,116.5", "file"),
    "Flightradar24": (f'Timestamp,UTC,Callsign,Position\n1580551205,{T}Z,AB1,"39.25,116.5"', "AB1"),
    "T-Drive": ("7,2020-02-01 10:00:05,116.5,39.25", "7"),
    "Cabspotting": ("39.25 116.5 0 1580551205", "file"),
    "WKT points": (f"WKT,time\nPOINT (116.5 39.25),{T}", "file"),
    "German": ("Datum;Uhrzeit;Breite;Länge\n01.02.2020;10:00:05;39,25;116,5", "file"),
}


@pytest.mark.parametrize("source", EXPORTS)
def test_real_exports_are_read_without_help(source):
    text, name = EXPORTS[source]
    tracks, _ = read(text)
    assert points(tracks) == [(name, [(116.5, 39.25)])]
    assert tracks[0].time[0] == np.datetime64(T)


@pytest.mark.parametrize("source", EXPORTS)
def test_the_choices_as_used_read_the_table_the_same_again(source):
    reading = Reading("file")
    first = table.read_text(data := EXPORTS[source][0].encode(), reading)
    again = table.read_text(data, Reading("file", reading.table[0]))
    assert (points(again), list(again[0].time)) == (points(first), list(first[0].time))


def test_the_shared_tables_give_their_known_fixes(shared):
    expected = pd.read_csv(shared / "formats/EXPECTED.tsv", sep="\t")
    expected = expected[expected.file.str.endswith(".csv")]
    assert len(expected) == 4
    for row in expected.itertuples():
        tracks, report = read((shared / "formats" / row.file).read_bytes())
        assert sum(map(len, tracks)) == row.fixes
        ends = [(tracks[0].x[0], tracks[0].y[0]), (tracks[-1].x[-1], tracks[-1].y[-1])]
        known = [(row.first_lon, row.first_lat), (row.last_lon, row.last_lat)]
        assert ends == (known[::-1] if "time order" in report else known)


def test_geolife_gives_metres_and_times():
    text = (
        "Geolife trajectory\r\nWGS 84\r\nAltitude is in Feet\r\nReserved 3\r\n"
        "0,2,255,My Track,0,0,2,8421376\r\n0\r\n"
        "39.9,16.3,0,500,39744.1,2008-10-23,02:53:04\r\n39.8,16.4,0,-777,39744.1,2008-10-23,02:53:10"
    )
    (track,), report = read(text)
    assert (points([track]), report) == ([("file", [(16.3, 39.9), (16.4, 39.8)])], "")
    np.testing.assert_array_equal(track.columns["elevation"], [152.4, np.nan])
    assert track.time[1] == np.datetime64("2008-10-23T02:53:10")


def test_phyphox_has_units_in_its_headers_and_seconds_from_the_start():
    (track,), report = read('"Time (s)","Latitude (°)","Longitude (°)"\n1.25E0,5.01E1,8.5E0\n')
    assert (track.x[0], track.y[0]) == (8.5, 50.1)
    assert track.time[0] == np.datetime64("1970-01-01T00:00:01.25")
    assert "seconds since 1970" in report


def test_gtfs_shapes_follow_their_sequence():
    tracks, _ = read("shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nA,1,5,10\nA,2,6,9\n")
    assert points(tracks) == [("A", [(6, 2), (5, 1)])]


def test_hemispheres_in_columns_of_their_own_give_the_sign():
    tracks, _ = read("LATITUDE,N/S,LONGITUDE,E/W\n33.5,S,70.5,W\n")
    assert points(tracks) == [("file", [(-70.5, -33.5)])]


def test_porto_has_one_trip_a_row():
    tracks, report = read(
        'TRIP_ID,TAXI_ID,TIMESTAMP,POLYLINE\n1,20,1580551205,"[[-8.5,41.1],[-8.6,41.2]]"\n'
        '2,20,1580551205,[]\n1,21,1580551205,"[[-8.7,41.3]]"\n'
    )
    assert points(tracks) == [("1", [(-8.5, 41.1), (-8.6, 41.2)]), ("1", [(-8.7, 41.3)])]
    np.testing.assert_array_equal(tracks[0].time, stamps(T, "2020-02-01T10:00:20"))
    assert tracks[1].columns.to_dict("list") == {"TAXI_ID": [21]}
    assert "Left out 1 row with no position" in report
    assert "15 s apart" in report


def test_wkt_keeps_parts_apart_and_heights():
    tracks, _ = read('name;shape\nA;"MULTILINESTRING Z ((1 2 9, 3 4 8), (5 6 7, 7 8 6))"\n')
    assert points(tracks) == [("A", [(1, 2), (3, 4)]), ("A", [(5, 6), (7, 8)])]
    assert [(t.segment, t.columns["elevation"][0]) for t in tracks] == [(0, 9), (1, 7)]


def test_shapes_can_be_read_with_latitude_first():
    rome = f"156;{T}+01;POINT(41.88 12.48)\n156;{T}+01;POINT(41.89 12.49)\n".encode()
    tracks, report = read(rome)
    assert (tracks[0].lon[0], "'position 1' as `lat`" in report) == (41.88, True)
    reading = Reading("file", Choices(lon="position 2", lat="position 1"))
    assert points(table.read_text(rome, reading)) == [("156", [(12.48, 41.88), (12.49, 41.89)])]
    used, preview = reading.shown()
    assert preview.loc[0, [used.lon, used.lat]].tolist() == ["12.48", "41.88"]


def test_shapes_that_fit_only_with_latitude_first_are_asked_about():
    text = b'wkt\n"LINESTRING (39 116, 40 117)"\n'
    with pytest.raises(Ambiguous, match="Is latitude first") as caught:
        read(text)
    tracks = table.read_text(text, Reading("file", caught.value.found))
    assert points(tracks) == [("file", [(116, 39), (117, 40)])]


def test_x_and_y_are_planar_unless_a_crs_is_given():
    x, y = pyproj.Transformer.from_crs(4326, 32633, always_xy=True).transform(15.5, 50.25)
    text = f"x,y\n{x},{y}\n"
    assert read(text)[0][0].is_planar
    (track,), _ = read(text + "0,0\n", crs="EPSG:32633")
    assert (*track.lon, *track.lat) == pytest.approx((15.5, 50.25), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "needs", "answer"),
    [
        (f"7,{T},8.5,47.25\n7,{T},8.6,47.3", ("lon", "lat"), {"lon": "3", "lat": "4"}),
        ("a,b\n8.5,47.25", ("lon", "lat"), {"lon": "A", "lat": "b"}),
        ('location,n\n"47.25, 8.5",1', ("lon", "lat"), {"lon": "position 2", "lat": "position 1"}),
        ("raw_lat,map_lat,lon\n47.2,47.25,8.5", ("lat",), {"lat": "map_lat"}),
        ("lon,lat,time\n8.5,47.25,01/02/2020 10:00", ("day_first",), {"day_first": True}),
        (f"lon,lat,sent_time,seen_time\n8.5,47.25,{T},{T}Z", ("time",), {"time": "sent_time"}),
        (
            "lon,lat,time,goose_id\n8.5,47.25,1,a\n9,48,1,b\n8.6,47,2,a\n9,49,2,b",
            ("track_id",),
            {"track_id": "goose_id"},
        ),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_answer_settles_it(text, needs, answer):
    with pytest.raises(Ambiguous) as caught:
        read(text)
    asked = caught.value
    assert asked.needs == needs
    assert {"8.5", "47.25"} <= set(asked.preview.iloc[0])
    (track, *_) = table.read_text(text.encode(), Reading("file", replace(asked.found, **answer)))
    assert (track.x[0], track.y[0]) == (8.5, 47.25)


@pytest.mark.parametrize(
    ("header", "cells", "names"),
    [
        ("track_id", ["7", "007", "7", ""], ["7", "007", "file"]),
        ("id", ["1", "2", "3", "4"], ["file"]),
        ("id", ["1", "2", "1", "2"], ["1", "2"]),
        ("track", ["90", "91", "90", "90"], ["file"]),
        ("track_id", ["a", "", "", "b", ""], ["a", "b"]),
        ("trip_id,vehicle_id", ["1,a", "1,b", "2,a"], ["a 1", "b 1", "a 2"]),
    ],
)
def test_tracks_are_neither_joined_nor_shattered(header, cells, names):
    tracks, _ = read(f"lon,lat,{header}\n" + "".join(f"5,50,{cell}\n" for cell in cells))
    assert [track.name for track in tracks] == names


def test_other_columns_get_a_type_only_if_it_loses_nothing():
    (track,), _ = read(
        "lon,lat,alt,n,zip,basin,ok,big\n1,2,3.5,9007199254740993,0123,NA,true,9223372036854775808\n"
        "1,2,NA,,4567,EP,False,1\n"
    )
    kinds = ["float64", "Int64", "str", "str", "bool", "str"]
    assert track.columns.dtypes.astype(str).tolist() == kinds
    first = [3.5, 9007199254740993, "0123", "NA", True, "9223372036854775808"]
    assert [track.columns[name][0] for name in track.columns] == first
