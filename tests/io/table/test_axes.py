"""Columns named X and Y: degrees are never taken for metres, and a plane stays a plane."""

import io
import json
import sys

import dask.dataframe
import numpy as np
import ordinary_tracks
import pandas as pd
import pytest
from table_reading import read

import trajviz
from trajviz.samples import DATA

RIDE = ordinary_tracks.commute(200).drop(columns="track_id")
WIDE = pd.DataFrame({"X": np.linspace(-5, 25, 200), "Y": 45 + 5 * np.sin(np.arange(200) / 8)})


@pytest.mark.parametrize(
    ("headers", "shift"),
    [(("X", "Y"), (0, 0)), (("x", "y"), (-80, -90)), (("POINT_X", "POINT_Y"), (145, -20))],
)
def test_a_ride_in_degrees_is_read_as_one_by_every_way_in(headers, shift):
    ride = RIDE.assign(lon=RIDE.lon + shift[0], lat=RIDE.lat + shift[1])
    known = trajviz.simplify(ride, 10, algorithm="dp").to_frame().lon.tolist()
    table = ride.rename(columns=dict(zip(("lon", "lat"), headers, strict=True)))
    for data in (table, dask.dataframe.from_pandas(table, npartitions=2)):
        small = trajviz.simplify(data, 10, algorithm="dp")
        assert small.to_frame()[headers[0]].tolist() == known
    (track,), report = read(table.to_csv(index=False))
    assert track.lon.tolist() == ride.lon.tolist()
    assert "as longitude and latitude" in report


def test_what_could_be_either_is_asked_and_both_answers_work(command, tmp_path):
    for data in (WIDE, dask.dataframe.from_pandas(WIDE, npartitions=2)):
        with pytest.raises(trajviz.Ambiguous, match="could be degrees, or metres") as caught:
            trajviz.simplify(data, 10).to_frame()
    assert (caught.value.found.lon, caught.value.found.lat) == ("X", "Y")
    WIDE.to_csv(tmp_path / "a.csv", index=False)
    status, _, said = command("simplify a.csv -o b.csv")
    assert (status, "--lon and --lat" in said, "--x and --y" in said) == (1, True, True)
    for flags, is_planar in (("--lon X --lat Y", False), ("--x X --y Y", True)):
        assert command(f"simplify a.csv -o b.csv {flags}")[0] == 0
        assert trajviz.read(tmp_path / "b.csv")[0].is_planar == is_planar


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_stream_asks_at_its_first_row(form, command, monkeypatch):
    rows = [{"x": 5.0, "y": 50.0}, {"x": 5.1, "y": 50.1}, {"x": 5.2, "y": 50.0}]
    text = "".join(json.dumps(row) + "\n" for row in rows)
    text = pd.DataFrame(rows).to_csv(index=False) if form == "csv" else text

    def stream(flags):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return command(f"stream --algorithm operb --format json {flags}")

    status, out, said = stream("")
    assert (status, out, "--lon and --lat" in said) == (1, "", True)
    assert stream("--lon x --lat y")[1].count('"lon"') == 3
    assert stream("--x x --y y")[1].count('"x"') == 2


PLANES = {
    "whole numbers": "x,y\n20,30\n25,31\n40,38\n",
    "from the origin": "x,y\n0.4,-0.2\n10.5,3.25\n21.5,8.5\n30.1,4.5\n",
    "beyond the Earth": "x,y\n20.5,30.5\n25.5,131.5\n40.5,238.5\n",
    "named as metres": "x (m),y (m)\n20.5,30.5\n20.6,30.6\n20.7,30.5\n",
    "eastings": "easting,northing\n20.5,30.5\n20.6,30.6\n20.7,30.5\n",
    "our result": "track_id,x,y,interpolated\na,20.5,30.5,False\na,45.5,60.5,False\n",
    "our stream": "x,y,time,interpolated\n20.5,30.5,,false\n45.5,60.5,,false\n",
    **{name: (DATA / f"{name}.csv").read_text() for name in ("zones", "crossroads")},
}


@pytest.mark.parametrize("name", PLANES)
def test_a_plane_is_read_without_a_word(name):
    (track,), report = read(PLANES[name])
    assert (track.is_planar, report) == (True, "")
