"""Does in the site's worker what the server does for a page. It needs NumPy, ContourPy and Param.

Each part of the page has a model: some values, and messages each way. See models.js.
"""

import json
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, cast

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.forms import Limit, Number, OneOf, Subset
from trajviz.explain.frames import steppable
from trajviz.model.prepared import ANSWERS
from trajviz.plots.wire import Json, as_text
from trajviz.ui.controls import choices
from trajviz.ui.dataset import Dataset
from trajviz.ui.kit.answering import answering
from trajviz.ui.learn import answers
from trajviz.ui.shell.actions import IN_ADDRESS, Outdating, open_playground
from trajviz.ui.shell.address import apply_query, query_of
from trajviz.ui.state import CONTROLLED, State
from trajviz.ui.step.stepping import WATCHED, Stepping

FULL_APP = "the full app: install trajviz with pip, and run “trajviz serve”."
_KINDS = {Number: "slider", Limit: "limit", OneOf: "radios", Subset: "switches"}


def controls_of(state: State) -> dict[str, Json]:
    """The sidebar's models, in order. Each has the `kind` of its control."""
    dataset, algorithm = state.dataset, ALGORITHMS[state.algorithm]

    def select(title: str, options: dict[str, Any], value: Any, **more: Any) -> Json:
        return {
            "kind": "select",
            "title": title,
            "options": [*options.items()],
            "value": value,
            **more,
        }

    labels = {ALGORITHMS[name].label: name for name in steppable()}
    found = {
        "sample": select("Sample", choices.data_choices(state), dataset.key),
        "track_index": select("Track", choices.track_choices(state), state.track_index),
        "about": {
            "kind": "about",
            "hint": dataset.hint,
            "credit": dataset.credit,
            "upload": f"Your own tracks need {FULL_APP}",
        },
        "algorithm": select("Algorithm", labels, state.algorithm, hint=algorithm.about),
        "zeta": {
            "kind": "slider",
            "value": state.zeta,
            "disabled": False,
            **choices.zeta_control(state),
        },
    }
    folded: dict[str, Json] = {}
    for name, option in CONTROLLED.items():
        own = {"kind": _KINDS[type(option.form)], "disabled": name not in algorithm.options}
        own |= {"value": choices.in_force(state, name), **choices.control_of(option)}
        match form := option.form:
            case Number():
                own["value"] = form.shown(getattr(state, name))
            case Limit():
                own["value"] = choices.limit_shown(getattr(state, name))
                own["usual"] = choices.usual_limit(state)
            case OneOf():
                own["options"] = [*form.labels.items()]
            case Subset():
                own["value"] = sorted(getattr(state, name))
        (folded if isinstance(form, Subset) else found)[name] = own
    basemap = {"options": [("on", choices.BASEMAP, "")], "value": ["on"] if state.basemap else []}
    return (
        found
        | {"basemap": {"kind": "switches", "disabled": state.track.is_planar, **basemap}}
        | folded
    )


class Host:
    """`post` takes JSON: a model's name, with its changed `values` or a `message`."""

    def __init__(self, post: Callable[[str], None], opening: str) -> None:
        """`opening` has the page's `query`, and the `values` that its models began with."""
        asked, self._post = json.loads(opening), post
        self._known: dict[str, Json] = asked["values"]
        apply_query(state := State(), asked["query"])
        self.state, self._outdating = state, Outdating(state)
        self._stepping: Stepping | None = None
        self._is_stale, self._opening, self._measured = False, "", 0
        state.param.watch(self._forget, IN_ADDRESS)
        state.param.watch(lambda *_: setattr(self, "_is_stale", True), list(WATCHED))

    def take(self, text: str) -> None:
        """What the page has sent. With none, just bring it up to date."""
        sent = json.loads(text or "{}")
        try:
            for name, value in sent.get("values", {}).items():
                self._known[sent["model"]][name] = value
                self._set(sent["model"], name, value)
            if "message" in sent:
                with answering(partial(self._send, sent["model"])):
                    self._on_message(sent["model"], sent["message"])
            self._follow()
        except Exception as error:
            self.state.problem = f"That went wrong: {error}"
            raise
        finally:
            self._show()

    def rest(self) -> None:
        """Called when the page has been quiet for a moment: measure a long track's run."""
        if not (stepping := self._stepping) or stepping.run.is_measured or not stepping.is_current:
            return
        if self._measured != (revision := stepping.revision):
            self._measured, measures = revision, stepping.run.frame_pages.measures()
            self._send("step", [as_text({"revision": revision, "measures": measures})])

    def _send(self, model: str, message: Any) -> None:
        self._post(json.dumps({"model": model, "message": message}))

    def _forget(self, *events: Any) -> None:
        if keys := self._outdating.keys(
            {e.name for e in events}, ["step"] if self._stepping else []
        ):
            self._send("shell", {"forget": keys})

    def _set(self, model: str, name: str, value: Any) -> None:
        state = self.state
        if model in ("shell", "learn"):
            if getattr(state, name) != value:
                state.choose(**{name: value})
        elif model == "sample":
            state.load(state.own.get(value) or Dataset.from_sample(value))
        elif model == "basemap":
            state.basemap = bool(value)
        else:
            state.choose(**{model: frozenset(value) if isinstance(value, list) else value})

    def _on_message(self, model: str, message: Any) -> None:
        state = self.state
        if model == "learn":
            answers.answer(state, message, lambda text: self._send("learn", text))
        elif model == "step":
            self._step(message)
        elif model == "shell" and message["do"] in ("draw", "copy"):
            open_playground(state, message)
        elif model == "shell":
            state.problem = f"Saving a file needs {FULL_APP}"
        elif isinstance(message, dict):
            state.choose(**{model: choices.limit_taken(message["limit"])})
        else:
            form = cast(Number, CONTROLLED[model].form) if model in CONTROLLED else None
            state.choose(**{model: form.take(message) if form else message})
            self._follow()
            self._show()  # The value comes before the word that it was taken.
            self._send(model, "done")

    def _step(self, request: Json) -> None:
        stepping = cast(Stepping, self._stepping)
        stepping.take_drawing(request)
        self._follow()
        if not stepping.is_current:
            stepping.run = stepping.order()()
            stepping.say_changes()
        answer = stepping.answer(request)
        self._measured = 0 if "run" in answer else self._measured
        self._send("step", [as_text(answer)])

    def _follow(self) -> None:
        """The step view starts when it is first opened, and catches up when it comes back."""
        if self.state.tab != "step":
            return
        if self._stepping is None:
            stepping = Stepping(self.state)
            stepping.run = stepping.order()()
            self._opening = as_text(stepping.answer({}))
            self._stepping = stepping  # Not before it has a run, which may fail.
            self._is_stale = False
            stepping.say_changes()
        if self._is_stale:
            self._is_stale = False
            self._stepping.note_change()

    def _show(self) -> None:
        state, models = self.state, controls_of(self.state)
        models["shell"] = {name: getattr(state, name) for name in ("tab", "predict", "problem")}
        models["shell"]["query"] = query_of(state)
        models["learn"] = {"chapter": state.chapter}
        if stepping := self._stepping:
            tiles = state.basemap and stepping.run.frame_pages.canvas.is_mercator
            models["step"] = {
                "revision": stepping.revision,
                "tiles": tiles,
                "opening": self._opening,
            }
        for model, values in models.items():
            known = self._known.setdefault(model, {})
            plain = {
                k: v if isinstance(v, str) else json.loads(json.dumps(v)) for k, v in values.items()
            }
            if changed := {k: v for k, v in plain.items() if k not in known or known[k] != v}:
                known.update(changed)
                self._post(json.dumps({"model": model, "values": changed}))


def start(prepared: str, post: Callable[[str], None], opening: str) -> Host:
    """`prepared` names the file of answers that came with the site."""
    ANSWERS.update(pickle.loads(Path(prepared).read_bytes()))
    return Host(post, opening)
