"""Uploads go when their process does, or at the next start if it was killed."""

import os
import signal
import subprocess
import sys

import pytest
from harness import ROOT

from trajviz.ui.upload import store

# The module alone, since the app takes seconds to import.
KEEPER = f"""
import runpy, sys, time
own = runpy.run_path({str(ROOT / "trajviz/ui/upload/store.py")!r})
(own["new_folder"]() / "0").write_text("a track")
print(flush=True)
time.sleep(60)
"""


@pytest.fixture
def keeper(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    started = []

    def start(*before):
        env = os.environ | {"TMPDIR": str(tmp_path)}
        words = [*before, sys.executable, "-c", KEEPER]
        started.append(subprocess.Popen(words, env=env, stdout=subprocess.PIPE))
        started[-1].stdout.readline()
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("sign", [signal.SIGTERM, signal.SIGHUP, signal.SIGINT])
def test_a_signal_removes_them_and_still_ends_the_process(sign, keeper, tmp_path):
    process = keeper("env", "--default-signal")
    assert len(list(tmp_path.rglob("0"))) == 1
    process.send_signal(sign)
    assert (process.wait(), list(tmp_path.iterdir())) == (-sign, [])


def test_under_nohup_a_hangup_removes_nothing(keeper, tmp_path):
    (process := keeper("nohup")).send_signal(signal.SIGHUP)
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(0.3)
    assert len(list(tmp_path.rglob("0"))) == 1


def test_only_what_a_killed_process_left_is_cleared(keeper, tmp_path):
    keeper()
    for name in ("trajviz-uploads-mine", "trajviz-notes", "other"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "lock").touch()
    (tmp_path / "other/made-by-trajviz").touch()
    (tmp_path / "trajviz-uploads-link").symlink_to(tmp_path / "other")
    before = set(tmp_path.rglob("*"))
    (killed := keeper()).kill()
    killed.wait()
    assert set(tmp_path.rglob("*")) > before
    store.clear_leftovers()
    assert set(tmp_path.rglob("*")) == before
