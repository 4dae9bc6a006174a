"""The controls for ζ and the options, each tied to a state."""

from html import escape
from typing import Any

import panel as pn

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.forms import Limit, Number, OneOf, Subset
from trajviz.engine.options import Option
from trajviz.ui.dataset import ZETA_LIMITS
from trajviz.ui.kit.assets import styles
from trajviz.ui.kit.limit import LimitBox
from trajviz.ui.kit.slider import Slider
from trajviz.ui.kit.switches import Switches
from trajviz.ui.state import State, tie

_ZETA_HINTS = {
    "line": "Points stay this near the endless line through their segment.",
    "segment": "No point may end up further than this from its segment.",
    "time": "The output stays this near to where you were, at every fix's time.",
}


def _zeta_hint(state: State) -> str:
    if state.tab in state.on_budget:
        return "Not in use: the budget of points sets ζ in this tab. Changing ζ ends it."
    if state.tab == "export":
        return "The file stays this near the track, and the track this near the file."
    return _ZETA_HINTS[_in_force(state, "distance")]


def _in_force(state: State, name: str) -> Any:
    """An option's value as the open tab takes it. An algorithm may have one way to measure."""
    value = getattr(state, name)
    if name != "distance" or state.tab not in ("step", "export"):
        return value
    return (
        ALGORITHMS[state.algorithm].rule_for(value) or value if state.tab == "step" else "segment"
    )


def look(top: int = 10) -> dict[str, Any]:
    """The keywords that make one of Panel's own widgets match ours."""
    sheets = [styles("kit/controls.css")]
    return {"sizing_mode": "stretch_width", "margin": (top, 0, 0, 0), "stylesheets": sheets}


def zeta_slider(state: State, **params: Any) -> Slider:
    """The ζ slider, tied to a state."""
    slider = Slider(
        title="Error bound ζ",
        unit="m",
        hint=_zeta_hint(state),
        logarithmic=True,
        limits=ZETA_LIMITS,
        span=state.dataset.zeta_range(state.track),
        **params,
    )
    state.param.watch(
        lambda *_: slider.param.update(span=state.dataset.zeta_range(state.track)),
        ["dataset", "track_index"],
    )
    hinted = ["distance", "algorithm", "tab", "on_budget"]
    state.param.watch(lambda *_: setattr(slider, "hint", _zeta_hint(state)), hinted)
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
        case OneOf():
            label = pn.pane.HTML(f'<span class="label">{escape(option.title)}</span>', **look(0))
            values = {text: value for value, text in form.labels.items()}
            choice = pn.widgets.RadioBoxGroup(options=values, inline=True, **look(2))
            tie(state, option.name, choice, show=lambda _: _in_force(state, option.name))
            follow = ["algorithm", "tab"]
            state.param.watch(
                lambda *_: setattr(choice, "value", _in_force(state, option.name)), follow
            )
            return pn.Column(label, choice, **params)
        case Limit():
            return tie(state, option.name, LimitBox(title=option.title, hint=option.hint, **params))
        case Subset():
            boxes = [(n, f"{n}. {name}", hint) for n, (name, hint) in form.members.items()]
            switches = Switches(options=boxes, fold=option.title, **params)
            return tie(state, option.name, switches, show=sorted, take=frozenset)


def disable(control: Any, disabled: bool) -> None:
    """Grey out what `control_for` made, or bring it back."""
    widget: Any = control[-1] if isinstance(control, pn.Column) else control
    widget.disabled = disabled
