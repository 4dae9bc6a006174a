"""`--max-points` counts every position that is written; and what the summary says of sizes."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from documents import collection, feature
from paper_options import OPERB_A_FLAGS

import trajviz
from trajviz.io.json_tree import positions_in
from trajviz.samples import DATA


def in_gpx(name):
    return [Path(name).read_text().count(f"<{tag} ") for tag in ("trkpt", "rtept", "wpt")]


def in_geojson(name):
    features = json.loads(Path(name).read_text())["features"]
    return sum(len(list(positions_in(one["geometry"]["coordinates"]))) for one in features)


@pytest.mark.parametrize("flags", ["", "--zeta 10", "--algorithm dp"])
def test_a_route_beside_the_track_counts_and_stays(command, flags):
    said = command(f"simplify long_route_beside_track.gpx -o out.gpx --max-points 10 {flags}")[2]
    track, route, _ = in_gpx("out.gpx")
    assert (track + route <= 10, min(track, route) >= 3, "routes beside" in said) == (True,) * 3


def test_without_a_budget_or_within_it_the_route_stays_whole(command):
    for flags in ("", "--max-points 40", "--max-points 100%"):
        command(f"simplify long_route_beside_track.gpx -o out.gpx {flags}")
        assert in_gpx("out.gpx")[1] == 26


@pytest.mark.parametrize("most", [7, 30, 31, 100, 210])
def test_cuts_at_180_count(command, most):
    assert command(f"simplify zigzag_across_180.csv -o out.geojson --max-points {most}")[0] == 0
    assert most / 3 < in_geojson("out.geojson") <= most


def test_waypoints_and_shapes_count(command):
    line = feature("LineString", [[5 + n / 100, 50 + n % 2 / 100] for n in range(40)])
    ring = feature("Polygon", [[[1, 1], [2, 1], [2, 2], [1, 1]]])
    Path("a.geojson").write_text(json.dumps(collection(line, ring, feature("Point", [3, 3]))))
    assert (
        "also counts 5 positions" in command("simplify a.geojson -o b.geojson --max-points 20")[2]
    )
    assert in_geojson("b.geojson") <= 20
    command("simplify a.geojson -o b.gpx --max-points 20")
    assert sum(in_gpx("b.gpx")) <= 20
    status, _, said = command("simplify a.geojson -o c.geojson --max-points 5")
    assert (status, "at least 7," in said, Path("c.geojson").exists()) == (1, True, False)
    command("simplify a.geojson -o c.geojson --max-points 7")
    assert in_geojson("c.geojson") == 7


def test_named_points_give_way_only_to_a_budget_that_cannot_hold_them(command):
    for most, names in ((6, 3), (5, 3), (4, 0)):
        said = command(f"simplify route_with_cues.gpx -o out.gpx --max-points {most}")[2]
        assert in_gpx("out.gpx")[1] <= most
        assert Path("out.gpx").read_text().count("<name>") - 1 == names
        assert ("Left out 3 named route points" in said) == (names == 0)


def test_a_track_that_fits_comes_back_whole(command):
    status, out, said = command("simplify version_1_0.gpx -o out.gpx --max-points 14 --json")
    assert Path("out.gpx").read_text() == Path("version_1_0.gpx").read_text().strip()
    assert (status, json.loads(out)["zeta"], "all fit the budget" in said) == (0, 0, True)
    command(f"simplify version_1_0.gpx -o out.gpx --max-points 14 --zeta 10 {OPERB_A_FLAGS}")
    assert in_gpx("out.gpx")[0] == 3
    command("simplify hill_and_stop.csv -o out.csv --max-points 500 --distance time")
    assert len(trajviz.read("out.csv")[0]) == 81


def test_the_summary_gives_the_bytes_on_disk(command):
    Path("in.csv.gz").write_bytes(gzip.compress(Path("hill_and_stop.csv").read_bytes()))
    _, out, said = command("simplify in.csv.gz -o out.gpx.gz --json")
    sizes = [Path(name).stat().st_size for name in ("in.csv.gz", "out.gpx.gz")]
    assert [json.loads(out)[f"bytes_{when}"] for when in ("before", "after")] == sizes
    assert f"{sizes[0]} B to {sizes[1]} B" in said


@pytest.mark.parametrize("ending", ["gpx", "geojson", "kml", "csv"])
@pytest.mark.parametrize("sample", ["flight_florida", "ferry_ny"])
def test_rounding_never_makes_a_file_larger(command, sample, ending):
    trajviz.write(trajviz.read(DATA / f"{sample}.csv"), f"in.{ending}")
    sizes = []
    for flags in ("", "--decimals 5", "--decimals 3", "--decimals 9"):
        command(f"simplify in.{ending} -o out.{ending} --keep-layout {flags}")
        sizes.append(Path(f"out.{ending}").stat().st_size)
        if flags:
            (track,) = trajviz.read(f"out.{ending}")
            assert np.array_equal(track.lat, track.lat.round(int(flags[-1])))
    assert max(sizes) == sizes[0]


def test_nor_a_table_in_metres(command):
    Path("in.csv").write_text("x,y\n500000,5500000\n500900,5500000\n500900,5500700\n")
    said = command("simplify in.csv -o out.csv --crs EPSG:32633 --keep-layout --decimals 5")[2]
    assert (Path("out.csv").read_text(), "Did not round" in said) == (
        Path("in.csv").read_text(),
        True,
    )


def test_a_gap_in_m_is_said_to_be_minutes(command):
    assert "500 minutes" in command("simplify hill_and_stop.csv -o a.csv --split-gap 500m")[2]
    assert "minutes" not in command("simplify hill_and_stop.csv -o a.csv --split-gap 500min")[2]
