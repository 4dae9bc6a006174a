"""Tables with rows that are broken or out of order."""

import pytest
from table_reading import T, points, read

from trajviz import InputError


def test_dirty_rows_are_left_out_and_counted():
    rows = ["5,50", ",", "NA,50", "0,0", "5,50", "181,91", "5,999", "here,50", "6,51", "7,52"]
    tracks, report = read("lon,lat,n\n" + "".join(f"{row},1\n" for row in rows))
    assert points(tracks) == [("file", [(5, 50), (5, 50), (6, 51), (7, 52)])]
    for said in ("4 rows with no position", "1 row at exactly (0, 0)", "not on Earth", "'here'"):
        assert said in report


def test_rows_are_sorted_within_tracks_and_ties_and_blanks_keep_their_place():
    rows = ["b,1,30", "a,2,20", "b,3,10", "b,4,", "b,5,10", "a,6,20"]
    tracks, report = read("track_id,x,time,y\n" + "".join(f"{row},0\n" for row in rows))
    assert [(t.name, t.x.tolist()) for t in tracks] == [("b", [3, 4, 5, 1]), ("a", [2, 6])]
    assert "1 track in time order" in report
    assert read(f"track_id,x,y,time\nb,1,0,{T}Z\na,1,0,2001-01-01T00:00Z\nb,1,0,{T}Z")[1] == ""


@pytest.mark.parametrize(
    ("text", "choices", "cause"),
    [
        (" \n", {}, "empty"),
        ("lon,lat\n", {}, "header but no rows"),
        ("lon;lat", {}, "header but no rows"),
        ("name,age\nAda,36\n", {}, "no positions.*'name', 'age'"),
        ("Dear reader\nthis is a letter\n", {}, "no table of positions"),
        ("lon,lat,n\n,,1\n", {}, "'lon' is empty"),
        ("lon,lat\nhere,there\n", {}, "text such as 'here'"),
        ("lon,lat,n\n1,2,3\n3,4", {}, "cut off: line 3"),
        ("lon,lat\n1.5,2\n3.", {}, "cut off: line 3"),
        ('lon,lat,n\n1,2,"a\n3,4,b\n', {}, "quote in line 2 is never closed"),
        ("lon,lat\n1,2\n3,4,5\n", {}, "more cells in line 3"),
        ("lon,lat\n40,116\n", {}, "swapped"),
        ("lon,lat\n500000,5500000\n", {}, "give their `crs`"),
        ("lon,lat,time\n1,2,noon\n", {}, "'noon' in 'time' is not a time"),
        ("lon,lat,time\n1,2,13/01/2020\n1,2,01/13/2020\n", {}, "not written like the others"),
        (f"lon,lat,time\n1,2,{T}\n1,2,{T[:12]}", {}, "may be cut off"),
        ("lon,lat,time\n1,2,9999-01-01\n", {}, "9999"),
        ('wkt\n"LINESTRING (1 2, 3"\n', {}, "row 1 is cut off"),
        ("lon,lat\n1,2\n", {"time": "when"}, "no column 'when'"),
        ("lon,lat\n1,2\n", {"lon": "lat", "lat": "lat"}, "both coordinates"),
        ("x,y\n1,2\n", {"crs": "mine"}, "'mine' is not known"),
        ("x,y\n1,2\n", {"encoding": "mine"}, "no encoding 'mine'"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "binary"),
    ],
)
def test_a_bad_table_gets_its_cause(text, choices, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **choices)
