"""The controls that serve every tab."""

from html import escape
from typing import Any

import panel as pn
import param
from panel.viewable import Viewer

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.explain.frames import STEPPABLE
from trajviz.explain.wording import ABOUT_ALGORITHMS, OPTIMIZATIONS, count
from trajviz.plots.base_map import tile_url
from trajviz.samples import SAMPLES
from trajviz.ui.kit.assets import styles
from trajviz.ui.kit.slider import Slider
from trajviz.ui.kit.switches import Switches
from trajviz.ui.state import ZETA_LIMITS, Dataset, State, tie
from trajviz.ui.upload.view import Upload

_PLACE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (10, 0, 0, 0)}


_ZETA_HINTS = {
    "line": "Points stay this near the endless line through their segment.",
    "segment": "No point may end up further than this from its segment.",
}


def _look(top: int = 10) -> dict[str, Any]:
    sheets = [styles("kit/controls.css")]
    return {"sizing_mode": "stretch_width", "margin": (top, 0, 0, 0), "stylesheets": sheets}


def zeta_slider(state: State, **params: Any) -> Slider:
    """The ζ slider, tied to a state."""
    slider = Slider(
        title="Error bound ζ",
        unit="m",
        hint=_ZETA_HINTS[state.distance],
        logarithmic=True,
        limits=ZETA_LIMITS,
        span=state.zeta_range(),
        **params,
    )
    state.param.watch(
        lambda *_: slider.param.update(span=state.zeta_range()), ["dataset", "track_index"]
    )
    state.param.watch(lambda e: setattr(slider, "hint", _ZETA_HINTS[e.new]), "distance")
    return tie(state, "zeta", slider)


def gamma_slider(state: State, **params: Any) -> Slider:
    """The γm slider, tied to a state."""
    hint = "A patch may not make a corner sharper than this."
    slider = Slider(
        title="Sharpest corner γm", unit="°", hint=hint, span=(0, 180), limits=(0, 180), **params
    )
    return tie(state, "gamma_degrees", slider)


def distance_choice(state: State, **params: Any) -> pn.Column:
    """A label, and the choice of line or segment, tied to a state."""
    label = pn.pane.HTML('<span class="label">Measure distance to the</span>', **_look(0))
    rules = {"Line (paper)": "line", "Segment": "segment"}
    choice = pn.widgets.RadioBoxGroup(options=rules, inline=True, **_look(2))
    return pn.Column(label, tie(state, "distance", choice), **params)


def optimization_switches(state: State, **params: Any) -> Switches:
    """The five optimisations, folded away and tied to a state."""
    switches = Switches(
        options=[(n, f"{n}. {about.name}", about.hint) for n, about in OPTIMIZATIONS.items()],
        value=sorted(state.optimizations),
        fold="Five optimisations",
        **params,
    )
    switches.param.watch(lambda e: setattr(state, "optimizations", frozenset(e.new)), "value")
    state.param.watch(lambda e: setattr(switches, "value", sorted(e.new)), "optimizations")
    return switches


class Sidebar(Viewer):
    """Data, algorithm and options."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._own: dict[str, Dataset] = {}  # What was loaded or drawn, to come back to.
        self._sample = pn.widgets.Select(label="Sample", **_look(0))
        self._about = pn.pane.HTML(**_look(4))
        self._track = pn.widgets.Select(label="Track", **_look(6))
        steppable = {ALGORITHMS[name].label: name for name in STEPPABLE}
        self._algorithm = pn.widgets.Select(label="Algorithm", options=steppable, **_look())
        self._about_algorithm = pn.pane.HTML(**_look(2))
        self._gamma = gamma_slider(state, **_PLACE)
        self._distance = distance_choice(state, **_PLACE)
        self._rule: Any = self._distance[-1]
        self._optimizations = optimization_switches(state, **_PLACE)
        self._basemap = Switches(options=[("on", "Street map behind the track", "")], **_PLACE)
        self._showing = False
        self._show_data()
        self._show_options()

        tie(state, "algorithm", self._algorithm)
        self._basemap.param.watch(lambda event: setattr(state, "basemap", bool(event.new)), "value")
        self._sample.param.watch(self._choose_sample, "value")
        self._track.param.watch(self._choose_track, "value")
        state.param.watch(self._show_data, ["dataset", "track_index"])
        shown = ["algorithm", "basemap", "tab", "dataset", "track_index"]
        state.param.watch(self._show_options, shown)

    def __panel__(self) -> pn.Column:
        state = self._state
        return pn.Column(
            self._sample,
            self._track,
            self._about,
            Upload(state),
            self._algorithm,
            self._about_algorithm,
            zeta_slider(state, **_PLACE),
            self._gamma,
            self._distance,
            self._basemap,
            self._optimizations,
            sizing_mode="stretch_width",
        )

    def _show_data(self, *_: object) -> None:
        dataset = self._state.dataset
        # Every drawing is kept, but of uploads, which may be large, only the latest.
        chosen = dataset.sample or dataset.origin + dataset.title * (dataset.origin == "drawing")
        if dataset.sample is None:
            self._own[chosen] = dataset
        choices = {
            f"{'Opened' if own.origin == 'server' else 'Yours'}: {own.title}": key
            for key, own in self._own.items()
        }
        choices |= {about.title: name for name, about in SAMPLES.items()}
        tracks = {
            f"{i + 1}. {name} ({count(len(track), 'point')})": i
            for i, (name, track) in enumerate(zip(dataset.names(), dataset.tracks, strict=True))
        }
        self._showing = True
        try:
            self._sample.param.update(options=choices, value=chosen)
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
        about = (
            ABOUT_ALGORITHMS.get(state.algorithm, "") if stepping else "Several run in this tab."
        )
        self._about_algorithm.object = f'<p class="hint">{escape(about)}</p>'
        self._gamma.disabled = stepping and "gamma_m" not in heeded
        self._rule.disabled = stepping and "distance" not in heeded
        self._optimizations.disabled = stepping and "optimizations" not in heeded
        self._track.disabled = no_maps = state.tab == "experiments"
        self._basemap.disabled = no_maps or state.track.is_planar or not tile_url()
        self._basemap.value = ["on"] * state.basemap

    def _choose_sample(self, event: param.parameterized.Event) -> None:
        if not self._showing:
            self._state.load(self._own.get(event.new) or Dataset.from_sample(event.new))

    def _choose_track(self, event: param.parameterized.Event) -> None:
        if not self._showing:
            self._state.track_index = event.new
