"""Rows that could not be one journey are not joined into one, and those that could stay one."""

import io
from dataclasses import asdict

import dask.dataframe
import numpy as np
import ordinary_tracks
import pandas as pd
import pytest
from table_reading import read

import trajviz
from trajviz.io.files import read_files

START = pd.Timestamp("2024-05-01")
ROWS = 80


def vehicle(kind, seed, east=0.0):
    rows = kind(ROWS, seed).drop(columns="track_id")
    return rows.assign(lon=rows.lon + east, time=START + (rows.time - rows.time[0]))


def fleet(timing, kind=ordinary_tracks.commute, seed=0):
    """Three vehicles in blocks, with their numbers under `wer`."""
    parts = []
    for number in range(3):
        rows = vehicle(kind, seed + number, east=number / 3)
        step = rows.time[1] - rows.time[0]
        delay = {"together": 0, "staggered": 1 / 3, "in turn": ROWS, "on other days": 100_000}
        parts.append(rows.assign(time=rows.time + step * number * delay[timing], wer=number))
    return pd.concat(parts, ignore_index=True)


def lines(tracks):
    return sorted(track.x.tolist() for track in tracks)


def expected(rows):
    return sorted(own.lon.tolist() for _, own in rows.groupby("wer"))


LAYOUTS = {
    "blocks": lambda rows: rows,
    "by time": lambda rows: rows.sort_values("time", kind="stable"),
    "shuffled": lambda rows: rows.sample(frac=1, random_state=0),
    "newest first": lambda rows: rows[::-1],
}
IDS = [[1, 2, 3], ["007", "7", "B"], [0.5, 1.5, 2.5], ["a9f-1", "", "ÅB 12"]]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("timing", ["together", "staggered", "in turn", "on other days"])
def test_vehicles_under_any_header_are_told_apart(timing, layout):
    rng = np.random.default_rng([len(timing), len(layout)])
    kind = rng.choice([ordinary_tracks.road, ordinary_tracks.commute, ordinary_tracks.parked])
    rows = fleet(timing, kind, int(rng.integers(100)))
    ids = IDS[rng.integers(len(IDS) if timing == "together" else 2)]
    table = rows.assign(fuel=rng.integers(0, 9, len(rows)), wer=np.take(ids, rows.wer))
    tracks, report = read(LAYOUTS[layout](table).to_csv(index=False))
    assert lines(tracks) == expected(rows)
    assert "Told the tracks apart by column 'wer'" in report


@pytest.mark.parametrize("layout", ["blocks", "by time"])
def test_so_are_vehicles_with_no_times(layout):
    rows = fleet("together")
    tracks, _ = read(LAYOUTS[layout](rows).drop(columns="time").to_csv(index=False))
    assert lines(tracks) == expected(rows)


@pytest.mark.parametrize("layout", ["blocks", "by time"])
def test_so_are_vehicles_that_share_a_trips_id(layout):
    rows = fleet("together")
    tracks, _ = read(LAYOUTS[layout](rows).assign(trip_id="T").to_csv(index=False))
    assert lines(tracks) == expected(rows)
    assert [track.name for track in tracks] == ["0 T", "1 T", "2 T"]


@pytest.mark.parametrize("layout", ["blocks", "by time"])
@pytest.mark.parametrize("partitions", [1, 3])
def test_a_frame_and_a_dask_frame_give_each_vehicles_own_rows(layout, partitions):
    rows = fleet("together")
    table = LAYOUTS[layout](rows).reset_index(drop=True)
    known = trajviz.simplify(rows, 30, algorithm="dp", track_id="wer").to_frame()
    pd.testing.assert_frame_equal(trajviz.simplify(table, 30, algorithm="dp").to_frame(), known)
    lazy = trajviz.simplify(
        dask.dataframe.from_pandas(table, npartitions=partitions), 30, algorithm="dp"
    )
    found = lazy.to_frame().sort_values(["wer", "time"], ignore_index=True)
    pd.testing.assert_frame_equal(found, known)
    assert "Told the tracks apart by column 'wer'." in lazy.report


@pytest.mark.parametrize("timing", ["together", "staggered", "in turn"])
def test_blocks_with_no_id_are_tracks(timing):
    rows = fleet(timing)
    text = rows.drop(columns="wer").to_csv(index=False)
    tracks, report = read(text)
    assert lines(tracks) == expected(rows)
    assert [track.name for track in tracks] == ["file 1", "file 2", "file 3"]
    assert "Read 3 tracks" in report
    assert len(read(text, track_id="")[0]) == 1


@pytest.mark.parametrize("timing", ["together", "staggered"])
def test_woven_rows_with_no_id_are_asked_about(timing, command, tmp_path):
    rows = LAYOUTS["by time"](fleet(timing)).drop(columns="wer")
    with pytest.raises(trajviz.Ambiguous, match="several tracks") as caught:
        trajviz.simplify(rows, 10)
    assert caught.value.needs == ("track_id",)
    rows.to_csv(tmp_path / "a.csv", index=False)
    status, _, said = command("simplify a.csv -o b.csv")
    assert (status, "--track-id" in said) == (1, True)
    assert len(trajviz.read(tmp_path / "a.csv", track_id="")) == 1


def test_a_vehicle_that_seldom_reports_is_a_track_but_flagged_spikes_are_not():
    rows = ordinary_tracks.glitches(3000).drop(columns="track_id")
    is_far = rows.lat > 55
    assert [len(t) for t in read(rows.assign(wer=is_far + 7).to_csv(index=False))[0]] == [2994, 6]
    assert [len(t) for t in read(rows.assign(bad=is_far).to_csv(index=False))[0]] == [3000]


def test_two_columns_may_name_a_vehicle_together():
    rows = fleet("together")
    table = rows.assign(depot=rows.wer // 2, number=rows.wer % 2).drop(columns="wer")
    assert lines(read(table.to_csv(index=False))[0]) == expected(rows)


def test_a_convoy_is_asked_about():
    rows = vehicle(ordinary_tracks.commute, 0)
    both = pd.concat([rows.assign(wer=1), rows.assign(wer=2, lat=rows.lat + 1e-4)])
    with pytest.raises(trajviz.Ambiguous, match="'wer'") as caught:
        read(both.to_csv(index=False))
    assert caught.value.found.track_id == "wer"


def test_an_answer_to_another_question_does_not_join_the_vehicles():
    rows = fleet("together")
    files = [("a.csv", rows.to_csv(index=False, date_format="%d/%m/%Y %H:%M:%S").encode())]
    with pytest.raises(trajviz.Ambiguous) as caught:
        read_files(files)
    answer = asdict(caught.value.found) | {"day_first": True}
    assert lines(trajviz.read(io.BytesIO(files[0][1]), **answer)) == expected(rows)


@pytest.mark.parametrize("kind", ordinary_tracks.SHAPES, ids=lambda kind: kind.__name__)
def test_one_journey_stays_one_in_time_order_whatever_its_columns_and_order(kind):
    rows = kind(1300, 5).drop(columns="track_id")
    place = np.arange(len(rows))
    rng = np.random.default_rng(5)
    rows = rows.assign(runde=place // 250, art=rng.choice(list("abc"), len(rows)), ms=place % 5)
    late = place + 4.5 * (rng.random(len(rows)) < 0.02)
    orders = place, place[::-1], rng.permutation(place), np.argsort(late), np.roll(place, 600)
    for order in orders:
        (track,) = trajviz.read(io.BytesIO(rows.iloc[order].to_parquet()))
        assert track.x.tolist() == rows.lon.tolist()


AUTUMNS = {
    "Europe/Paris": "2024-10-27 01:00",
    "America/Denver": "2023-11-05 08:00",
    "America/Santiago": "2022-04-03 03:00",
    "Australia/Adelaide": "2021-04-03 16:30",
}


def over_autumn(zone, seconds, kind=ordinary_tracks.road):
    utc = pd.Timestamp(AUTUMNS[zone], tz="UTC") + pd.to_timedelta(seconds, "s")
    rows = kind(len(utc), 2).drop(columns="track_id")
    return rows.assign(time=utc.tz_convert(zone).tz_localize(None)), utc


@pytest.mark.parametrize("step", [10, 470, 1800, 3600])
@pytest.mark.parametrize("span", [(-9000, 9000), (-1900, 9000), (-9000, 1900), (-1000, 1000)])
def test_the_repeated_hour_stays_as_it_was_driven(step, span):
    rng = np.random.default_rng([step, -span[0], span[1]])
    zone = str(rng.choice(list(AUTUMNS)))
    rows, utc = over_autumn(zone, np.arange(*span, step))
    rows["clock"] = [moment.tzname() for moment in utc.tz_convert(zone)]
    spelling = rng.choice(["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%b %d %Y %I:%M:%S %p"])
    for table in (rows, rows[::-1])[: 1 + (len(rows) > 3)]:
        (track,), _ = read(table.to_csv(index=False, date_format=str(spelling)))
        assert track.x.tolist() == rows.lon.tolist()
        np.testing.assert_array_equal(track.time, rows.time)


def test_other_rows_are_still_sorted_around_the_repeated_hour():
    rows, _ = over_autumn("Europe/Paris", np.arange(-9000, 9000, 10), ordinary_tracks.parked)
    order = np.arange(len(rows))
    order[[100, 1700]] = 1700, 100
    (track,), report = read(rows.iloc[order].to_csv(index=False))
    assert track.x.tolist() == rows.lon.tolist()
    assert "The time steps back in 1 track" in report


def test_a_row_that_comes_late_in_that_hour_is_sorted():
    rows = ordinary_tracks.commute(400).assign(
        time=pd.date_range("2024-10-27 01:30", periods=400, freq="15s")
    )
    late = np.arange(400) + 9.5 * (np.arange(400) == 200)
    (track,), _ = read(rows.iloc[np.argsort(late)].to_csv(index=False))
    assert track.x.tolist() == rows.lon.tolist()


def test_a_repeated_hour_that_was_sorted_by_local_time_is_unwoven():
    rows, _ = over_autumn("Europe/Paris", np.arange(-9000, 9000, 10))
    rows["lon"] += np.arange(len(rows)) * 1e-4
    (track,), _ = read(LAYOUTS["by time"](rows).to_csv(index=False))
    assert track.x.tolist() == rows.lon.tolist()


@pytest.mark.parametrize("kind", [ordinary_tracks.two_routers, ordinary_tracks.glitches])
def test_a_zigzag_of_one_traveller_in_that_hour_is_not(kind):
    rows = kind(4000).assign(time=pd.date_range("2024-10-27 01:55", periods=4000, freq="s"))
    (track,), _ = read(rows.to_csv(index=False))
    assert (np.diff(track.time) > np.timedelta64(0)).all()


@pytest.mark.parametrize("layout", ["blocks", "newest first"])
def test_a_named_zone_gives_each_vehicle_its_true_times(layout):
    rows, utc = over_autumn("Europe/Paris", np.arange(-9000, 9000, 600))
    table = pd.concat([rows.assign(vehicle_id=name, tz="Europe/Paris") for name in "ab"])
    tracks, _ = read(LAYOUTS[layout](table).to_csv(index=False))
    assert [track.time.tolist() for track in tracks] == [utc.as_unit("ns").asi8.tolist()] * 2


@pytest.mark.parametrize("wrong", [slice(150, 151), slice(150, None)], ids=["one fix", "a reset"])
def test_a_wrong_clock_does_not_move_fixes(wrong):
    rows = ordinary_tracks.road(300)
    rows.loc[rows.index[wrong], "time"] -= pd.Timedelta(weeks=1024)
    rows["lon"] += np.arange(300) * 1e-4
    (track,), _ = read(rows.to_csv(index=False))
    assert track.x.tolist() == rows.lon.tolist()


def test_rows_that_share_a_second_are_turned_round_with_the_rest():
    rows = ordinary_tracks.road(100)
    rows["time"] = rows.time.dt.floor("5s")
    (track,), _ = read(rows[::-1].to_csv(index=False))
    assert track.x.tolist() == rows.lon.tolist()


@pytest.mark.parametrize("header", ["accuracy", "radius"])
def test_a_phone_is_not_parted_by_a_reading_that_goes_with_the_place(shared, header):
    rows = pd.read_csv(shared / "formats" / "google_trajectory.csv", sep=";")
    rows = rows.drop(columns="user_id").rename(columns={"accuracy": header})[::-1]
    for length in range(144, 400, 32):
        (track,), _ = read(rows[:length].to_csv(index=False))
        assert len(track.x) == length


def test_a_measurement_names_no_vehicle(shared):
    rows = pd.read_csv(shared / "formats" / "google_trajectory.csv", sep=";")
    rows = rows.drop(columns="user_id")[::-1][364:376]
    (track,), _ = read(rows.to_csv(index=False))
    assert len(track.x) == 12
