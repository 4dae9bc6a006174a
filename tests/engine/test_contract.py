"""An entry of the registry is all that the rest knows of an algorithm."""

import numpy as np
import pytest

import trajviz
from trajviz.algorithms import dp
from trajviz.algorithms.contract import Algorithm
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.cli import main
from trajviz.engine import driver
from trajviz.engine.settings import check_settings
from trajviz.explain.frames import steppable
from trajviz.samples import DATA
from trajviz.ui.shell.address import apply_query
from trajviz.ui.state import State


def test_an_algorithm_added_while_the_program_runs_is_in_every_list(monkeypatch, capsys):
    monkeypatch.setitem(ALGORITHMS, "late", Algorithm("late", "Late", dp.run, "dp"))
    tracks = trajviz.load_sample("hurricane_nadine_2012") + trajviz.load_sample("ferry_ny")
    ours, late = (trajviz.simplify(tracks, 5000, algorithm=name) for name in ("dp", "late"))
    assert [one.indices.tolist() for one in late] == [one.indices.tolist() for one in ours]
    assert "late" in steppable()
    apply_query(state := State(), {"algorithm": "late"})
    assert (state.algorithm, state.problem) == ("late", "")
    assert main(["compare", str(DATA / "ferry_ny.csv"), "--algorithm", "late"]) == 0
    assert "late" in capsys.readouterr().out.lower()


@pytest.mark.parametrize("name", ["opw", "optimal"])
def test_a_quadratic_run_reports_on_its_way_and_can_be_stopped_there(name, monkeypatch):
    monkeypatch.setattr(driver, "_LOOK_SECONDS", 0.002)
    parked = trajviz.Track.planar(*np.random.default_rng(0).uniform(0, 1, (2, 19_000)))
    done = []

    def progress(points):
        done.append(points)
        if sum(done):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        driver.run_all([parked], ALGORITHMS[name], check_settings(10), progress)
    assert 0 < sum(done) < len(parked)
