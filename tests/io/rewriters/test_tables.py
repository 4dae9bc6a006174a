"""With `keep_layout`, a table's kept rows are written as they came."""

import io
import zipfile

import pandas as pd
import polyline
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from documents import CASES, read, to_bytes, written
from measure import ground_errors
from paper_options import OPERB_A

import trajviz

CORNER = [(0, 0), (45, 0), (90, 0), (100, 23), (100, 60), (100, 90)]  # OPERB-A makes (100, 0).
TABLES = [*CASES.glob("*.csv"), CASES / "ozi_track.plt"]


def kept(data, zeta=3, format="csv", name="day", **options):
    results = trajviz.simplify(read(data, name), zeta, **options)
    return written(results, format, keep_layout=True)


def is_part_of(small, data):
    lines = iter(data.splitlines(keepends=True))
    return all(line in lines for line in small.splitlines(keepends=True))


def check(path):
    data, tracks = path.read_bytes(), trajviz.read(path)
    small, notes = kept(data, 2000, algorithm="dp")
    assert (len(small) < len(data), notes) == (True, [])
    assert is_part_of(small, data) or path.suffix == ".plt"  # Its header counts its rows.
    for options in ({}, OPERB_A):
        results = trajviz.simplify(tracks, 20, **options)
        small = to_bytes(results, "csv", keep_layout=True)
        back = {track.name: track for track in read(small, path.name)}
        for track, result in zip(tracks, results, strict=True):
            assert ground_errors(track, back[track.name], result.segment_of).max() <= 20.1


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name)
def test_a_case_keeps_its_lines(path):
    check(path)


def test_real_tables_keep_their_lines(shared):
    for name in ("movebank_leroy", "google_trajectory"):
        check(shared / f"formats/{name}.csv")


def test_a_feeds_shapes_are_still_shapes():
    with zipfile.ZipFile(CASES / "gtfs_feed.zip") as feed:
        shapes = feed.read("shapes.txt")
    small, _ = kept((CASES / "gtfs_feed.zip").read_bytes(), 100, algorithm="dp")
    assert is_part_of(small, shapes)
    assert 5 <= small.count(b"\n") < shapes.count(b"\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_made_row_is_spelled_as_its_neighbours_are(encoding):
    rows = [
        f'"Zoë; 1";31.05.2024 12:00:{n}0;{50 + y / 111_200:.7f};{5 + x / 71_700:.7f};{n}.0;007'
        for n, (x, y) in enumerate(CORNER)
    ]
    rows = [row[:22] + row[22:].replace(".", ",") for row in rows]
    text = "\r\n".join(["Van log", "Name;Zeit;Breite;Länge;Temperatur;Job", *rows, ""])
    lines = kept(text.encode(encoding), **OPERB_A)[0].decode(encoding).split("\r\n")
    assert lines[:3] + lines[4:] == [*text.split("\r\n")[:3], rows[-1], ""]
    assert lines[3] == '"Zoë; 1";31.05.2024 12:00:23;50;5,001395;2,3;007'


def test_a_made_row_is_marked_if_there_is_a_column_for_that_and_told_of_if_not():
    rows = "".join(f"{x},{y},False\n" for x, y in CORNER)
    assert kept(f"x,y,interpolated\n{rows}", **OPERB_A) == (
        b"x,y,interpolated\n0,0,False\n100,0,True\n100,90,False\n",
        [],
    )
    assert kept(f"x,y,wet\n{rows}", **OPERB_A)[1] == [
        "The layout has no column to mark its 1 made point."
    ]


def test_without_it_a_table_has_the_usual_columns():
    tracks = trajviz.read(CASES / "roundtrip_own_columns.csv")
    assert to_bytes(tracks, "csv").startswith(b"track_id,time,lon,lat,Fuel (l),Job\r\nVan 3,2024")


def test_a_formula_is_the_one_thing_that_is_changed():
    small, notes = kept("lon,lat,zone,note\n5,50,+02:00,=1+1\n6,50,-,@me\n")
    assert small == b"lon,lat,zone,note\n5,50,+02:00,'=1+1\n6,50,-,'@me\n"
    assert notes == ["Put an apostrophe before 2 cells that a spreadsheet would run."]


@pytest.mark.parametrize(
    ("header", "cell", "small"),
    [
        ("wkt", '"LINESTRING (5 50, 5.001 50, 5.002 50)"', '"LINESTRING (5 50, 5.002 50)"'),
        ("path", '"[[5.5,50],[5.501,50],[5.502,50]]"', '"[[5.5,50.0],[5.502,50.0]]"'),
        (
            "polyline",
            polyline.encode([(50, 5), (50, 5.001), (50, 5.002)]),
            polyline.encode([(50, 5), (50, 5.002)]),
        ),
    ],
)
def test_a_line_in_a_cell_stays_in_its_cell(header, cell, small):
    assert kept(f"trip,{header}\nA,{cell}\n") == (f"trip,{header}\nA,{small}\n".encode(), [])


def test_projected_rows_stay_projected():
    text = "E,N\n" + "".join(f"{500_000 + x},{5_500_000 + y}\n" for x, y in CORNER)
    tracks = trajviz.read(io.BytesIO(text.encode()), x="E", y="N", crs="EPSG:32631")
    table = pd.read_csv(
        io.BytesIO(to_bytes(trajviz.simplify(tracks, 3, **OPERB_A), "csv", keep_layout=True))
    )
    assert table.iloc[1].tolist() == pytest.approx([500_100, 5_500_000], abs=0.2)


def test_parquet_keeps_its_schema():
    x, y = zip(*((5 + x / 71_700, 50 + y / 111_200) for x, y in CORNER), strict=True)
    times = pa.array(range(0, 60_000, 10_000), pa.timestamp("ms", "Europe/Paris"))
    table = pa.table({"hr": pa.array(range(0, 60, 10), "int8"), "Lat": y, "Lng": x, "time": times})
    pq.write_table(table, file := io.BytesIO())
    small = pq.read_table(io.BytesIO(kept(file.getvalue(), format="parquet", **OPERB_A)[0]))
    assert (small.schema, small.take([0, 2])) == (table.schema, table.take([0, 5]))
    assert small["hr"][1].as_py() == 23
    recorded = pq.read_table(io.BytesIO(kept(file.getvalue(), format="parquet")[0]))
    assert recorded == table.take([0, 2, 3, 4, 5])


def test_a_layout_that_cannot_be_kept_is_told():
    data, notes = kept((CASES / "glider_flight.igc").read_bytes())
    assert data.startswith(b"track_id,time,lon,lat")
    assert notes[0] == "The layout was not kept, since the tracks are not all from one CSV file."
