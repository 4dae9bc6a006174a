"""Each format that is not a table, as devices and programs write it."""

import io
import json
import struct
from functools import reduce
from operator import xor

import numpy as np
import pandas as pd
import pytest
from fitdecode.utils import compute_crc

import trajviz
from trajviz.interpolation import FLAG
from trajviz.io import read_files


def read(data, name="day"):
    data = json.dumps(data) if isinstance(data, dict | list) else data
    return read_files([(name, data.encode() if isinstance(data, str) else data)])


def outline(tracks):
    return [(track.name, track.segment, track.lon.tolist()) for track in tracks]


def clock(track):
    return [str(time)[11:19] for time in track.time]


def gpx(body, prolog=""):
    return f'{prolog}<gpx xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'


def segment(*lons):
    return "<trkseg>" + "".join(f'<trkpt lon="{lon}" lat="50"/>' for lon in lons) + "</trkseg>"


def points(*insides):
    body = "".join(f'<trkpt lon="1" lat="2">{inside}</trkpt>' for inside in insides)
    return gpx(f"<trk><trkseg>{body}</trkseg></trk>")


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def kml(*marks):
    body = "".join(f"<Placemark>{mark}</Placemark>" for mark in marks)
    return f'<kml xmlns:gx="http://www.google.com/kml/ext/2.2"><Folder>{body}</Folder></kml>'


def nmea(*sentences):
    return "".join(f"${text}*{reduce(xor, text.encode()):02X}\r\n" for text in sentences)


def rmc(time, status="A"):
    return f"GNRMC,{time},{status},5030.000,N,00515.000,W,2.5,90.0,311219,,"


def gga(time):
    return f"GPGGA,{time},5030.000,N,00515.000,W,1,07,1.5,12.5,M,,M,,"


def fit(records, sessions=()):
    """Records are (second, longitude in semicircles, heart rate); sessions are their starts."""
    start = 10**9  # 2021-09-08 01:46:40.
    body = b"\x40\0\0\x14\0\4" + bytes([253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85, 3, 1, 2])
    body += b"".join(struct.pack("<BIiiB", 0, start + s, 2**29, lon, hr) for s, lon, hr in records)
    body += b"\x41\0\0\x12\0\1" + bytes([2, 4, 0x86])
    body += b"".join(struct.pack("<BI", 1, start + second) for second in sessions)
    data = struct.pack("<BBHI4s", 12, 16, 2000, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))


ROUTE = '<rte><rtept lon="8" lat="9"/><rtept lon="9" lat="9"/></rte>'
LINE = feature("LineString", [[1, 2], [3, 4]])
T1, T2, T3 = (f"2020-01-01T00:00:0{second}Z" for second in (1, 2, 3))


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


def test_gpx_tracks_and_segments_are_never_joined():
    body = f"<trk>{segment(1, 2)}{segment()}{segment(3)}<name>A</name></trk><trk>{segment(4)}</trk>"
    tracks = read(gpx(body + ROUTE))
    assert outline(tracks) == [("A", 0, [1, 2]), ("A", 1, [3]), ("day 2", 0, [4])]
    assert tracks.report == ["Left out 2 route points beside the tracks."]


def test_gpx_routes_count_when_there_is_no_track():
    (track,) = read(gpx(f"<trk>{segment()}</trk>{ROUTE}"))
    assert (track.name, list(track.lon), track.time) == ("day", [8, 9], None)


def test_gpx_times_and_elevations_may_have_gaps():
    first = "<ele> 7.5 </ele><time>\n2020-01-01T02:00:01+02:00</time>"
    (track,) = read(points(first, "<ele/>", "<time>0001-01-01T00:00:00</time>"))
    assert clock(track) == ["00:00:01", "", ""]
    np.testing.assert_array_equal(track.columns["elevation"], [7.5, np.nan, np.nan])


def test_a_few_garbled_times_are_left_out_but_many_refuse_the_file():
    tracks = read(points(*(f"<time>{time}</time>" for time in (T1, "2020-00-00T99", T3))))
    assert clock(tracks[0]) == ["00:00:01", "", "00:00:03"]
    assert tracks.report[-1] == "Left out 1 time that could not be read, such as '2020-00-00T99'."
    data = points("<time>noon</time>").encode()
    with pytest.raises(trajviz.InputError, match="such as 'noon', cannot be read"):
        read(data)
    assert trajviz.read(io.BytesIO(data), time="")[0].time is None


def test_gpx_flags_only_the_points_that_were_made():
    flag = f'<column xmlns="urn:trajviz:1" name="{FLAG}">true</column>'
    (track,) = read(points("", f"<extensions>{flag}</extensions>"))
    assert track.columns[FLAG].tolist() == [False, True]


def test_gpx_children_and_extensions_become_typed_columns():
    own = '<t:column xmlns:t="urn:trajviz:1" name="{}" {}>{}</t:column>'.format
    extensions = "<undeclared:x><undeclared:hr>130</undeclared:hr></undeclared:x>" + "".join(
        [own("a b", 'type="text"', "12"), own("made", "", "true"), own("id", "", "007")]
    )
    (track,) = read(points(f"<name>1</name><hdop>1.5</hdop><extensions>{extensions}</extensions>"))
    row = {"name": "1", "hdop": 1.5, "hr": 130, "a b": "12", "made": True, "id": "007"}
    assert track.columns.to_dict("records") == [row]
    assert (track.columns["hr"].dtype, track.columns["made"].dtype) == (np.int64, bool)


def test_a_long_gpx_file_keeps_every_digit_and_a_column_that_starts_late():
    lons = np.random.default_rng(0).uniform(-180, 180, 50_001).tolist()
    late = '<trkseg><trkpt lon="1" lat="2"><sat>9</sat></trkpt></trkseg>'
    first, second = read(gpx(f"<trk>{segment(*lons)}</trk><trk>{late}</trk>"))
    assert (first.lon.tolist(), list(first.columns)) == (lons, [])
    assert second.columns.to_dict("list") == {"sat": [9]}


def test_points_with_no_position_are_left_out_and_counted():
    odd = '<trkseg><trkpt lon="0" lat="0"/><trkpt lon="1"/><trkpt lon="NaN" lat=""/></trkseg>'
    tracks = read(gpx(f"<trk>{odd}{segment(1, 1, '2,5')}</trk>"))
    assert outline(tracks) == [("day", 0, [1, 1, 2.5])]
    assert tracks.report == [
        "Left out 2 points with no position.",
        "Left out 1 point at exactly (0, 0), far from the rest.",
    ]


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("UTF-8", "utf-8-sig"),
        ("UTF-8", "utf-16"),
        ("UTF-16", "utf-16-be"),
        ("UTF-16", "utf-8"),
        ("windows-1251", "cp1251"),
        ("windows-1251", "utf-8"),
        ("Shift_JIS", "shift_jis"),
    ],
)
def test_xml_is_read_in_the_encoding_that_it_has(declared, encoding):
    prolog = f'\n <?xml version="1.0" encoding="{declared}"?><!-- <kml> -->'
    text = gpx(f"<trk><name>Москва</name>{segment(1)}</trk>", prolog)
    assert outline(read(text.encode(encoding))) == [("Москва", 0, [1])]


def test_geojson_lines_keep_their_times_heights_and_properties():
    lines = [[[1, 2, 7], [2, 2, 8]], [[3, 2, 9]]]
    more = {"coordinateProperties": {"hr": [[90, 91], [92]]}, "code": "12", "tags": {"a": 1}}
    ride = feature("MultiLineString", lines, name="A", coordTimes=[[T1, T2], [T3]], **more)
    tracks = read(collection(ride, feature("Point", [5, 5]), LINE))
    assert outline(tracks) == [("A", 0, [1, 2]), ("A", 1, [3]), ("day 2", 0, [1, 3])]
    assert (clock(tracks[1]), tracks[2].time, list(tracks[2].columns)) == (["00:00:03"], None, [])
    row = {"elevation": 9, "hr": 92, "code": "12", "tags": '{"a":1}'}
    assert tracks[1].columns.to_dict("records") == [row]
    assert tracks.report == ["Left out 1 feature with no line."]


def test_geojson_positions_may_be_written_as_text():
    (track,) = read(feature("LineString", [["1.5", "2", "7.5"], ["n/a", 2], [3, 4, "8"]]))
    assert (list(track.lon), list(track.columns["elevation"])) == ([1.5, 3], [7.5, 8])


def test_gpx_names_outlast_the_points_that_are_freed_along_the_way():
    body = "".join(f"<trk><name>{name}</name>{segment(*[1] * 2000) * 2}</trk>" for name in "AB")
    assert [(t.name, len(t)) for t in read(gpx(body))] == [(name, 2000) for name in "AABB"]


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


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gpx('<wpt lon="1" lat="2"/>'), "only waypoints"),
        ("<gpx/>", "no track or route"),
        (gpx(f"<trk>{segment(1, 'east')}</trk>"), "Point 2 has the coordinate 'east'"),
        (gpx('<rte><rtept lon="1"/></rte>'), "has a position"),
        (gpx("\n<trk><name>A & B</name></trk>"), "broken on line 2"),
        (gpx("<a>" * 3000 + "</a>" * 3000), "nested past the limit"),
        (kml("<Polygon/>"), "only polygons"),
        (kml("<LineString><coordinates>1 2</coordinates></LineString>"), "not lon,lat"),
        ("<TrainingCenterDatabase></TrainingCenterDatabase>", "no track"),
        ("<TrainingCenterDatabase><Trackpoint/></TrainingCenterDatabase>", "has a position"),
        (fit([]), "no records"),
        (nmea(rmc("120000", "V")), "valid position"),
        ({"a": 1}, "not GeoJSON"),
        (collection(), "no GeoJSON line"),
        (feature("Polygon", []), "only polygons"),
        (feature("LineString", [1, 2]), "where a list of coordinates belongs"),
        (feature("LineString", [[[1, 2], [3, 4]]]), "not a number"),
        (feature("LineString", [[40, 116]]), "swapped"),
        (collection(LINE, crs={"type": "link"}), "not followed"),
        (collection(LINE, crs="+init=/some/file:1"), "not an EPSG code"),
        ('{"a":\n 1,, "b": 2, "c": 3}', "broken on line 2"),
        ('{"a":' + "[" * 5000 + "]" * 5000 + "}", "nested past the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_with_no_usable_track_is_named_with_its_cause(data, cause):
    with pytest.raises(trajviz.InputError, match=f"Cannot read 'day'.*{cause}"):
        read(data)


@pytest.mark.parametrize(
    "whole",
    [
        gpx(f"<trk><name>a b</name>{segment(1, 2)}</trk>"),
        kml("<LineString><coordinates>1,2 3,4</coordinates></LineString>"),
        json.dumps(collection(feature("LineString", [[1.5, -2], [3, 4]], a=None, b=True))),
        fit([(0, 5, 90), (1, 6, 90)]),
    ],
    ids=["gpx", "kml", "geojson", "fit"],
)
def test_a_file_cut_off_anywhere_says_so(whole):
    for end in range(12, len(whole)):
        with pytest.raises(trajviz.InputError, match="cut off"):
            read(whole[:end])


def test_xml_opens_no_other_file(tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ENTITY word "leaked">')
    body = f"<trk><name>a&word;</name>{segment(1)}</trk>"
    (track,) = read(gpx(body, f'<!DOCTYPE gpx SYSTEM "{other.as_uri()}">'))
    assert track.name == "a"
    for entity in (f'SYSTEM "{other.as_uri()}"', '"inline"'):
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            with pytest.raises(trajviz.InputError, match="declares XML entities"):
                read(
                    gpx(body, f"<!-- --><!DOCTYPE gpx [<!ENTITY word {entity}>]>").encode(encoding)
                )


def test_kml_follows_no_link(tmp_path):
    other = tmp_path / "other.kml"
    other.write_text(kml("<LineString><coordinates>1,2 3,4</coordinates></LineString>"))
    with pytest.raises(trajviz.InputError, match="only links to other files"):
        read(f"<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>")
