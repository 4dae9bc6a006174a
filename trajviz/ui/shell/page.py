"""The whole page: a sidebar, and tabs that are built when first opened."""

import secrets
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
from trajviz.ui.kit.pictures import FORMATS, save_picture
from trajviz.ui.kit.tab_view import TabView
from trajviz.ui.learn.view import FIGURE, LearnView
from trajviz.ui.saved.job import SaveJob
from trajviz.ui.shell.actions import IN_ADDRESS, Outdating, open_playground
from trajviz.ui.shell.address import BROWSERS_KEYS, apply_query, query_of
from trajviz.ui.shell.sidebar import Sidebar
from trajviz.ui.state import TABS, State, tie
from trajviz.ui.step.view import StepView
from trajviz.ui.work.job import repeat, visitors_document

_PULSE_MS = 1000
_STATES: WeakValueDictionary[str, State] = WeakValueDictionary()  # By ticket.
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
    ticket = param.Dict(doc="What gets the visitor's own data back on a new page.")
    query = param.Dict(doc="The keys of the page's address.")
    browsers_keys = param.List(list(BROWSERS_KEYS), doc="Those that the scripts keep.")

    message_forms = (
        {
            "do": {"draw", "copy", "save", "picture"},
            "step?": (COUNT, {None}),
            "point?": (COUNT, {None}),
            "verdict?": str,
            "asks?": bool,
            "format?": set(FORMATS),
            "camera?": str,
            "hide?": str,
            "figure?": FIGURE,
        },
        {"do": {"claim"}, "ticket": str, "title": str, "query": keyed(str, str, 100)},
    )
    _esm = script("shell/page.js")
    _stylesheets = [styles("shell/page.css", "kit/menu.css")]  # noqa: RUF012


class Page(Viewer):
    """One visitor's app."""

    def __init__(self, state: State | None = None) -> None:
        super().__init__()
        self.state = state or State()
        self._ticket, self._outdating = secrets.token_hex(16), Outdating(self.state)
        self._is_claiming = False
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
        self.state.param.watch(self._show_ticket, "own")  # Before an address that needs it.
        self.state.param.watch(self._show_address, IN_ADDRESS)
        self._show_ticket()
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

    def _show_address(self, *events: param.parameterized.Event) -> None:
        """Also has the browser forget those of its keys that a change has outdated."""
        self._shell.query = query_of(self.state)
        outdated = self._outdating.keys({event.name for event in events}, self._views)
        if outdated and not self._is_claiming:
            self._shell.send({"forget": outdated})

    def _show_ticket(self, *_: object) -> None:
        if any(own.origin != "server" for own in self.state.own.values()):
            upload, _STATES[self._ticket] = self.state.own.get("upload"), self.state
            self._shell.ticket = {"ticket": self._ticket, "title": upload.title if upload else ""}

    def _claim(self, ticket: str, title: str, query: dict[str, str]) -> None:
        """A page's own data outlasts it by half a minute, and so a reload or a lost connection."""
        state, former, was_on_show = self.state, _STATES.get(ticket), "data" in query
        if former:
            state.own = former.own | state.own
        if upload := state.own.get("upload"):
            if was_on_show:
                self._is_claiming = True
                try:
                    state.load(upload)
                    apply_query(state, {key: text for key, text in query.items() if key != "data"})
                finally:
                    self._is_claiming = False
            return
        if was_on_show:
            self._shell.send({"forget": [key for key, causes in BROWSERS_KEYS.items() if causes]})
        if title:
            cure = "Its settings are applied to a sample; load" if was_on_show else "Load"
            state.problem = (
                f"Your upload {title[:80]!r} is gone: the server was restarted, or the page was "
                f"away for too long. {cure} the file again."
            )
        if not self._shell.ticket:
            self._shell.ticket = {"ticket": "", "title": ""}  # So that it is said only once.

    def _answer(self, request: Json) -> None:
        """The header's buttons. Each says where the step view is, since only the browser knows."""
        state = self.state
        match request["do"]:
            case "claim":
                self._claim(request["ticket"], request["title"], request["query"])
            case "draw" | "copy":
                open_playground(state, request)
            case "picture":
                name = (
                    f"chapter-{state.chapter}"
                    if state.tab == "learn"
                    else f"{state.dataset.stem}-{state.tab}"
                )
                drawer = self._views[state.tab].picture(request)
                save_picture(state, drawer, name, request.get("format", "svg"), self._shell.send)
            case "save":
                if self._saving:
                    self._saving.stop()
                try:
                    self._saving = SaveJob(state, request, self._shell.send)
                except InputError as error:
                    state.problem = str(error)
