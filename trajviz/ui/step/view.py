"""The "Step through" tab. Python makes the frames; the browser only picks one and draws it."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import panel as pn
import param
from panel.custom import Child

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.plots.base_map import show_tiles
from trajviz.plots.step_map import step_map
from trajviz.plots.wire import Json, as_parts, as_text
from trajviz.ui.dataset import Dataset
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import COUNT, is_box, listed, number
from trajviz.ui.kit.tab_view import TabView
from trajviz.ui.playground.drawing import FURTHEST, MOST_POINTS, drawing_of
from trajviz.ui.state import RUN_PARAMETERS, State
from trajviz.ui.step.shown_run import LONG, ShownRun, need_of
from trajviz.ui.work.job import Job, visitors_document
from trajviz.ui.work.transfers import Transfer, has_route

_SETTLE_SECONDS = 0.3  # For the browser to draw, and for a dragged slider to move on.

Place: TypeAlias = Callable[[ShownRun], int | None]  # Picks a step, once there is a run.


class Player(Component):
    """The map, the explanation and the transport bar. It asks for frames by message."""

    map = Child()
    opening = param.String(doc="The first answer, sent with the page.")
    revision = param.Integer(0, doc="Goes up when the browser's frames fall out of date.")
    active = param.Boolean(True)
    owns_page = param.Boolean(False, doc="Hear keys anywhere, and keep the step in the address.")

    message_forms = (
        {
            **dict.fromkeys(("revision", "track", "point"), COUNT),
            **dict.fromkeys(("bySocket?", "measures?"), bool),
            "verdict": str,
            "pages": (listed(COUNT, 0, 40), {None}),
            "drawing?": listed(listed(number, 2, 2), 1, MOST_POINTS),
            "regions?": {"point": COUNT, "box": is_box},
        },
    )
    _esm = script("step/view.js")
    _stylesheets = [styles("step/player.css", "playground/editor.css", "step/quiz.css")]  # noqa: RUF012


class StepView(TabView):
    """Steps through the chosen algorithm on the chosen track.

    A change only tells the browser that its frames are old. The run is made when the browser asks,
    which it does one request at a time, so a dragged slider runs no value that it has passed.
    """

    watches = (*RUN_PARAMETERS, "algorithm", "step", "point", "predict")

    def __init__(self, state: State, opening: Place | None = None, **params: Any) -> None:
        super().__init__(state, **params)
        self._document = visitors_document()
        self._map = step_map()
        self._revision = 0
        self._edited: Dataset | None = None  # The drawing as the browser last sent it.
        self._shown_run: ShownRun | None = None
        self._running: Job | None = None
        self._transfers: list[Transfer] = []
        self._measuring: tuple[ShownRun, Job] | None = None
        self._place = opening  # Where it was asked to go, until the browser has been told.
        self._note_change()
        if ALGORITHMS[state.algorithm].is_remote:  # It must not hold up the page: DP stands in.
            first = self._shown_run = self._order()(algorithm="dp", revision=0)
        else:
            first = self._shown_run = self._order()()
        self._player = Player(
            self._on_message,
            opening=as_text(self._answer({})),
            map=pn.pane.Bokeh(self._map, sizing_mode="stretch_both", margin=0),
            revision=self._revision,
            active=self.param.active,
            owns_page=self.param.fills_page,
            sizing_mode="stretch_both",
            min_height=None if self.fills_page else 560,
            margin=0,
        )
        self._take(first)  # This may change the state, and so needs the player.
        state.param.watch(self._show_tiles, "basemap")

    def __panel__(self) -> Player:
        return self._player

    def refresh(self) -> None:
        self._note_change()
        self._player.revision = self._revision

    def _note_change(self) -> None:
        state = self.state
        self._revision += 1
        if self._measuring:  # The next run needs its core.
            self._measuring[1].stop()
            self._measuring = None
        step, point, verdict = state.step, state.point, state.verdict
        if step is not None or point is not None:
            point = min(point or 0, len(state.track) - 1)
            self._place = lambda run: (
                run.frame_pages.step_at(point, verdict) if step is None else step
            )
            with param.discard_events(state):
                state.step, state.point, state.verdict = None, None, ""

    def _order(self) -> Callable[..., ShownRun]:
        """The making of the run that is chosen now, which is safe on any thread."""
        state = self.state
        return partial(
            ShownRun,
            state.track,
            algorithm=state.algorithm,
            options=state.options,
            revision=self._revision,
            before=self._shown_run,
            asks=state.predict,
            editable=state.dataset.origin == "drawing",
            edited=state.dataset is self._edited,
        )

    def _take(self, shown_run: ShownRun) -> None:
        self._shown_run = shown_run
        self._show_tiles()
        if shown_run.problem and shown_run.revision == self._revision:
            self.state.param.update(**shown_run.changes, problem=shown_run.problem)

    def _show_tiles(self, *_: object) -> None:
        assert self._shown_run
        show_tiles(self._map, self.state.basemap and self._shown_run.frame_pages.canvas.is_mercator)

    def _on_message(self, request: Json) -> None:
        state, self._transfers = self.state, []
        if request.get("drawing") and state.dataset.origin == "drawing":
            points, before = request["drawing"][:MOST_POINTS], state.dataset
            self._edited = drawing_of(
                np.clip(points, -FURTHEST, FURTHEST), before.zeta, before.title
            )
            state.param.update(dataset=self._edited, problem="")

        if self._shown_run and self._shown_run.revision == self._revision:
            self._reply(request)
            return
        if self._running:
            self._running.stop()
        job, make = Job(self._document), self._order()

        def ended(fault: str) -> None:
            if state.activity.startswith("Running "):
                state.activity = ""
            if (
                fault and self._shown_run
            ):  # The old run stands in, or the browser would ask for ever.
                self._shown_run.revision = self._revision
                state.problem = f"Cannot step through this track: {fault}"
            self._reply(request)

        is_remote = ALGORITHMS[state.algorithm].is_remote
        self._running, is_long = job, len(state.track) > LONG or is_remote
        if is_remote and state.dataset.origin != "drawing":
            state.activity = f"Running {state.algorithm}…"
        need = need_of(state.track, state.algorithm) * is_long
        job.start(
            lambda: job.hand_over(partial(self._take, make())), ended, inline=not is_long, need=need
        )

    def _reply(self, request: Json) -> None:
        try:
            text, *arrays = as_parts(self._answer(request))
        except Exception:  # The browser asks for nothing more until it has had an answer.
            self._player.send(as_parts({"failed": True}))
            raise
        if arrays and self._document and has_route() and not request.get("bySocket"):
            self._transfers = list(map(Transfer, arrays))  # Until its next request.
            arrays = [transfer.token for transfer in self._transfers]
        self._player.send([text, *arrays])
        self._measure(request.get("revision"))

    def _measure(self, held: int | None) -> None:
        """Send a long run's measures after its picture, and again if the browser missed that."""
        shown_run = self._shown_run
        if not shown_run or shown_run.is_measured or shown_run.revision != self._revision:
            return
        if self._measuring and self._measuring[0] is shown_run and held == shown_run.revision:
            return
        if self._measuring:
            self._measuring[1].stop()
        self._measuring = shown_run, (job := Job(self._document))

        def work() -> None:
            job.check(_SETTLE_SECONDS)
            late = {
                "revision": shown_run.revision,
                "measures": shown_run.frame_pages.measures(job.check),
            }
            job.post(partial(self._player.send, as_parts(late)))

        def ended(fault: str) -> None:
            if fault:
                self.state.problem = f"Cannot measure this run's error: {fault}"

        job.start(work, ended)

    def _answer(self, request: Json) -> Json:
        assert self._shown_run
        step = None
        if self._place and self._shown_run.revision == self._revision:
            step, self._place = self._place(self._shown_run), None
        return self._shown_run.answer(request, step)
