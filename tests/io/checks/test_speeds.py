"""`max_speed` leaves out the bad fixes, and no good one."""

import numpy as np
import ordinary_tracks
import pandas as pd
import pytest
from documents import read, to_bytes

import trajviz


def spoilt(seed):
    """A frame with runs of bad fixes, in one place or scattered, and which rows those are."""
    rng = np.random.default_rng(seed)
    frame = ordinary_tracks.road(600, seed).assign(row=np.arange(600))
    is_bad = np.zeros(600, bool)
    for start in [0, *rng.choice(np.arange(60, 540, 60), 4, replace=False), 594][seed % 2 :]:
        rows = slice(
            start, start + (size := int(rng.choice([1, 1, 2, 3, 6] + [25] * bool(0 < start < 594))))
        )
        far = 10 ** rng.uniform(2.2 if seed % 3 else 3.3, 6) * np.exp(
            2j * np.pi * rng.random(1 if seed % 3 else size)
        )
        frame.iloc[rows, 2] += far.real / 71_700
        frame.iloc[rows, 3] += far.imag / 111_200
        is_bad[rows] = True
    return frame, is_bad


@pytest.mark.parametrize("seed", range(60))
def test_just_the_bad_fixes_go(seed):
    frame, is_bad = spoilt(seed)
    results = trajviz.simplify(frame, 1e-6, algorithm="dp", max_speed=50)
    assert results.to_frame().row.tolist() == np.flatnonzero(~is_bad).tolist()
    assert results.report == [
        f"Left out {is_bad.sum()} fixes that could not have been reached at 50 m/s (180 km/h)."
    ]


@pytest.mark.parametrize("format", ["csv", "gpx", "geojson", "kml", "parquet"])
def test_every_reader_takes_it_and_a_rewritten_file_loses_them_too(format, tmp_path):
    frame, is_bad = spoilt(4)
    (path := tmp_path / "a").write_bytes(to_bytes(read(frame.to_parquet()), format))
    (track,) = trajviz.read(path, max_speed=50, split_gap=60)
    (back,) = read(to_bytes(track, format, keep_layout=True))
    assert (
        track.columns.row.tolist() == back.columns.row.tolist() == np.flatnonzero(~is_bad).tolist()
    )
    assert len(trajviz.read(path)[0]) == 600


def kept(x, seconds, limit=50):
    frame = pd.DataFrame({"x": x, "y": 0.0, "time": pd.to_datetime(seconds, unit="s")})
    return trajviz.simplify(frame, 1, max_speed=limit).input_xy[:, 0].tolist()


def test_a_jump_that_never_comes_back_costs_only_the_fixes_that_it_must():
    x = np.arange(400.0) + 210 * (np.arange(400) >= 150)
    assert len(kept(x, np.arange(400))) == 396


def test_a_spike_after_a_pause_takes_no_good_fix_with_it():
    x, seconds = [0, 1, 2, 3, 900, 5, 6, 7, 8, 9], [0, 1, 2, 3, 99, 100, 101, 102, 103, 104]
    assert kept(x, seconds) == [0, 1, 2, 3, 5, 6, 7, 8, 9]


def test_fixes_that_share_a_second_or_lack_a_time_stay():
    assert len(kept(np.arange(50.0) * 4, np.arange(50) // 10)) == 50
    assert kept([0, 1, 2, 3.0], [0, np.nan, 2, 3]) == [0, 1, 2, 3]


def test_a_track_with_no_times_is_said_to_be_unchecked(command):
    assert (
        "Did not check the speed of 1 track"
        in command("simplify version_1_0.gpx -o a.gpx --max-speed 9")[2]
    )


@pytest.mark.parametrize(
    ("text", "speed"),
    [("180km/h", 50), ("'50 m/s'", 50), ("100kn", 51.44), ("100mph", 44.7), ("50", 50)],
)
def test_the_flag_takes_units_and_the_summary_names_it(command, text, speed):
    spoilt(1)[0].to_csv("a.csv", index=False)
    assert f"reached at {speed} m/s" in command(f"simplify a.csv -o a.gpx --max-speed {text}")[2]
    assert "like spikes" in (said := command("simplify a.csv -o a.gpx")[2])
    assert "set --max-speed" in said


@pytest.mark.parametrize("speed", [0, -1, "50", True, float("nan")])
def test_what_is_no_speed_is_refused(speed, command):
    with pytest.raises(trajviz.InputError, match="max_speed must be"):
        trajviz.read("version_1_0.gpx", max_speed=speed)
    assert command(f"simplify version_1_0.gpx -o a.gpx --max-speed={speed}furlongs")[0] == 2
