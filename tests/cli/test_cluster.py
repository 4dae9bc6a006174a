"""`--cluster`, on real workers."""

import gzip
import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from dask.dataframe import DataFrame
from distributed import LocalCluster
from fleets import in_order, parts_of, taxis
from pandas.testing import assert_frame_equal
from paper_options import OPERB_A, OPERB_A_FLAGS

import trajviz
from trajviz.io.capacity import limits
from trajviz.io.disk import partitioned

pytestmark = pytest.mark.slow
FRAME = taxis()
WANTED = trajviz.simplify(FRAME, 40, track_id="taxi")
PLUGIN = """
import os, pathlib, signal

def ends(xy, zeta):
    mark = pathlib.Path({mark!r})
    if len(xy) == 724 and not mark.exists():
        mark.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return range(len(xy))
"""


@pytest.fixture(scope="module")
def address():
    how = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(**how, dashboard_address="127.0.0.1:0") as cluster:
        yield cluster.scheduler_address


def save(how, ending="parquet"):
    if how == "hive":
        FRAME.to_parquet("fleet", partition_cols=["taxi"], index=False)
        return
    Path("fleet").mkdir()
    for number, part in enumerate(parts_of(FRAME, how)):
        getattr(part, f"to_{ending}")(f"fleet/part-{number}.{ending}", index=False)


def listing(folder):
    found = Path(folder).rglob("part*.*" if Path(folder, "part-0.csv").exists() else "*.parquet")
    return sorted(path.relative_to(folder).with_suffix("") for path in found)


def assert_written(wanted=WANTED):
    rows = in_order(pd.read_parquet("small").astype({"taxi": int}))
    expected = in_order(wanted.to_frame())
    assert_frame_equal(rows[list(expected)], expected, check_dtype=False, rtol=1e-14)


@pytest.mark.parametrize(
    ("how", "ending"), [("hive", ""), ("day", "parquet"), ("day", "csv"), ("taxi", "csv")]
)
def test_a_folder_comes_back_partitioned_as_it_was(command, address, how, ending):
    save(how, ending)
    for _ in range(2):
        line = f"simplify fleet -o small --zeta 40 --track-id taxi --json --cluster {address}"
        status, out, err = command(line)
        assert status == 0, err
        assert_written()
    changes = WANTED.changes().dropna()
    assert listing("small") == listing("fleet")
    assert pd.Series(json.loads(out))[changes.index].tolist() == pytest.approx(changes.tolist())
    assert f"7 tracks, {len(FRAME):,} points" in err


def test_made_points_are_written_as_they_are_in_memory(command, address):
    save("day")
    flags = f"--zeta 10 --track-id taxi {OPERB_A_FLAGS}"
    assert command(f"simplify fleet -o small {flags} --cluster {address}")[0] == 0
    wanted = trajviz.simplify(FRAME, 10, track_id="taxi", **OPERB_A)
    assert wanted.to_frame().interpolated.any()
    assert_written(wanted)


@pytest.mark.parametrize("how", ["taxi", "day"])
def test_rows_are_shuffled_only_if_tracks_cross_files(command, address, monkeypatch, how):
    shuffles, shuffle = [], DataFrame.shuffle
    monkeypatch.setattr(
        DataFrame, "shuffle", lambda *args, **more: shuffles.append(1) or shuffle(*args, **more)
    )
    save(how)
    assert command(f"simplify fleet -o small --track-id taxi --cluster {address}")[0] == 0
    assert bool(shuffles) == (how == "day")


def test_a_large_file_is_read_and_written_in_pieces(command, address):
    steps = np.arange(3_200_000)
    frame = pd.DataFrame({"taxi": steps // 400_003, "x": steps, "y": steps // 50_000 % 2 * 99})
    frame.to_parquet("all.parquet", row_group_size=500_000)
    status, _, err = command(f"simplify all.parquet -o small --track-id taxi --cluster {address}")
    assert (status, "1 file, 8 tracks" in err) == (0, True), err
    assert listing("small") == [Path(f"all-{number}") for number in range(3)]
    wanted = trajviz.simplify(frame, 10, track_id="taxi").to_frame()
    assert_frame_equal(in_order(pd.read_parquet("small")), wanted)


@pytest.mark.parametrize(
    ("above", "is_said"),
    [("Flotte été;;;\n;;;\n", True), ("# From: depot\n", True), ("sep=;\n", False), ("\n", False)],
)
def test_a_csv_may_have_a_title_and_blank_lines(command, address, above, is_said):
    Path("fleet").mkdir()
    for part, ending in zip(parts_of(FRAME, "day"), cycle(["csv", "csv.gz"]), strict=False):
        data = f"{above}{part.to_csv(sep=';', index=False)}  \n".encode()
        name = f"fleet/part-{len(os.listdir('fleet'))}.{ending}"
        Path(name).write_bytes(data if ending == "csv" else gzip.compress(data))
    line = f"simplify fleet -o small --zeta 40 --track-id taxi --cluster {address}"
    status, _, err = command(line)
    assert (status, "Skipped the lines above the table" in err) == (0, is_said), err
    assert_written()


@pytest.mark.parametrize("above", [b"", b"Caf\xe9 rounds\n\n"])
def test_the_pieces_of_a_large_csv_hold_each_row_once(monkeypatch, tmp_path, above):
    monkeypatch.setattr(partitioned, "_BYTES", 20_000)
    frame = FRAME[["taxi", "lon", "lat"]].reset_index(drop=True)
    (file := tmp_path / "all.csv").write_bytes(above + frame.to_csv(index=False).encode())
    pieces, schema = partitioned.look_into(partitioned.files_in([str(file)])[0][0], [])
    found = [partitioned.frame_of(piece, schema) for piece in pieces]
    assert len(found) > 3
    assert_frame_equal(pd.concat(found, ignore_index=True), frame)


def test_a_missing_column_is_said_with_the_files_own_columns(command, address):
    FRAME[["time", "lon"]].to_parquet("half.parquet")
    assert "found 'time', 'lon'.\n" in command(f"compare half.parquet --cluster {address}")[2]


def test_compare_gives_the_table_that_it_gives_without(command, address):
    save("day")
    FRAME.to_parquet("one.parquet")
    found, wanted = (
        pd.DataFrame(json.loads(command(f"compare {what} --zeta 10,40 --track-id taxi --json")[1]))
        for what in (f"fleet --cluster {address}", "one.parquet")
    )
    assert_frame_equal(found.drop(columns="seconds"), wanted.drop(columns="seconds"), rtol=1e-9)


@pytest.mark.parametrize("place", ["taxi={taxi}/{day}.parquet", "day={day}/{taxi}.parquet"])
def test_what_is_dropped_is_in_no_column_and_no_name(command, address, place):
    rows = FRAME.assign(taxi="CAB-" + FRAME.taxi.astype(str), hr_bpm=171, threshold=3)
    rows["received"] = rows.time + pd.Timedelta("1s")
    for (taxi, day), own in rows.groupby(["taxi", rows.time.dt.date]):
        file = Path("fleet", place.format(taxi=taxi, day=day))
        file.parent.mkdir(parents=True, exist_ok=True)
        own.to_parquet(file, index=False)
    flags = f"--track-id taxi --zeta 40 --algorithm dp --drop taxi,time,hr --cluster {address}"
    status, _, err = command(f"simplify fleet -o small {flags}")
    assert (status, "'hr_bpm', 'received'" in err) == (0, True), err
    names = " ".join(map(str, Path("small").rglob("*"))) + Path("small/_trajviz").read_text()
    assert ("CAB" in names, "2024-" in names) == (False, False)
    small = pd.read_parquet("small")
    assert " ".join(small) == "track_id lon lat elevation hired threshold interpolated"
    wanted = trajviz.simplify(FRAME, 40, algorithm="dp", track_id="taxi").to_frame()
    assert sorted(own.lon.tolist() for _, own in small.groupby("track_id")) == sorted(
        own.lon.tolist() for _, own in wanted.groupby("taxi")
    )


def test_a_plugin_that_breaks_zeta_leaves_no_folder(command, address):
    save("taxi")
    Path("two.py").write_text("def ends(xy, zeta):\n    return [0, len(xy) - 1]\n")
    line = f"simplify fleet -o small --track-id taxi --plugin two.py:ends --cluster {address}"
    status, _, err = command(line)
    assert (status, "beyond ζ" in err, Path("small").exists()) == (1, True, False)


def test_a_worker_that_is_killed_changes_nothing(command, address, tmp_path):
    save("day")
    Path("mine.py").write_text(PLUGIN.format(mark=str(tmp_path / "killed")))
    line = f"simplify fleet -o small --track-id taxi --plugin mine.py:ends --cluster {address}"
    status, _, err = command(line)
    assert (status, Path("killed").exists()) == (0, True), err
    assert_written(trajviz.simplify(FRAME, algorithm=lambda xy, _: range(len(xy)), track_id="taxi"))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o small --max-points 50", "--max-points does not work with --cluster"),
        ("-o fleet/small", "apart from the input"),
        ("-o mine", "something other than an earlier output"),
        ("-o small.csv", "folder of Parquet"),
        ("-o small --track-id cab", "cab"),
        ("-o small --drop fare", "fare"),
        ("-o small bad.parquet", "bad.parquet"),
        ("-o small far.parquet --track-id taxi", "far.parquet"),
    ],
)
def test_a_fault_is_named_and_nothing_is_left(command, address, flags, words):
    save("taxi")
    Path("mine").mkdir()
    Path("mine/notes.txt").write_text("mine")
    Path("bad.parquet").write_bytes(Path("fleet/part-0.parquet").read_bytes()[:-100])
    FRAME[:50].assign(taxi=99, lat=1234.5).to_parquet("far.parquet")
    before, (_, output, *more) = sorted(Path().rglob("*")), flags.split()
    status, _, err = command(f"simplify -o {output} --cluster {address} fleet {' '.join(more)}")
    assert (status > 0, err.count("\n"), words in err) == (True, 1, True), err
    assert sorted(Path().rglob("*")) == before


def test_a_scheduler_that_is_not_there_is_named(command, monkeypatch):
    monkeypatch.setattr("trajviz.cli.cluster._CONNECT_SECONDS", 1)
    save("whole")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        where = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        status, _, err = command(f"simplify fleet -o small --cluster {where}")
    assert (status, f"Cannot reach a Dask scheduler at '{where}'" in err) == (1, True)


def test_too_much_for_memory_names_the_flag(command, monkeypatch):
    monkeypatch.setattr(limits, "MOST_POINTS", 100)
    save("whole")
    assert "--cluster local" in command("simplify fleet -o small.parquet")[2]


@pytest.mark.parametrize("is_ended", [False, True])
def test_local_workers_listen_on_loopback_and_leave_nothing_behind(command, is_ended):
    save("day")
    line = "-m trajviz simplify fleet -o small --zeta 40 --track-id taxi --cluster local"
    before, family, hosts = sorted(os.listdir()), set(), set()
    run = psutil.Popen([sys.executable, *line.split()], stderr=subprocess.PIPE, text=True)
    while run.poll() is None:
        try:
            family |= {run, *run.children(recursive=True)}
            sockets = [one for each in family for one in each.net_connections()]
        except psutil.Error:
            sockets = []
        hosts |= {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN}
        if is_ended and len(family) > 3 and len(sockets) > 8:
            run.terminate()
            break
        time.sleep(0.1)
    err = run.communicate()[1]
    assert (hosts, "Traceback" in err, "Warning" in err) == ({"127.0.0.1"}, False, False), err
    alive = psutil.wait_procs(family - {run}, timeout=10)[1]
    assert not [one for one in alive if one.status() != psutil.STATUS_ZOMBIE]
    assert sorted(os.listdir()) == sorted([*before, *(() if is_ended else ["small"])])
    if not is_ended:
        assert_written()


@contextmanager
def workers_that(monkeypatch, before_writing):
    """An address. Its workers are threads of ours, and have ended their tasks after the block."""
    sort_values = pd.DataFrame.sort_values

    def hooked(rows, by, **how):
        if by == "trajviz order":
            before_writing()
        return sort_values(rows, by, **how)

    monkeypatch.setattr(pd.DataFrame, "sort_values", hooked)
    how = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "protocol": "tcp://"}
    with LocalCluster(**how, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster.scheduler_address
        while cluster.workers[0].state.executing_count:
            time.sleep(0.02)


@pytest.mark.parametrize("how", ["taxi", "hive"])
def test_a_worker_that_outlasts_a_failed_command_leaves_nothing(command, monkeypatch, how):
    first, is_over = threading.Lock(), threading.Event()

    def wait_or_fail():
        if first.acquire(blocking=False):
            is_over.wait(60)
        elif not is_over.is_set():
            raise trajviz.InputError("No luck.")

    save(how)
    before = sorted(Path().rglob("*"))
    with workers_that(monkeypatch, wait_or_fail) as where:
        status, _, err = command(f"simplify fleet -o small --track-id taxi --cluster {where}")
        is_over.set()
    assert (status, "No luck." in err, sorted(Path().rglob("*"))) == (1, True, before), err


@pytest.mark.parametrize("how", ["taxi", "hive"])
def test_a_worker_that_cannot_see_the_output_says_so(command, monkeypatch, how):
    def hide():
        for draft in Path().glob(".trajviz-*/*"):
            shutil.rmtree(draft, ignore_errors=True)

    save(how)
    before = sorted(Path().rglob("*"))
    with workers_that(monkeypatch, hide) as where:
        status, _, err = command(f"simplify fleet -o small --track-id taxi --cluster {where}")
    assert (status, "A worker cannot see the output's folder" in err) == (1, True), err
    assert sorted(Path().rglob("*")) == before


def test_an_output_that_lacks_a_file_does_not_appear(command, monkeypatch):
    def take_away():
        for file in Path().glob(".trajviz-*/*/*.parquet"):
            file.unlink(missing_ok=True)

    save("taxi")
    before = sorted(Path().rglob("*"))
    with workers_that(monkeypatch, take_away) as where:
        status, _, err = command(f"simplify fleet -o small --track-id taxi --cluster {where}")
    assert (status, "did not stay" in err, sorted(Path().rglob("*"))) == (1, True, before), err


def test_a_folder_given_as_two_dots_is_written_under_its_name(command, address):
    save("taxi")
    Path("fleet/inner").mkdir()
    Path("other").mkdir()
    Path("fleet/part-0.parquet").rename("other/part-0.parquet")
    line = f"simplify fleet/inner/.. other -o small --zeta 40 --track-id taxi --cluster {address}"
    status, _, err = command(line)
    assert (status, sorted(os.listdir("small"))) == (0, ["_trajviz", "fleet", "other"]), err
    assert_written()


def test_a_numbered_output_does_not_replace_one_that_had_the_name(command, address):
    Path("fleet").mkdir()
    names = "day-1.csv", "day.csv", "day.csv.gz", "night.csv"
    for name, part in zip(names, parts_of(FRAME, "taxi"), strict=True):
        part.to_csv(f"fleet/{name}", index=False)
    line = f"simplify fleet -o small --zeta 40 --track-id taxi --cluster {address}"
    status, _, err = command(line)
    assert (status, len(listing("small"))) == (0, 4), err
    assert_written()
