"""The controls that serve every tab."""

from html import escape
from typing import Any

import panel as pn
import param
from panel.viewable import Viewer

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.explain.frames import steppable
from trajviz.plots.base_map import tile_url
from trajviz.ui.controls.choices import BASEMAP, data_choices, track_choices
from trajviz.ui.controls.switches import Switches
from trajviz.ui.controls.widgets import control_for, disable, look, zeta_slider
from trajviz.ui.dataset import Dataset
from trajviz.ui.shell.breaker import Breaker
from trajviz.ui.state import CONTROLLED, State, tie
from trajviz.ui.upload.view import Upload

_PLACE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (10, 0, 0, 0)}


class Sidebar(Viewer):
    """Data, algorithm and options."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._sample = pn.widgets.Select(label="Sample", **look(0))
        self._about = pn.pane.HTML(**look(4))
        self._track = pn.widgets.Select(label="Track", **look(6))
        labels = {ALGORITHMS[name].label: name for name in steppable()}
        self._algorithm = pn.widgets.Select(label="Algorithm", options=labels, **look())
        self._about_algorithm = pn.pane.HTML(**look(2))
        self._options = {name: control_for(o, state, **_PLACE) for name, o in CONTROLLED.items()}
        self._basemap = Switches(options=[("on", BASEMAP, "")], **_PLACE)
        self._breaker = Breaker(state, **look(6))
        self._showing = False
        self._show_data()
        self._show_options()

        tie(state, "algorithm", self._algorithm)
        self._basemap.param.watch(lambda event: setattr(state, "basemap", bool(event.new)), "value")
        self._sample.param.watch(self._choose_sample, "value")
        self._track.param.watch(self._choose_track, "value")
        state.param.watch(self._show_data, ["dataset", "track_index", "own"])
        shown = ["algorithm", "distance", "basemap", "tab", "dataset", "track_index"]
        state.param.watch(self._show_options, shown)

    def __panel__(self) -> pn.Column:
        state, controls = self._state, self._options.values()
        return pn.Column(
            self._sample,
            self._track,
            self._about,
            Upload(state),
            self._algorithm,
            self._about_algorithm,
            self._breaker.button,
            zeta_slider(state, **_PLACE),
            *(control for control in controls if not isinstance(control, Switches)),
            self._basemap,
            *(control for control in controls if isinstance(control, Switches)),  # These unfold.
            sizing_mode="stretch_width",
        )

    def _show_data(self, *_: object) -> None:
        dataset = self._state.dataset
        choices, tracks = data_choices(self._state), track_choices(self._state)
        self._showing = True
        try:
            self._sample.param.update(options=choices, value=dataset.key)
            index = self._state.track_index
            self._track.param.update(options=tracks, value=index, visible=len(tracks) > 1)
        finally:
            self._showing = False
        self._about.visible = bool(dataset.hint)
        self._about.object = (
            f'<p>{escape(dataset.hint)}</p><p class="credit">{escape(dataset.credit)}</p>'
        )

    def _show_options(self, *_: object) -> None:
        state = self._state
        stepping = state.tab == "step"  # The other tabs run several algorithms at once.
        heeded = ALGORITHMS[state.algorithm].options
        self._algorithm.disabled = not stepping
        exporting = state.tab == "export"  # It has choices of its own.
        others = "Not for Export, which has its own." if exporting else "Several run in this tab."
        about = ALGORITHMS[state.algorithm].about if stepping else others
        self._about_algorithm.object = f'<p class="hint">{escape(about)}</p>'
        for name, control in self._options.items():
            disable(control, exporting or (stepping and name not in heeded))
        no_maps = state.tab == "experiments"
        self._track.disabled = no_maps or exporting
        drawn = [state.track] if stepping else state.dataset.tracks
        self._basemap.disabled = no_maps or all(t.is_planar for t in drawn) or not tile_url()
        self._basemap.value = ["on"] if state.basemap else []

    def _choose_sample(self, event: param.parameterized.Event) -> None:
        if not self._showing:
            self._state.load(self._state.own.get(event.new) or Dataset.from_sample(event.new))

    def _choose_track(self, event: param.parameterized.Event) -> None:
        if not self._showing:
            self._state.choose(track_index=event.new)
