"""What the page does with the state, apart from any server: the playground and the address."""

from collections.abc import Container
from itertools import count
from weakref import ref

from trajviz.plots.wire import Json
from trajviz.ui.playground.drawing import copy_of, drawing_of
from trajviz.ui.shell.address import BROWSERS_KEYS
from trajviz.ui.state import RUN_PARAMETERS, State

IN_ADDRESS = [*{*State.param} - {"name", "own", "on_budget", "activity", "waiting", "problem"}]


def open_playground(state: State, request: Json) -> None:
    """To "draw" a track, or to edit a "copy". Each has its own title, and so stays in the list."""
    taken = {own.title.partition(",")[0] for own in state.own.values()}
    title = next(title for number in count(1) if (title := f"Drawing {number}") not in taken)
    if request["do"] == "draw":
        state.choose(dataset=drawing_of([(0, 0)], state.zeta, title), step=0, tab="step")
    else:
        title = f"{title}, from {state.dataset.title[:40]}"
        copy, point = copy_of(state.track, request.get("point") or 0, state.zeta, title)
        state.choose(dataset=copy, point=point, tab="step")


class Outdating:
    """Tells which of the browser's keys a change of the state has outdated."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._subject = self._subject_now()

    def _subject_now(self) -> object:
        """What tells other data from this. An edited drawing is still the same one."""
        dataset = self._state.dataset
        return dataset.key if dataset.origin == "drawing" else ref(dataset)

    def keys(self, changed: set[str], opened: Container[str]) -> list[str]:
        """`opened` are the tabs that have been."""
        state, before, self._subject = self._state, self._subject, self._subject_now()
        changed = changed - ({"dataset"} if before == self._subject else set())
        outdated = [key for key, causes in BROWSERS_KEYS.items() if changed & {*causes}]
        has_point = "step" in opened or state.point is not None
        if state.tab != "step" and has_point and changed & {*RUN_PARAMETERS, "algorithm"}:
            outdated.append("step")
        return outdated
