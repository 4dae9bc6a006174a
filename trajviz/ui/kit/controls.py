"""The controls for ζ and the options, each tied to a state."""

from html import escape
from typing import Any

import panel as pn

from trajviz.engine.forms import Choice, Number, Subset
from trajviz.engine.options import Option
from trajviz.ui.kit.assets import styles
from trajviz.ui.kit.slider import Slider
from trajviz.ui.kit.switches import Switches
from trajviz.ui.state import ZETA_LIMITS, State, tie

_ZETA_HINTS = {
    "line": "Points stay this near the endless line through their segment.",
    "segment": "No point may end up further than this from its segment.",
}


def look(top: int = 10) -> dict[str, Any]:
    """The keywords that make one of Panel's own widgets match ours."""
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


def control_for(option: Option, state: State, **params: Any) -> Any:
    """The control that suits an option's form."""
    match form := option.form:
        case Number():
            ends = form.low, form.high
            words: dict[str, Any] = {
                "title": option.title,
                "unit": form.symbol,
                "hint": option.hint,
            }
            slider = Slider(span=ends, limits=ends, **words, **params)
            return tie(state, option.name, slider, show=form.shown, take=form.take)
        case Choice():
            label = pn.pane.HTML(f'<span class="label">{escape(option.title)}</span>', **look(0))
            values = {text: value for value, text in form.labels.items()}
            choice = pn.widgets.RadioBoxGroup(options=values, inline=True, **look(2))
            return pn.Column(label, tie(state, option.name, choice), **params)
        case Subset():
            boxes = [(n, f"{n}. {name}", hint) for n, (name, hint) in form.members.items()]
            switches = Switches(options=boxes, fold=option.title, **params)
            return tie(state, option.name, switches, show=sorted, take=frozenset)


def disable(control: Any, disabled: bool) -> None:
    """Grey out what `control_for` made, or bring it back."""
    widget: Any = control[-1] if isinstance(control, pn.Column) else control
    widget.disabled = disabled
