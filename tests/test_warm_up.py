"""Compilation never falls on a slider."""

import subprocess
import sys

import pytest

# In a process of its own, since other tests have compiled things in this one.
USE_EVERY_VIEW = """
import numpy as np
from numba.core.dispatcher import Dispatcher

import trajviz
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.explain.frames import steppable
from trajviz.ui.compare.view import CompareView
from trajviz.ui.playground.drawing import drawing_of
from trajviz.ui.experiments.view import ExperimentsView
from trajviz.ui.export.view import ExportView
from trajviz.ui.dataset import Dataset
from trajviz.ui.state import State
from trajviz.ui.step.view import StepView
from trajviz.warm_up import warm_up
import sys

def compiled():
    modules = [m for name, m in list(sys.modules.items()) if name.startswith("trajviz")]
    kernels = {k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)}
    return {f"{kernel} {signature}" for kernel in kernels for signature in kernel.signatures}

warm_up()
before = compiled()
assert len(before) > 10
walk = np.random.default_rng(0).normal(0, 20, (2, 14_000)).cumsum(axis=1)
long = Dataset.from_tracks("long", [trajviz.Track.planar(*walk)])
drawn = drawing_of([(0, 0), (30, 0), (60, 30)])
for data in (long, Dataset.from_sample("ships_ny_harbor"), drawn):
    state = State(data)
    for state.algorithm in steppable():
        asked = {"regions": {"point": 2, "box": [0, 0, 90, 90]}}
        StepView(state)._stepping.answer(asked | {"point": 1, "verdict": ""})
    CompareView(State(data, compared=list(ALGORITHMS), budget="50%")).table()
    CompareView(State(data, compared=list(ALGORITHMS), replay=True))
for name in ("ride_ardennes", "flight_florida"):
    export = ExportView(State(Dataset.from_sample(name)))
    for wish in ("times", "heights"):
        export._on_message({"wish": wish, "value": True})
ExperimentsView(State(Dataset.from_sample("car_denver")))
print(*sorted(compiled() - before), sep="\\n")
"""


@pytest.mark.slow
def test_after_the_warm_up_no_view_compiles_anything():
    done = subprocess.run([sys.executable, "-c", USE_EVERY_VIEW], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() == ""
