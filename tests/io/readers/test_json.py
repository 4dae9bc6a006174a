"""JSON that is not GeoJSON: Google's location history, and records."""

import json

import polyline
import pytest
from documents import T1, T2, clock, outline, read

from trajviz import InputError
from trajviz.io.capacity import limits

ROWS = [{"lat": 50, "lon": 5, "time": T1}, {"lat": 50, "lon": 6, "time": T2}]
LINE = polyline.encode([(50, 5), (50, 6)])


def test_timeline_from_ios_counts_minutes_from_each_segments_start():
    path = [
        {"point": f"geo:-33.5,{lon}", "durationMinutesOffsetFromStartTime": minutes}
        for lon, minutes in ((151.25, "3"), (151.5, "70"))
    ]
    visit = {"topCandidate": {"placeLocation": "geo:-33.5,151.0"}}
    start = {"startTime": "2024-05-01T10:00:00.000+10:00"}
    tracks = read([start | {"visit": visit}, start | {"timelinePath": path}])
    assert (outline(tracks), clock(tracks[0])) == (
        [("day", 0, [151.25, 151.5])],
        ["00:03:00", "01:10:00"],
    )
    assert tracks.report == ["Not read as tracks, but kept for writing: 1 visit."]


def test_androids_raw_positions_and_takeouts_edits_are_read():
    raw = [{"position": {"LatLng": "50.5°, -5.25°", "timestamp": T1, "altitudeMeters": 9.5}}, {}]
    (track,) = read({"semanticSegments": [], "rawSignals": raw})
    assert (track.lon[0], track.columns.elevation[0]) == (-5.25, 9.5)
    position = {"point": {"latE7": 505000000, "lngE7": -52500000}, "timestamp": T1}
    assert read({"timelineEdits": [{"rawSignal": {"signal": {"position": position}}}]})[0].lon == [
        -5.25
    ]


def test_old_records_are_newest_first_in_milliseconds_and_may_overflow():
    fixes = [(2**32 - 52500000, "1600000001000", 1), (-50000000, "1600000000000", 1), (7, "1", 2)]
    items = [
        {"latitudeE7": 505000000, "longitudeE7": lon, "timestampMs": time, "deviceTag": device}
        for lon, time, device in fixes
    ]
    tracks = read({"locations": items})
    assert outline(tracks) == [("device 1", 0, [-5, -5.25]), ("device 2", 0, [7e-7])]
    assert clock(tracks[0]) == ["12:26:40", "12:26:41"]


@pytest.mark.parametrize(
    "document",
    [
        {"status": "ok", "data": {"points": ROWS}},
        {"tags": [{"name": "a"}], "results": ROWS},
        [{"time": row["time"], "position": {"lat": 50, "lng": row["lon"]}} for row in ROWS],
        [{"time": r["time"], "at": {"type": "Point", "coordinates": [r["lon"], 50]}} for r in ROWS],
        "\r\n\r\n".join(map(json.dumps, ROWS)),
        json.dumps(ROWS).encode("utf-16"),
    ],
)
def test_records_are_found_wherever_they_lie(document):
    (track,) = read(document)
    assert (track.lon.tolist(), clock(track)) == ([5, 6], ["00:00:01", "00:00:02"])


def test_each_trips_own_list_is_a_track():
    trips = {"trips": [{"name": name, "points": ROWS} for name in ("out", "back")]}
    assert outline(read(trips)) == [("out", 0, [5, 6]), ("back", 0, [5, 6])]


@pytest.mark.parametrize(
    "document",
    [
        {"routes": [{"overview_polyline": {"points": LINE}}]},
        {"code": "Ok", "routes": [{"geometry": LINE, "distance": 7}]},
        {"id": 7, "map": {"polyline": LINE, "summary_polyline": polyline.encode([(50, 5)])}},
        {"trip": {"legs": [{"shape": polyline.encode([(50, 5), (50, 6)], 6)}]}},
        f"id,encoded_polyline\n7,{LINE}\n",
        f"id;polyline\n7;{LINE}\n",
        f"{LINE}\n",
    ],
)
def test_encoded_polylines_are_found_in_a_key_a_column_or_alone(document):
    assert read(document)[0].lon.tolist() == [5, 6]


def test_a_bar_in_a_polyline_is_no_delimiter():
    lines = "".join(f"{n},_p~iF~ps|U_ulLnnqC\n" for n in range(3))
    assert [track.lat.tolist() for track in read(f"id,polyline\n{lines}")] == [[38.5, 40.7]] * 3


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"timelineObjects": [{"placeVisit": {}}]}, "Google's location history, but has no move"),
        ([{"a": "x"}, {"a": "y"}], "no positions"),
        (f"{LINE}\n{LINE[:-1]}\n", "polyline 2 is cut off"),
        (f"id,polyline\n1,{LINE}\n2,{LINE}\n3,{LINE[:-1]}\n", "row 3 is cut off"),
        (f"{json.dumps(ROWS[0])}\n{{oops\n{json.dumps(ROWS[0])}", "broken on line 2"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(document, cause):
    with pytest.raises(InputError, match=cause):
        read(document)


@pytest.mark.parametrize("document", [ROWS, f"{LINE}\n"])
def test_the_limit_on_points_holds(document, monkeypatch):
    monkeypatch.setattr(limits, "MOST_POINTS", 1)
    with pytest.raises(InputError, match="limit of 1 points"):
        read(document)
