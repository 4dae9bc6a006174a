"""The kernels are plain Python, and give the same answers with no compiler."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
EVERY_RUN = """
import trajviz
from shapes import TRACKS, timed
from trajviz.algorithms.registry import ALGORITHMS

for name, entry in ALGORITHMS.items():
    for rule in entry.rules:
        for points in TRACKS[::3]:
            trace = trajviz.trace(timed(points), 10, algorithm=name, distance=rule)
            print(trace.result.indices, *trace.to_frame().verdict, *trace.result.changes().round(5))
"""


def output_of(*words, **settings):
    env = os.environ | {"PYTHONPATH": str(HERE.parent / "helpers"), **settings}
    done = subprocess.run([sys.executable, *words], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_reference_tests_pass_uncompiled():
    words = "-m", "pytest", "-q", str(HERE / "test_reference.py"), "-k", "not large_set"
    assert " passed" in output_of(*words, NUMBA_DISABLE_JIT="1")


def test_every_algorithm_takes_the_same_steps_with_no_numba():
    without = "import sys; sys.modules['numba'] = None"
    assert output_of("-c", without + EVERY_RUN) == output_of("-c", EVERY_RUN)
