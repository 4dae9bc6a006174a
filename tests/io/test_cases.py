"""Each file in `cases/` gives its right answer."""

import csv
import re

import numpy as np
import pytest
from documents import CASES, read, to_bytes

import trajviz
from trajviz import InputError

with (CASES / "EXPECTED.tsv").open(encoding="utf-8") as table:
    EXPECTED = {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}

SAYS = {
    "nmea_two_talkers.nmea": "10 sentences in which a second talker",
    "utc_offset_column.csv": "zone from 'UTC Offset'",
    "units_row.csv": "as feet",
    "flight_feet.csv": "'Altitude' as feet",
    "ride_cut_off.fit": "is cut off. Read the 18 records",
    "ride_paused_on_train.fit": "Split at 1 pause",
    "flight_points_and_trail.kml": "only join its timed points",
}
SILENT = ["garmin_route_shape.gpx", "ozi_track.plt", "nmea_date_midway.nmea", "nmea_rare_rmc.nmea"]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_is_read_rightly(name):
    row, tracks = EXPECTED[name], trajviz.read(CASES / name)
    assert (len(tracks), sum(map(len, tracks))) == (int(row["tracks"]), int(row["fixes"]))
    ends = tracks[0].lon[0], tracks[0].lat[0], tracks[-1].lon[-1], tracks[-1].lat[-1]
    wanted = [float(row[f"{end}_{axis}"]) for end in ("first", "last") for axis in ("lon", "lat")]
    assert ends == pytest.approx(wanted, abs=1e-6)
    if row["first_time"]:
        assert tracks[0].time[0] == np.datetime64(row["first_time"][:-1])
        assert not any(np.isnat(track.time).any() for track in tracks)
    first = re.search(rb"<(trk|rte)pt.*?</(trk|rte)pt>", to_bytes(tracks, "gpx"), re.S)[0]
    heights = [float(text) for text in re.findall(rb"<ele>(.*?)</ele>", first)]
    if row["first_elevation"]:
        wanted = [] if row["first_elevation"] == "none" else [float(row["first_elevation"])]
        assert heights == pytest.approx(wanted, abs=1e-3)
    assert SAYS.get(name, "") in " ".join(tracks.report)
    assert not (name in SILENT and tracks.report)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_damaged_case_is_read_or_refused_with_a_cause(name):
    whole, rng = (CASES / name).read_bytes(), np.random.default_rng(13)
    damaged = [whole[: len(whole) * part // 4] for part in (1, 2, 3)]
    for _ in range(3):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(len(data), size=3)] = rng.integers(256, size=3)
        damaged.append(data.tobytes())
    for data in damaged:
        try:
            outcome = f"{len(read(data, name))} tracks."
        except InputError as error:
            outcome = str(error)
        assert re.fullmatch(rf"(?s)[1-9]\d* tracks\.|Cannot read '{name}'\. .{{15,}}", outcome)


def test_tracks_are_named_and_the_rest_is_kept_as_columns():
    shapes, (route,) = (
        trajviz.read(CASES / n) for n in ("gtfs_feed.zip", "garmin_route_shape.gpx")
    )
    for shape in shapes:
        assert shape.columns.shape_pt_sequence.is_monotonic_increasing
    assert route.columns.via.sum() == 3
    assert list(trajviz.read(CASES / "ozi_track.plt")[0].columns) == ["elevation"]
    assert not any("row" in line for line in trajviz.read(CASES / "units_row.csv").report)
    assert [track.segment for track in trajviz.read(CASES / "ride_paused_on_train.fit")] == [0, 1]
