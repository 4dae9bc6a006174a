"""Leads a visitor round the tour, and brings them back to where they were."""

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl

import param

from trajviz.explain.tour import STOPS
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.state import CONTROLLED, RUN_PARAMETERS, State

_PLAIN = (*CONTROLLED, "predict", "tab")
_BORROWED = (*RUN_PARAMETERS, "algorithm", "predict", "tab")


class Tour(Component):
    """A strip above the tabs. It takes no room until it is started."""

    stops = param.List([(stop.title, [(v.button, v.text) for v in stop.views]) for stop in STOPS])
    place = param.List(doc="The numbers of the stop and of its view. Empty when not touring.")

    _esm = script("learn/tour.js")
    _stylesheets = [styles("learn/tour.css")]  # noqa: RUF012

    def __init__(
        self, state: State, follow: Callable[[Mapping[str, str]], None], **params: Any
    ) -> None:
        """`follow` sets the state as a link's keys ask."""
        super().__init__(**params)
        self._state, self._follow = state, follow
        self._before: dict[str, Any] = {}
        self._leading = False
        state.param.watch(self._give_way, "dataset")

    def start(self, step: int | None) -> None:
        """`step` is the one to come back to."""
        if not self.place:
            self._before = {name: getattr(self._state, name) for name in _BORROWED} | {"step": step}
        self._show(0, 0)

    def _handle_msg(self, data: Any) -> None:
        match data:
            case [int(stop), int(view)]:
                self._show(stop, view)
            case "leave" if self.place:
                self._state.param.update(**self._before)
                self.place, self._before = [], {}

    def _show(self, stop: int, view: int) -> None:
        state = self._state
        self._leading = True
        with param.parameterized.batch_call_watchers(state):
            state.param.update({name: state.param[name].default for name in _PLAIN})
            self._follow(dict(parse_qsl(STOPS[stop].views[view].query)))
        self._leading, self.place = False, [stop, view]

    def _give_way(self, _: param.parameterized.Event) -> None:
        """A visitor who chooses other data has left the tour, and keeps what they chose."""
        if not self._leading:
            self.place, self._before = [], {}
