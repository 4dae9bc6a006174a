"""Runs the functions of `--plugin` in other processes, so that one that never returns is ended."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from typing import Any

from trajviz.algorithms.base import Floats, Ints, Settings
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.own_algorithms import load, named
from trajviz.errors import Refused, TooMuchWork

SECONDS = 10.0  # That a call may take, and one more for each so many points:
_POINTS_A_SECOND = 10_000
_START_SECONDS = 60.0  # For a process to load the plugin's file.
_REMEMBERED_SECONDS = 60.0  # A track that it gave no answer on is not tried again so soon.
_MOST_IDLE = 2
_ADVICE = " Mend it, and start the app again."


class _Remote:
    """One function, and the processes that have it loaded."""

    def __init__(self, plugin: str) -> None:
        file, _, self._name = plugin.rpartition(":")
        self._plugin = f"{Path(file).expanduser().resolve()}:{self._name}"
        self._idle: list[subprocess.Popen] = []
        self._unanswered: dict[int, tuple[float, str]] = {}

    def __call__(self, points: Floats, settings: Settings) -> Ints:
        until, words = self._unanswered.get(key := hash(points.tobytes()), (0.0, ""))
        if monotonic() < until:
            raise TooMuchWork(words)
        seconds = SECONDS + len(points) // _POINTS_A_SECOND
        process, began = self._process(settings), monotonic()
        request = points, settings._replace(meter=None, keep=None), seconds
        if (answer := _exchange(process, request, seconds, settings)) is None:
            if monotonic() < began + seconds:
                raise Refused(f"{self._name} ended the process that it ran in.{_ADVICE}")
            words = (
                f"{self._name} was stopped: it gave no answer on this track in {seconds:g} s, "
                f"at ζ = {settings.zeta:g}.{_ADVICE}"
            )
            recent = {k: one for k, one in self._unanswered.items() if one[0] > monotonic()}
            self._unanswered = recent | {key: (monotonic() + _REMEMBERED_SECONDS, words)}
            raise TooMuchWork(words)
        if len(self._idle) < _MOST_IDLE:
            self._idle.append(process)
        else:
            _end(process)
        if isinstance(answer, str):
            raise Refused(answer)
        return answer

    def _process(self, settings: Settings) -> subprocess.Popen:
        with suppress(IndexError):
            while (process := self._idle.pop()).poll() is not None:
                _end(process)
            return process
        command = sys.executable, "-m", "trajviz.engine.plugin_process", self._plugin
        home = os.pathsep.join(filter(None, sys.path))
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": home},
        )
        if (fault := _exchange(process, None, _START_SECONDS, settings)) != "":
            _end(process)
            raise Refused(f"{fault or f'{self._name} could not be loaded.'}{_ADVICE}")
        return process


def _exchange(
    process: subprocess.Popen, request: object, seconds: float, settings: Settings
) -> Any:
    """Its answer. None if it is late or no longer wanted, and then it has been ended."""
    assert process.stdin is not None
    assert process.stdout is not None
    answered, deadline = Event(), monotonic() + seconds

    def watch() -> None:
        while not answered.wait(0.05):
            if monotonic() > deadline or (settings.meter is not None and settings.meter[1]):
                process.kill()

    Thread(target=watch, daemon=True).start()
    try:
        if request is not None:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
        return pickle.load(process.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        _end(process)
        return None
    finally:
        answered.set()


def _end(process: subprocess.Popen) -> None:
    with suppress(OSError), process:
        process.kill()


def add_plugins(plugins: Iterable[str]) -> None:
    """List them in the registry, and so in every tab. Only whoever starts the app can do this."""
    for plugin in dict.fromkeys(plugins):
        name = named(load(plugin), ALGORITHMS, _Remote(plugin))
        name.algorithm = ALGORITHMS[str(name)] = replace(name.algorithm, is_remote=True)
