"""Which run the step view shows, and where it is to open. A server and a worker do this alike."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
import param

from trajviz.plots.wire import Json
from trajviz.ui.dataset import Dataset
from trajviz.ui.playground.drawing import FURTHEST, MOST_POINTS, drawing_of
from trajviz.ui.state import RUN_PARAMETERS, State
from trajviz.ui.step.shown_run import ShownRun

WATCHED = (*RUN_PARAMETERS, "algorithm", "step", "point", "predict")

Place: TypeAlias = Callable[[ShownRun], int | None]  # Picks a step, once there is a run.


class Stepping:
    """`revision` goes up with each change of the state, and `run` is the latest that was made."""

    run: ShownRun

    def __init__(self, state: State, opening: Place | None = None) -> None:
        self._state, self.revision = state, 0
        self._edited: Dataset | None = None  # The drawing as the browser last sent it.
        self._place = opening  # Where it was asked to go, until the browser has been told.
        self._earlier = ""  # The way of measuring that was just left, in this very tab.
        self._was_left = False  # Another track has been chosen since the run, if only for a while.
        state.param.watch(self._note_distance, "distance")
        state.param.watch(lambda *_: setattr(self, "_was_left", True), ["dataset", "track_index"])
        self.note_change()

    def _note_distance(self, event: param.parameterized.Event) -> None:
        self._earlier = event.old if self._state.tab == "step" else ""

    @property
    def is_current(self) -> bool:
        """Whether the run is that of the state."""
        return self.run.revision == self.revision

    def note_change(self) -> None:
        """The browser's frames are now out of date."""
        state = self._state
        self.revision += 1
        step, point, verdict = state.step, state.point, state.verdict
        if step is not None or point is not None:
            point = min(point or 0, len(state.track) - 1)
            self._place = lambda run: (
                run.frame_pages.step_at(point, verdict) if step is None else step
            )
            with param.discard_events(state):
                state.step, state.point, state.verdict = None, None, ""

    def order(self) -> Callable[..., ShownRun]:
        """The making of the run that is chosen now, which is safe on any thread."""
        state = self._state
        return partial(
            ShownRun,
            state.track,
            algorithm=state.algorithm,
            options=state.options,
            revision=self.revision,
            before=getattr(self, "run", None),
            asks=state.predict,
            editable=state.dataset.origin == "drawing",
            edited=state.dataset is self._edited,
            earlier=self._earlier,
            was_left=self._was_left,
        )

    def say_changes(self) -> None:
        """If another run stands in for the one that was chosen, have the state follow."""
        if not self.is_current:
            return
        if self.run.problem:
            self._state.param.update(**self.run.changes, problem=self.run.problem)
        self._earlier, self._was_left = "", False  # What comes later follows from the address.

    def take_drawing(self, request: Json) -> None:
        """A request may bring the playground's points."""
        if request.get("drawing") and (before := self._state.dataset).origin == "drawing":
            points = np.clip(request["drawing"][:MOST_POINTS], -FURTHEST, FURTHEST)
            self._edited = drawing_of(points, before.zeta, before.title)
            self._state.param.update(dataset=self._edited, problem="")

    def answer(self, request: Json) -> Json:
        """What the browser lacks."""
        step = None
        if self._place and self.is_current:
            step, self._place = self._place(self.run), None
        return self.run.answer(request, step)
