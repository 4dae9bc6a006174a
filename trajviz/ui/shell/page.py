"""The whole page: a sidebar, and tabs that are built when first opened."""

import secrets
from itertools import count
from weakref import WeakValueDictionary

import panel as pn
import param
from panel.custom import Child, Children
from panel.viewable import Viewer

from trajviz.errors import InputError
from trajviz.plots.wire import Json
from trajviz.ui.compare.view import CompareView
from trajviz.ui.experiments.view import ExperimentsView
from trajviz.ui.export.view import ExportView
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import COUNT, keyed
from trajviz.ui.kit.tab_view import TabView
from trajviz.ui.learn.view import LearnView
from trajviz.ui.playground.drawing import copy_of, drawing_of
from trajviz.ui.saved.job import SaveJob
from trajviz.ui.shell.address import apply_query, query_of
from trajviz.ui.shell.sidebar import Sidebar
from trajviz.ui.state import RUN_PARAMETERS, TABS, Dataset, State, tie
from trajviz.ui.step.view import StepView
from trajviz.ui.work.job import repeat, visitors_document

_PULSE_MS = 1000
_UPLOADS: WeakValueDictionary[str, Dataset] = WeakValueDictionary()
_VIEWS: dict[str, type[TabView]] = {
    "learn": LearnView,
    "step": StepView,
    "compare": CompareView,
    "export": ExportView,
    "experiments": ExperimentsView,
}


class Shell(Component):
    """Lays out the header, the tabs, the sidebar and the notice of a problem."""

    sidebar = Child()
    panes = Children()
    titles = param.Dict(TABS)
    tab = param.String()
    predict = param.Boolean(False)
    activity = param.String()
    waiting = param.Integer(0)
    problem = param.String()
    ticket = param.Dict(doc="What gets the visitor's upload back on a new page, and its title.")
    query = param.Dict(doc="The keys of the page's address.")

    hears = (
        {"do": {"draw", "copy", "save"}, "step?": (COUNT, {None}), "point?": COUNT},
        {"do": {"claim"}, "ticket": str, "title": str, "query": keyed(str, str, 100)},
    )
    _esm = script("shell/page.js")
    _stylesheets = [styles("shell/page.css", "kit/menu.css")]  # noqa: RUF012


class Page(Viewer):
    """One visitor's app."""

    def __init__(self, state: State | None = None) -> None:
        super().__init__()
        self.state = state or State()
        self._drawings = count(1)  # Each has its own title, and so stays in the sidebar's list.
        self._views: dict[str, TabView] = {}
        self._saving: SaveJob | None = None
        self._panes = {key: pn.Column(pn.Spacer(), sizing_mode="stretch_both") for key in TABS}
        self._open_tab()
        self._shell = Shell(
            self._answer,
            sidebar=Sidebar(self.state).__panel__(),
            panes=list(self._panes.values()),
            query=query_of(self.state),
            sizing_mode="stretch_both",
            margin=0,
        )
        for name in ("tab", "predict", "activity", "waiting", "problem"):
            tie(self.state, name, self._shell, name)
        self.state.param.watch(self._open_tab, "tab")
        in_address = [*RUN_PARAMETERS, "algorithm", "predict", "tab", "chapter"]
        self.state.param.watch(self._show_ticket, "dataset")  # Before an address that needs it.
        self.state.param.watch(self._show_address, in_address)
        if document := visitors_document():  # Silence tells the browser that we are gone.
            repeat(document, _PULSE_MS, self._shell.send, {})

    def __panel__(self) -> Shell:
        return self._shell

    def _open_tab(self, *_: object) -> None:
        chosen = self.state.tab
        for key, view in self._views.items():
            view.active = key == chosen
        if chosen not in self._views:
            self._views[chosen] = _VIEWS[chosen](self.state, fills_page=True)
            self._panes[chosen][:] = [self._views[chosen]]

    def _show_address(self, *_: object) -> None:
        self._shell.query = query_of(self.state)

    def _show_ticket(self, *_: object) -> None:
        if (dataset := self.state.dataset).origin == "upload":
            _UPLOADS[ticket := secrets.token_hex(16)] = dataset
            self._shell.ticket = {"ticket": ticket, "title": dataset.title}

    def _claim(self, ticket: str, title: str, query: dict[str, str]) -> None:
        """An upload outlasts its page by half a minute, and so a reload or a dropped connection."""
        if dataset := _UPLOADS.get(ticket):
            self.state.load(dataset)
            apply_query(self.state, {key: text for key, text in query.items() if key != "data"})
        else:
            self.state.problem = (
                f"Your upload {title[:80]!r} is gone: the server was restarted, or the page was "
                f"away for too long. Its settings are applied to a sample; load the file again."
            )

    def _answer(self, request: Json) -> None:
        """The header's buttons. Each says where the step view is, since only the browser knows."""
        state, step = self.state, request.get("step")
        match request["do"]:
            case "claim":
                self._claim(request["ticket"], request["title"], request["query"])
            case "draw":
                blank = drawing_of([(0, 0)], state.zeta, f"Drawing {next(self._drawings)}")
                state.param.update(dataset=blank, track_index=0, step=0, tab="step")
            case "copy":
                title = f"Drawing {next(self._drawings)}, from {state.dataset.title[:40]}"
                copy, point = copy_of(state.track, request.get("point") or 0, state.zeta, title)
                state.param.update(dataset=copy, track_index=0, step=None, point=point, tab="step")
            case "save":
                try:
                    self._save(step)
                except InputError as error:
                    state.problem = str(error)

    def _save(self, step: int | None) -> None:
        if self._saving:
            self._saving.stop()
        self._saving = SaveJob(self.state, step, self._shell.send)
