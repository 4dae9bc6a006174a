"""A view runs its algorithm once, and not at all for a track that it will refuse."""

import json

import numpy as np
import pytest

import trajviz
from trajviz.engine import driver
from trajviz.ui.dataset import Dataset
from trajviz.ui.saved import page as saved
from trajviz.ui.shell.page import Page
from trajviz.ui.state import State
from trajviz.ui.step.view import Player

CORNER = [(0, 0), (45, 0), (90, 0), (100, 30), (100, 60), (100, 90)]


@pytest.fixture
def runs(monkeypatch):
    """The length of each track that is run."""
    lengths, run = [], driver.run

    def noting(data, *arguments, **options):
        lengths.append(len(data))
        return run(data, *arguments, **options)

    monkeypatch.setattr(driver, "run", noting)
    return lengths


def test_showing_a_step_runs_once(runs):
    assert json.loads(trajviz.show_steps(CORNER, 2, step=3).view.opening)["step"] == 3
    assert runs == [6]


def test_a_step_of_a_run_that_is_refused_is_not_shown_of_another():
    with pytest.raises(trajviz.InputError, match="OPW was stopped"):
        trajviz.show_steps(np.zeros((20_000, 2)), algorithm="opw", step=3)


def test_a_view_that_opens_on_a_run_that_is_refused_says_so_and_shows_another():
    frame = trajviz.show_steps(np.zeros((20_000, 2)), algorithm="opw")
    assert "Showing OPERB-A instead" in frame.problem


def test_editing_a_copy_runs_it_once_and_opens_at_the_same_point(runs, monkeypatch):
    page, sent = Page(State(Dataset.from_sample("mtb_obiszow"))), []
    monkeypatch.setattr(Player, "send", lambda _, message: sent.append(message))
    runs.clear()
    page._answer({"do": "copy", "point": 500})
    page._views["step"]._on_message({})
    opening = json.loads(sent[0][0])
    frames = {frame["step"]: frame for one in opening["pages"] for frame in one["frames"]}
    assert (runs, frames[opening["step"]]["point"]) == ([25], 10)


def test_a_track_too_long_to_save_is_refused_before_it_is_run(runs, monkeypatch, tmp_path):
    monkeypatch.setattr(saved, "MOST_POINTS", 5)
    with pytest.raises(trajviz.InputError, match="6 points"):
        trajviz.save_steps(CORNER, tmp_path / "steps.html")
    assert runs == []
