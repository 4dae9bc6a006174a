"""The whole page: a sidebar, and tabs that are built when first opened."""

import panel as pn
import param
from panel.custom import Child, Children, JSComponent
from panel.viewable import Viewer

from trajviz.ui.assets import script, styles
from trajviz.ui.compare import CompareView
from trajviz.ui.experiments import ExperimentsView
from trajviz.ui.sidebar import Sidebar
from trajviz.ui.state import State, tie
from trajviz.ui.step_view import StepView
from trajviz.ui.tab_view import TabView

TABS: dict[str, tuple[str, type[TabView]]] = {
    "step": ("Step through", StepView),
    "compare": ("Compare", CompareView),
    "experiments": ("Experiments", ExperimentsView),
}


class Shell(JSComponent):
    """Lays out the header, the tabs, the sidebar and the notice of a problem."""

    sidebar = Child()
    panes = Children()
    titles = param.Dict()
    tab = param.String()
    problem = param.String()

    _esm = script("shell.js")
    _stylesheets = [styles("shell.css")]  # noqa: RUF012


class Page(Viewer):
    """One visitor's app."""

    def __init__(self, state: State | None = None) -> None:
        super().__init__()
        self.state = state or State()
        self._views: dict[str, TabView] = {}
        self._panes = {key: pn.Column(pn.Spacer(), sizing_mode="stretch_both") for key in TABS}
        self._open_tab()
        self._shell = Shell(
            sidebar=Sidebar(self.state).__panel__(),
            panes=list(self._panes.values()),
            titles={key: title for key, (title, _) in TABS.items()},
            sizing_mode="stretch_both",
            margin=0,
        )
        for name in ("tab", "problem"):
            tie(self.state, name, self._shell, name)
        self.state.param.watch(self._open_tab, "tab")

    def __panel__(self) -> Shell:
        return self._shell

    def _open_tab(self, *_: object) -> None:
        chosen = self.state.tab
        for key, view in self._views.items():
            view.active = key == chosen
        if chosen not in self._views:
            self._views[chosen] = TABS[chosen][1](self.state, fills_page=True)
            self._panes[chosen][:] = [self._views[chosen]]
