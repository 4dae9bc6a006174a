"""The browser gets an answer, whatever a message's handler raises."""

import json
from pathlib import Path

import pytest

import trajviz.ui
import trajviz.ui.shell.page  # This brings in every component.
from trajviz.errors import InputError
from trajviz.ui.kit.answering import FAILED
from trajviz.ui.kit.component import Component
from trajviz.ui.site.host import Host
from trajviz.ui.step.stepping import Stepping
from trajviz.ui.work.job import Worker


def fail(*_):
    raise ZeroDivisionError("on purpose")


@pytest.mark.parametrize("kind", [k for k in Component.__subclasses__() if k.message_forms])
def test_a_component_answers_a_failure_and_a_message_that_it_does_not_understand(kind, monkeypatch):
    sent = []
    monkeypatch.setattr(kind, "send", lambda _, message: sent.append(message))
    component = kind()
    with pytest.raises(InputError, match="not understood"):
        component._handle_msg([None])
    monkeypatch.setattr(kind, "message_forms", (str,))
    component._on_message = fail
    with pytest.raises(ZeroDivisionError):
        component._handle_msg("anything")
    assert sent == [FAILED, FAILED]


def test_every_script_that_hears_answers_hears_of_failures_too():
    scripts = Path(trajviz.ui.__file__).parent.rglob("*.js")
    direct = {path.name for path in scripts if '.on("msg:custom"' in path.read_text()}
    assert direct == {"server.js", "connection.js"}  # To the second, any message is a sign of life.


def test_a_failure_while_showing_a_result_is_a_failure_of_the_work():
    problems = []
    worker = Worker(None, problems.append)
    worker.submit(lambda: worker.hand_over(fail))
    assert problems == ["on purpose"]


@pytest.mark.parametrize("model", ["step", "learn", "zeta", "max_patch", "shell"])
def test_the_sites_host_answers_a_failure_and_says_why(model):
    posted = []
    host = Host(posted.append, json.dumps({"query": {"sample": "crossroads"}, "values": {}}))
    host.take("")
    with pytest.raises(KeyError):
        host.take(json.dumps({"model": model, "message": {"revision": 1, "track": 0}}))
    assert {"model": model, "message": FAILED} in map(json.loads, posted)
    assert host.state.problem.startswith("That went wrong")


def test_the_sites_host_recovers_if_its_first_run_fails(monkeypatch):
    posted = []
    host = Host(posted.append, json.dumps({"query": {"sample": "crossroads"}, "values": {}}))
    with monkeypatch.context() as rigged:
        rigged.setattr(Stepping, "order", fail)
        with pytest.raises(ZeroDivisionError):
            host.take("")
    assert "on purpose" in "".join(posted)
    host.take("")
    assert any(sent["model"] == "step" for sent in map(json.loads, posted))
