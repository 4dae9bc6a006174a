"""Fits a view into a notebook: its controls above it, and the scripts that it needs."""

import sys
from collections.abc import Iterable
from typing import Any

import panel as pn
import param
from bokeh.plotting import figure
from panel.custom import Child, Children

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.errors import InputError
from trajviz.ui.controls.widgets import control_for, zeta_slider
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.tab_view import TabView
from trajviz.ui.state import CONTROLLED, tie

_PLACE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
_loading_cell: list[object] = []  # The cell whose output holds the scripts, once there is one.


class NotebookView(Component):
    """A row of controls over a view. `kind` decides its height."""

    controls = Children()
    view = Child()
    kind = param.String()
    problem = param.String()

    _esm = script("notebook/frame.js")
    _stylesheets = [styles("notebook/frame.css")]  # noqa: RUF012

    def save(self, *_: Any, **__: Any) -> None:
        """Panel's way of saving would give controls that do nothing."""
        raise InputError(
            "This view needs its kernel, so a saved copy would have dead controls. Use "
            "trajviz.save_steps(track, 'steps.html') for a file that plays, or .svg for a picture."
        )

    def suit(self, algorithms: Iterable[str]) -> None:
        """Hide the controls that none of these algorithms heeds."""
        heeded = {option for name in algorithms for option in ALGORITHMS[name].options}
        for option, control in zip(CONTROLLED, self.controls[1:], strict=True):
            control.visible = option in heeded


def framed(view: TabView, kind: str, algorithms: Iterable[str]) -> NotebookView:
    """A view, under those controls that one of the algorithms heeds."""
    _load_scripts()
    state, inner = view.state, view.__panel__()
    inner.min_height = None
    controls = [zeta_slider(state, **_PLACE)]
    controls += [control_for(option, state, **_PLACE) for option in CONTROLLED.values()]
    frame = NotebookView(controls=controls, view=inner, kind=kind, **_PLACE)
    frame.suit(algorithms)
    return tie(state, "problem", frame, "problem")


def pane_of(plot: figure) -> pn.pane.Bokeh:
    """A plain figure, ready for a notebook."""
    _load_scripts()
    return pn.pane.Bokeh(plot, **_PLACE)


def _load_scripts() -> None:
    """Put Bokeh's and Panel's scripts in this cell's output, unless another cell has them.

    They take megabytes, so only one cell does. Running that cell again clears its output.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return
    cell = shell.get_parent().get("metadata", {}).get("cellId")  # type: ignore[union-attr]
    if not _loading_cell or (cell and cell == _loading_cell[0]):
        _loading_cell[:] = [cell]
        # Panel 1.11 would look for its Jupyter extension at the server's root, and on a hub
        # show an error. With all its scripts in the cell, it fetches none either way.
        looks = getattr(pn.config, "notebook_resources", None) == "auto"
        settings: dict[str, Any] = {"notebook_resources": "cdn"} if looks else {}
        pn.extension(inline=True, **settings)
