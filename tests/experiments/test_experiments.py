"""Each experiment on tracks small enough to work out on paper."""

import asyncio
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from shapes import UNTIMED, timed

import trajviz
from trajviz import InputError, Track, experiments
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.experiments import speed, study
from trajviz.experiments.study import StudyTracks
from trajviz.ui.dataset import Dataset
from trajviz.ui.experiments.card import left_out
from trajviz.ui.experiments.catalogue import EXPERIMENTS, best_buys, in_doubling_bins
from trajviz.ui.experiments.ranking import ranking
from trajviz.ui.experiments.view import ExperimentsView
from trajviz.ui.state import State
from trajviz.ui.work.job import Job, Stopped

TENT = [(0, 0), (50, 6), (100, 0)]
THERE_AND_BACK = [(0, 0), (130, 0), (100, 0)]
# The turn of 90° at (100, 0) falls between two fixes.
CORNER = [(0, 0), (45, 0), (90, 0), (100, 30), (100, 60), (100, 90)]
# The same, but back up the slope: a turn of 135°.
HAIRPIN = [(0, 0), (45, 0), (90, 0), (70, 30), (40, 60), (10, 90)]


def rows(table, columns):
    return table[columns.split()].to_numpy().tolist()


def test_the_ratio_is_of_sums_and_not_a_mean_of_ratios():
    table = experiments.compression([TENT, CORNER], [1, 7], algorithms=["dp"])
    assert rows(table, "zeta segments ratio") == [[1, 2 + 3, 5 / 9], [7, 1 + 2, 3 / 9]]


def test_the_largest_error_is_the_true_one_of_the_worst_track():
    def measured(distance):
        table = experiments.size_against_error(
            [TENT, THERE_AND_BACK], [10], algorithms=["dp"], distance=distance
        )
        return rows(table, "segments ratio largest_error points_beyond_zeta")

    assert measured("line") == [[2, 2 / 6, 30, 1]]
    assert measured("segment") == [[3, 3 / 6, 6, 0]]
    assert list(experiments.size_against_error(TENT, [10]).algorithm) == UNTIMED
    in_time = experiments.size_against_error(timed(TENT), [10], distance="time")
    assert list(in_time.algorithm) == [
        "beam",
        "dp",
        "opw",
        "optimal",
        "cised-s",
        "cised-w",
        "squish-e",
        "dead-reckoning",
    ]


def test_the_average_error_counts_every_point():
    tracks = [TENT, THERE_AND_BACK]
    table = experiments.average_error(tracks, [10], algorithms=["dp"], distance="line")
    assert rows(table, "mean_to_line mean_to_segment") == [[6 / 6, (6 + 30) / 6]]


def test_z_of_k_counts_each_point_once_and_a_lone_point_not_at_all():
    table = experiments.segment_sizes(
        [CORNER, CORNER, [(0, 0)]], 1, algorithms=["operb", "operb-a"], max_patch=math.inf
    )
    assert rows(table, "algorithm k segments") == [
        ["operb", 1, 2],
        ["operb", 2, 2],
        ["operb", 3, 2],
        ["operb-a", 3, 4],
    ]


def test_gamma_lets_the_sharper_patch_go_first():
    gammas = np.radians([30, 60, 120])
    table = experiments.patching_by_gamma([CORNER, HAIRPIN], 1, gammas=gammas, max_patch=math.inf)
    found = rows(table[table.algorithm == "operb-a"], "patches anomalous patching_ratio")
    assert found == [[2, 2, 1], [1, 2, 0.5], [0, 2, 0]]


def test_without_anomalous_segments_there_is_no_patching_ratio():
    table = experiments.patching_by_zeta([CORNER, HAIRPIN], [1, 500], max_patch=math.inf)
    assert rows(table, "patches anomalous") == [[1, 2], [0, 0]] * 2
    assert table.patching_ratio.fillna(-1).tolist() == [0.5, -1] * 2


def test_each_optimisation_is_credited_with_its_own_gain():
    # The sidestep of 4 m aims the raw L due north. Only "aim later" waits for a better point.
    sidestep = [(0, 0), (0, 4), (100, 0), (200, 0)]
    table = experiments.gain_of_each_optimization(sidestep, [10]).set_index("optimization")
    assert table.share_of_raw.to_dict() == {**dict.fromkeys("2345", 1), "1": 0.5, "all": 0.5}
    together = experiments.gain_over_raw(sidestep, [10])
    assert rows(together, "segments raw_segments share_of_raw") == [[1, 2, 0.5]] * 2
    assert set(experiments.gain_over_raw(sidestep, [10], optimizations={2}).share_of_raw) == {1}


def test_a_time_is_the_best_repeat_and_leaves_out_the_first_run(monkeypatch):
    clock, calls, run = SimpleNamespace(now=0.0), count(), speed.driver.run

    def slow_run(track, *arguments, **options):
        """A second a point; the first call compiles, and some later ones are disturbed."""
        number = next(calls)
        clock.now += len(track) + 1000 * (number == 0) + 50 * (number % 5 == 1)
        return run(track, *arguments, **options)

    monkeypatch.setattr(speed.driver, "run", slow_run)
    monkeypatch.setattr(speed, "perf_counter", lambda: clock.now)
    by_zeta = experiments.time_by_zeta([TENT, CORNER], [1, 2], algorithms=["dp"])
    assert rows(by_zeta, "zeta seconds") == [[1, 9], [2, 9]]
    by_size = experiments.time_by_size([CORNER, HAIRPIN, TENT], sizes=[2, 5], algorithms=["dp"])
    assert rows(by_size, "points tracks seconds") == [[2, 2, 2], [5, 2, 5]]
    assert rows(experiments.time_over_raw(TENT, [1]), "algorithm seconds") == [
        [name, 3] for name in ("operb", "operb-a", "raw-operb", "raw-operb-a")
    ]


def test_a_quadratic_run_is_left_out_and_named():
    long = np.arange(2.0 * ALGORITHMS["optimal"].most_points + 2).reshape(-1, 2)
    for experiment in (experiments.size_against_error, experiments.time_by_zeta):
        table = experiment(long, [5], algorithms=["optimal", "dp"])
        assert list(table.algorithm) == ["dp"]
        assert [(c["algorithm"], c["zeta"]) for c in table.attrs["left_out"]] == [("optimal", 5)]
        assert left_out(table).startswith("Optimal is left out. Optimal takes at most")


def test_progress_rises_to_one_and_can_stop_a_run():
    shares = []
    experiments.compression([TENT, CORNER], [1, 2], algorithms=["dp"], progress=shares.append)
    assert shares == [0, 0.25, 0.5, 0.75, 1]
    with pytest.raises(ZeroDivisionError):
        experiments.compression(TENT, progress=lambda share: 1 / share)


def test_a_new_gamma_reruns_only_the_algorithm_that_heeds_it(monkeypatch):
    tracks, ran, simplify = StudyTracks(CORNER), [], study.simplify_capped
    experiments.compression(tracks, [1])

    def noting(*arguments, algorithm, **options):
        ran.append(algorithm)
        return simplify(*arguments, algorithm=algorithm, **options)

    monkeypatch.setattr(study, "simplify_capped", noting)
    table = experiments.compression(tracks, [1], gamma_m=math.pi)
    assert ran == ["operb-a"]
    assert rows(table[table.algorithm == "operb-a"], "segments") == [[3]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: experiments.compression([]), "at least one track"),
        (lambda: experiments.compression("ride.gpx"), "'ride.gpx'.*trajviz.read"),
        (lambda: experiments.compression(TENT, [5, -1]), "zeta.*got -1"),
        (lambda: experiments.time_by_zeta(TENT, algorithms=["pd"]), "'pd'"),
        (lambda: experiments.time_by_size(TENT, sizes=[4]), "1 to 3.*got 4"),
        (lambda: experiments.patching_by_gamma(TENT, gammas=[60]), r"math\.radians\(60\)"),
        (lambda: experiments.patching_by_gamma(TENT, gamma_m=1), "varies gamma_m"),
    ],
)
def test_bad_input_is_quoted(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_experiments_load_no_plotting_library():
    code = "import sys, trajviz.experiments; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "trajviz.experiments.speed" in loaded
    assert not loaded & {"panel", "holoviews", "bokeh"}


def test_every_public_experiment_has_a_chart():
    assert sorted(experiment.key for experiment in EXPERIMENTS) == experiments.__all__


def test_a_curve_skips_a_run_that_another_zeta_beats():
    table = pd.DataFrame(
        {"algorithm": "dp", "zeta": [1, 2, 5], "segments": [9, 6, 4], "worst_error": [1, 80, 7]}
    )
    marked = best_buys(table, 2).sort_index()
    assert rows(marked, "on_line current") == [[True, False], [False, True], [True, False]]


def test_bins_double_and_an_empty_one_counts_zero():
    table = pd.DataFrame({"algorithm": list("aaab"), "k": [1, 3, 4, 5], "segments": [7, 2, 1, 6]})
    assert rows(in_doubling_bins(table, 1), "span segments") == [
        *(["1", 7], ["3–4", 3], ["5–8", 0]),
        *(["1", 0], ["3–4", 0], ["5–8", 6]),
    ]


def test_the_advice_passes_over_a_smaller_output_that_breaks_the_bound():
    options = {"algorithms": ["dp", "optimal"], "distance": "line"}
    ranked = ranking(experiments.size_against_error(THERE_AND_BACK, [10], **options), 10, "line")
    assert [(row["label"], row["cells"][1]["over"]) for row in ranked["rows"]] == [
        ("DP", True),
        ("Optimal", False),
    ]
    assert "within ζ both ways: Optimal, 2 segments." in ranked["advice"]


def test_a_job_gives_up_when_its_visitor_has_gone():
    session = SimpleNamespace(connection_count=1)
    job = Job(SimpleNamespace(session_context=SimpleNamespace(session=session, destroyed=False)))
    job.check()
    session.connection_count = 0
    with pytest.raises(Stopped):
        job.check()


@pytest.mark.slow
def test_alone_in_a_notebook_the_view_starts_whole_and_follows_the_state():
    async def notebook():
        state = State(Dataset.from_tracks("A lone point", [Track([5.0], [50.0])]))
        board = ExperimentsView(state).__panel__()
        assert board.status["message"] == "Up to date"
        assert "nothing to patch" in board.cards[5]["empty"]

        state.load(Dataset.from_tracks("Crossroads", trajviz.load_sample("crossroads")))
        assert {card["stale"] for card in board.cards} == {"Out of date: A lone point"}
        while board.status["running"]:
            await asyncio.sleep(0.02)
        assert board.status["message"] == "Up to date"
        assert {card["stale"] + card["empty"] for card in board.cards} == {""}

    with ThreadPoolExecutor() as pool:  # Playwright may hold this thread's event loop.
        pool.submit(asyncio.run, asyncio.wait_for(notebook(), 120)).result()
