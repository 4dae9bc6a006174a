import numpy as np
import pandas as pd
import pytest

import trajviz
from trajviz.io import read_bytes
from trajviz.samples import DATA


def gpx(body, prolog=""):
    return f'{prolog}<gpx xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'.encode()


def segment(*lons):
    return "<trkseg>" + "".join(f'<trkpt lon="{lon}" lat="50"/>' for lon in lons) + "</trkseg>"


ROUTE = '<rte><rtept lon="8" lat="9"/><rtept lon="9" lat="9"/></rte>'


@pytest.mark.parametrize("name", trajviz.sample_names())
def test_a_sample_file_reads_as_the_sample(name):
    for found, sample in zip(
        trajviz.read(DATA / f"{name}.csv"), trajviz.load_sample(name), strict=True
    ):
        assert (found.name, found.is_planar) == (sample.name, sample.is_planar)
        for field in ("x", "y", "time"):
            np.testing.assert_array_equal(getattr(found, field), getattr(sample, field))


def test_csv_headers_match_in_any_case_and_other_columns_are_kept():
    text = (
        "\ufeffLAT, Longitude,Time,speed,note\r\n50.1,5.2,2020-01-01T12:00+02:00,3,NA\r\n,,,,\r\n"
    )
    (track,) = read_bytes(text.encode(), "Ride.CSV")
    assert (track.name, track.lon[0], track.lat[0]) == ("Ride", 5.2, 50.1)
    assert track.time[0] == np.datetime64("2020-01-01T10:00")
    assert track.columns.to_dict("list") == {"speed": [3], "note": ["NA"]}


def test_csv_track_ids_are_text_and_no_row_is_lost():
    tracks = read_bytes(b"track_id,x,y\n7,0,0\n007,1,0\n7,2,0\n,3,0\n", "walks.csv")
    assert [(t.name, list(t.x)) for t in tracks] == [("7", [0, 2]), ("007", [1]), ("walks", [3])]
    assert all(track.is_planar for track in tracks)


def test_gpx_tracks_and_segments_are_never_joined():
    body = f"<trk><name>A</name>{segment(1, 2)}{segment()}{segment(3)}</trk><trk>{segment(4)}</trk>"
    tracks = read_bytes(gpx(body + ROUTE), "day.gpx")
    assert [t.name for t in tracks] == ["A (1)", "A (2)", "day 2"]
    assert [list(t.lon) for t in tracks] == [[1, 2], [3], [4]]


def test_gpx_routes_count_when_there_is_no_track():
    (track,) = read_bytes(gpx(f"<trk>{segment()}</trk>{ROUTE}"), "plan.gpx")
    assert (track.name, list(track.lon), track.time) == ("plan", [8, 9], None)


def test_gpx_times_and_elevations_may_have_gaps():
    first = '<trkpt lon="1" lat="2"><ele>7.5</ele><time>2020-01-01T00:00:01Z</time></trkpt>'
    (track,) = read_bytes(
        gpx(f'<trk><trkseg>{first}<trkpt lon="1" lat="3"/></trkseg></trk>'), "a.gpx"
    )
    np.testing.assert_array_equal(track.time, np.array(["2020-01-01T00:00:01", "NaT"], "M8[ns]"))
    np.testing.assert_array_equal(track.columns["elevation"], [7.5, np.nan])


def test_gpx_opens_no_other_file(tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ENTITY word "leaked">')
    body = f"<trk><name>a&word;</name>{segment(1)}</trk>"
    (track,) = read_bytes(gpx(body, f'<!DOCTYPE gpx SYSTEM "{other.as_uri()}">'), "a.gpx")
    assert track.name == "a"
    for entity in (f'SYSTEM "{other.as_uri()}"', '"inline"'):
        with pytest.raises(trajviz.InputError, match="declares XML entities"):
            read_bytes(gpx(body, f"<!DOCTYPE gpx [<!ENTITY word {entity}>]>"), "a.gpx")


def test_real_gpx_files_give_their_known_fixes(shared):
    expected = pd.read_csv(shared / "formats/EXPECTED.tsv", sep="\t")
    expected = expected[expected.file.str.endswith(".gpx") & (expected.fixes > 0)]
    assert len(expected) > 0
    for row in expected.itertuples():
        tracks = trajviz.read(shared / "formats" / row.file)
        assert sum(map(len, tracks)) == row.fixes, row.file
        ends = tracks[0].lon[0], tracks[0].lat[0], tracks[-1].lon[-1], tracks[-1].lat[-1]
        known = row.first_lon, row.first_lat, row.last_lon, row.last_lat
        assert ends == pytest.approx(known, abs=1e-7), row.file


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.pdf", b"%PDF", "must end in .csv or .gpx"),
        ("a.csv", b"", "is empty"),
        ("a.gpx", b" \n", "is empty"),
        ("a.csv", b"lon,lat\n", "no rows"),
        ("a.csv", b"east,north\n1,2\n", "found 'east', 'north'"),
        ("a.csv", b"lon;lat\n1;2\n", "with commas between"),
        ("a.csv", b"lon,lat\n1,2\n3,north\n", "'lat' in data row 2 is 'north'"),
        ("a.csv", b"lon,lat\n1,2\n3", "'lat' in data row 2 is empty"),
        ("a.csv", b"lon,lat\n1,2\n3,4,5\n", "line 3"),
        ("a.csv", b"lon,lat\n1,2,3\n4,5,6\n", "more cells than its header"),
        ("a.csv", b"lon,lat\n40,116\n", "swapped"),
        ("a.csv", b"lon,lat,time\n1,2,noon\n", "noon"),
        ("a.csv", b"\x89PNG\r\n\x1a\n\xff", "not UTF-8"),
        ("a.gpx", gpx(f"<trk>{segment(1, 2)}</trk>")[:-20], "cut off"),
        ("a.gpx", b"<kml/>", "root element is 'kml'"),
        ("a.gpx", gpx('<wpt lon="1" lat="2"/>'), "only waypoints"),
        ("a.gpx", gpx(f"<trk>{segment('east')}</trk>"), "line 1 has lon 'east'"),
        ("a.gpx", gpx('<rte><rtept lon="1"/></rte>'), "has no lat"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(name, data, cause):
    with pytest.raises(trajviz.InputError, match=f"Cannot read '{name}'.*{cause}"):
        read_bytes(data, name)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(trajviz.InputError, match=r"gone\.gpx.*No such file"):
        trajviz.read(tmp_path / "gone.gpx")
