"""The rule in conftest.py: CI may skip nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("ci", ["true", ""])
@pytest.mark.parametrize(
    "source", ["def test_it(shared): pass", "import pytest; pytest.importorskip('absent_module')"]
)
def test_a_skip_fails_the_run_only_in_ci(tmp_path, ci, source):
    tests = tmp_path / "checkout/tests"
    tests.mkdir(parents=True)
    shutil.copy(Path(__file__).parents[1] / "conftest.py", tests)
    (tests / "test_skipped.py").write_text(source)
    (tests / "test_passed.py").write_text("def test_it(): pass")
    command = [sys.executable, "-m", "pytest", "-ra"]
    run = subprocess.run(
        command, cwd=tests, env={**os.environ, "CI": ci, "TRAJVIZ_DATA": ""}, capture_output=True
    )
    assert (run.returncode != 0) == bool(ci)
    assert b"absent" in run.stdout
