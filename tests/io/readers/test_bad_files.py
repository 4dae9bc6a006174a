"""Files that are broken, hold no track, or point at other files."""

import json

import pytest
from documents import LINE, collection, feature, fit, gpx, kml, nmea, read, rmc, segment

import trajviz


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
        ({"a": 1}, "no GeoJSON feature, list of records"),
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
        json.dumps({"points": [{"lat": 1.5, "lon": 2}, {"lat": 1.6, "lon": 2}]}),
    ],
    ids=["gpx", "kml", "geojson", "records"],
)
def test_a_file_cut_off_anywhere_says_so(whole):
    for end in range(12, len(whole)):
        with pytest.raises(trajviz.InputError, match="cut off"):
            read(whole[:end])


def test_a_fit_file_cut_off_anywhere_gives_its_whole_records_and_says_so():
    whole = fit([(0, 5, 90), (1, 6, 90)])
    for end in range(12, len(whole)):
        if records := min(max(end - 30, 0) // 14, 2):
            tracks = read(whole[:end])
            assert (len(tracks[0]), "cut off" in tracks.report[0]) == (records, True)
        else:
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
