"""Each format's own rules. The cases are part A of cases/specs/EXPECTED.md."""

import json
import shutil
import sqlite3
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from documents import CASES, clock, feature, nmea, read, to_bytes, written
from lxml import etree
from paper_options import OPERB_A, OPERB_A_FLAGS

import trajviz

SPECS = CASES / "specs"


def test_googles_two_devices_are_two_tracks_with_their_accuracy():
    tracks = trajviz.read(SPECS / "timeline_edits_two_devices.json")
    assert [track.columns.accuracy.tolist() for track in tracks] == [[12.0] * 3, [30.5] * 3]
    assert tracks.report == ["Told the tracks apart by 'deviceId'."]


def test_googles_journeys_are_in_time_order():
    (track,) = tracks = trajviz.read(SPECS / "semantic_history_times.json")
    assert clock(track) == ["09:59:20", "10:00:00", "10:10:00", "10:20:00", "10:20:45"]
    assert tracks.report == ["Put its fixes in time order."]


def test_googles_coordinates_may_have_exponents():
    text = (SPECS / "timeline_exponent.json").read_text()
    assert read(text)[0].lon.tolist() == [-0.0012, -0.0005, 0.0011]
    assert read(text.replace("51.4780,", "5.1478E1,"))[0].lat.tolist() == [51.4779, 51.478, 51.4781]


@pytest.mark.parametrize("way", ["path", "open", "folder", "zip", "list"])
def test_a_geopackages_log_is_read_with_it_and_left_as_it_was(way, tmp_path):
    (folder := tmp_path / "in").mkdir()
    files = [Path(shutil.copy(path, folder)) for path in sorted(SPECS.glob("rows_in_wal*"))]
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive, files[0].open("rb") as stream:
        for path in files:
            archive.write(path, path.name)
        archive.close()
        sources = {"path": files[0], "open": stream, "folder": folder, "zip": archive.filename}
        tracks = trajviz.read(sources.get(way, files))
    assert [track.name for track in tracks] == ["monday", "tuesday", "wednesday"]
    assert "Skipped" not in str(tracks.report)
    assert {p.name: p.read_bytes() for p in folder.iterdir()} == {
        p.name: p.read_bytes() for p in SPECS.glob("rows_in_wal*")
    }


def test_curves_are_left_out_and_said_or_refused(command):
    status, _, said = command("simplify curves.gpkg -o out.gpx")
    assert (status, "Left out 2 features with curves" in said) == (0, True)
    base = sqlite3.connect("curves.gpkg")
    ((table,),) = base.execute("SELECT table_name FROM gpkg_geometry_columns")
    base.executescript(f"DELETE FROM {table} WHERE name = 'straight'")
    base.close()
    status, _, said = command("simplify curves.gpkg -o out.gpx")
    assert (status, "only curves" in said, said.count("\n")) == (1, True, 1)


@pytest.mark.parametrize(
    ("name", "names", "firsts"),
    [
        ("native_geometry.parquet", ["native_geometry"], [15.0, 49.6525429]),
        ("shx_skips_dead_record.zip", ["first", "second"], [3.0, 43.0, 3.2, 43.0]),
        ("dbf_language_byte.zip", ["Прогулка"], [30.0, 50.0]),
        ("prj_3857_wkt1.zip", ["m"], [10.0, 50.0]),
    ],
)
def test_what_a_gis_file_says_of_itself_is_heeded(name, names, firsts):
    tracks = trajviz.read(SPECS / name)
    assert [track.name for track in tracks] == names
    assert [v for t in tracks for v in (t.lon[0], t.lat[0])] == pytest.approx(firsts, abs=1e-7)
    assert "cp1252" not in str(tracks.report)


def test_an_undefined_cartesian_system_is_a_plane():
    (track,) = trajviz.read(SPECS / "undefined_cartesian.gpkg")
    assert (track.is_planar, len(track)) == (True, 4)


@pytest.mark.parametrize(("sides", "sign"), [("NE", 1), ("SW", -1)])
def test_igc_has_further_decimals(sides, sign):
    text = (SPECS / "extra_decimals.igc").read_text()
    (track,) = read(text.replace("N008", f"{sides[0]}008").replace("EA", f"{sides[1]}A"))
    assert (track.lat[0], track.lon[0]) == pytest.approx(
        (sign * 46.5016817, sign * 8.2516733), abs=1e-7
    )
    assert ((track.time - track.time[0]) / np.timedelta64(1, "s")).tolist() == [0, 0.5, 1, 1.5]


def test_nmeas_mode_n_is_no_fix():
    tracks = trajviz.read(SPECS / "rmc_mode_n.nmea")
    assert (len(tracks[0]), tracks.report) == (3, ["Left out 1 sentence with no position."])
    sentences = (
        f"GPGLL,5400.00{n},N,01000.000,E,10000{n},A,{mode}" for n, mode in enumerate("AND")
    )
    assert len(read(nmea(*sentences))[0]) == 2


def test_a_made_point_keeps_gpx_1_0_to_its_own_elements(command):
    status, _, said = command(f"simplify version_1_0.gpx -o out.gpx {OPERB_A_FLAGS}")
    assert (status, "Left 1 made point unmarked" in said) == (0, True)
    spaces = {etree.QName(element).namespace for element in etree.parse("out.gpx").iter()}
    assert spaces == {"http://www.topografix.com/GPX/1/0"}


def test_kml_says_when_an_edge_dips_under_its_heights(command):
    assert "of 200 km, dips 78" in command("simplify level_200km.csv -o out.kml")[2]
    assert "dips" not in command("simplify level_200km.csv -o out.kml --drop elevation")[2]
    assert "dips" not in command("simplify hill_and_stop.csv -o out.kml")[2]


@pytest.mark.parametrize("format", ["kml", "kmz"])
def test_heights_with_a_gap_come_back_from_kml(format):
    (back,) = read(to_bytes(trajviz.read(SPECS / "one_height_missing.csv"), format))
    assert back.columns.elevation.fillna(-1).tolist() == [1200, -1, 1350, 1500]


def test_a_box_across_180_stays_so(command):
    command("simplify bbox_across_180.geojson -o out.geojson")
    assert json.loads(Path("out.geojson").read_text())["bbox"] == [179.8, -17, -179.8, -16.9]
    line = feature("LineString", [[179, 1], [180.5, 3], [182, 1]]) | {"bbox": [179, 1, 182, 3]}
    assert json.loads(written(read(line), "geojson")[0])["bbox"] == [179, 1, -178, 3]


@pytest.mark.parametrize("has_made", [False, True])
@pytest.mark.parametrize(
    "values",
    [
        pl.Series("track_id", ["a"] * 3, pl.Enum(["b", "a"])),
        pl.Series("v", ["a", "b", None], pl.Enum(["b", "a", "c"])),
        pl.Series("v", [float("nan"), None, 1]),
        pl.Series("v", [None, 1, float("nan")], pl.Float32),
        pl.Series("v", [[2**53 + 1], [None], [1]]),
        pl.Series("v", [{"n": 2**53 + 1}, {"n": None}, None]),
        pl.Series("v", [2**70, None, -(2**70)], pl.Int128),
        pl.Series("v", [1, 2, 3]).cast(pl.Decimal(30, 2)),
        pl.Series("v", [1, 2, 3]).cast(pl.Duration("ms")),
        pl.Series("v", [b"a", None, b"\xff"]),
    ],
    ids=lambda values: str(values.dtype),
)
def test_polars_gets_back_just_what_it_gave(values, has_made):
    xy = [(0, 0), (45, 0), (90, 0), (100, 30), (100, 60), (100, 90)]
    frame = pl.DataFrame(
        xy if has_made else [(0, 0), (100, 0), (100, 100)], ["x", "y"], orient="row"
    )
    frame = frame.cast(pl.Float64).with_columns(
        values.gather([0, 1, 1, 1, 1, 2] if has_made else [0, 1, 2])
    )
    result = trajviz.simplify(frame, 1, **(OPERB_A if has_made else {}))
    small = result.to_polars()
    kept = small.filter(~pl.col("interpolated")).drop("interpolated")
    wanted = frame[[0, 5]] if has_made else frame
    assert (kept.schema, repr(kept.rows()), len(small)) == (frame.schema, repr(wanted.rows()), 3)
    assert result.to_arrow().num_rows == 3


def test_so_does_arrow():
    table = pa.table({"x": [0.0, 100, 100], "y": [0.0, 0, 100], "v": [float("nan"), None, 1]})
    table = table.append_column("n", pa.array([[2**53 + 1], [None], None]))
    table = table.append_column("s", pa.array(["a", None, "c"], pa.string_view()))
    small = trajviz.simplify(table, 1).to_arrow().drop(["interpolated"])
    assert (small.schema, repr(small.to_pylist())) == (table.schema, repr(table.to_pylist()))


def test_a_frame_whose_last_rows_have_no_position_keeps_its_columns():
    frame = pd.DataFrame({"Lng": [5.0, 5.1, None], "Lat": [50.0, 50.0, None]})
    assert list(trajviz.simplify(frame, 1).to_frame()) == ["Lng", "Lat", "interpolated"]
