"""The "Step through" tab. Python makes the frames; the browser only picks one and draws it."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.custom import Child, JSComponent

from trajviz.explain.regions import has_regions, regions
from trajviz.explain.summary import summarise
from trajviz.plots.base_map import show_tiles
from trajviz.plots.reel import Reel
from trajviz.plots.step_map import step_map
from trajviz.plots.wire import Json, as_text
from trajviz.tracing import trace
from trajviz.ui.assets import script, styles
from trajviz.ui.drawing import MOST_POINTS, drawing_of
from trajviz.ui.state import RUN_PARAMETERS, Dataset, State
from trajviz.ui.tab_view import TabView


class Player(JSComponent):
    """The map, the explanation and the transport bar. It asks for frames by message."""

    map = Child()
    opening = param.String(doc="The first answer, sent with the page.")
    revision = param.Integer(0, doc="Goes up when the browser's frames fall out of date.")
    active = param.Boolean(True)
    owns_page = param.Boolean(False, doc="Hear keys anywhere, and keep the step in the address.")

    _esm = script("step_view.js")
    _stylesheets = [styles("player.css", "editor.css", "quiz.css")]  # noqa: RUF012

    def __init__(self, answer: Callable[[Json], str], **params: Any) -> None:
        super().__init__(opening=answer({}), **params)
        self._answer = answer

    def _handle_msg(self, request: Json) -> None:
        self._send_msg(self._answer(request))


class StepView(TabView):
    """Steps through the chosen algorithm on the chosen track."""

    watches = (*RUN_PARAMETERS, "algorithm", "step", "predict")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._map = step_map()
        self._revision = self._track_number = 0
        self._step = state.step
        self._edited: Dataset | None = None  # The drawing as the browser last sent it.
        self._run()
        self._player = Player(
            self._answer,
            map=pn.pane.Bokeh(self._map, sizing_mode="stretch_both", margin=0),
            revision=self._revision,
            active=self.param.active,
            owns_page=self.param.fills_page,
            sizing_mode="stretch_both",
            min_height=480 if self.fills_page else 560,
            margin=0,
        )
        state.param.watch(self._show_tiles, "basemap")

    def __panel__(self) -> Player:
        return self._player

    def refresh(self) -> None:
        self._run()
        self._player.revision = self._revision

    def _run(self) -> None:
        state = self.state
        before = getattr(self, "_reel", None)
        steps = trace(state.track, algorithm=state.algorithm, **state.options)
        self._reel = Reel(steps, questions=state.predict)
        self._revision += 1
        if before is None or before.canvas is not self._reel.canvas:
            self._track_number += 1
        is_new = before is None or before.story.result._source is not state.track
        if is_new and state.dataset is not self._edited:
            self._step = self._reel.story.opening_step()
        if state.step is not None:
            self._step = state.step
            with param.discard_events(state):
                state.step = None
        self._show_tiles()

    def _show_tiles(self, *_: object) -> None:
        show_tiles(self._map, self.state.basemap and self._reel.canvas.is_mercator)

    def _answer(self, request: Json) -> str:
        """What the browser lacks: the track, the run, the step to go to, and pages of frames."""
        state = self.state
        editable = state.dataset.origin == "drawing"
        if editable and request.get("drawing"):
            self._edited = drawing_of(request["drawing"][:MOST_POINTS], state.dataset.zeta)
            state.dataset = self._edited
        reel, result = self._reel, self._reel.story.result
        answer: Json = {"revision": self._revision}
        if request.get("track") != self._track_number:
            answer["track"] = {"number": self._track_number, **reel.track()}
            answer["track"]["mostPoints"] = MOST_POINTS if editable else None
            answer["edited"] = bool(request.get("drawing")) and editable
        outdated = request.get("revision") != self._revision
        if outdated:
            answer["run"] = {**reel.run(), "summary": summarise(result)}
            if editable and not state.predict:  # Both would give the answers away.
                answer["run"]["layers"] += ["planned", *["regions"] * has_regions(result)]
            if self._step is not None:
                answer["step"], answer["arriving"] = min(self._step, len(reel) - 1), True
                self._step = None
        if "step" not in answer and (outdated or request["pages"] is None):
            answer["step"] = reel.step_at(request["point"], request["verdict"])
        if (wanted := request.get("regions")) and editable and has_regions(result):
            found = regions(result, wanted["point"], wanted["box"])
            answer["regions"] = {**wanted, **reel.picture(found)}
        pages = reel.pages_round(answer["step"]) if "step" in answer else request["pages"]
        answer["pages"] = [reel.page(number) for number in pages]
        return as_text(answer)
