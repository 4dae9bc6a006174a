"""The "Export" tab. It asks what must survive, and a thread finds the smallest file that does."""

from functools import partial
from itertools import count
from time import monotonic
from typing import Any, NamedTuple

import panel as pn
import param
from panel.custom import Child

from trajviz.algorithms.contract import Algorithm
from trajviz.api.content import Content
from trajviz.errors import InputError
from trajviz.io.formats import WRITERS, Format
from trajviz.measure.summary import RunSummary
from trajviz.model.result import Simplified
from trajviz.plots.base_map import show_tiles
from trajviz.plots.canvas import canvas_of
from trajviz.plots.compare_map import before_and_after
from trajviz.plots.map_lines import MapLines, Output
from trajviz.plots.print.results import results_figure
from trajviz.plots.wire import Json, as_text
from trajviz.plural import size_of
from trajviz.ui.dataset import Dataset
from trajviz.ui.export import messages
from trajviz.ui.export.choice import Chooser
from trajviz.ui.export.files import (
    as_written,
    content_for,
    file_name,
    formats_for,
    varies_by_format,
)
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import is_algorithm, is_box, listed, number
from trajviz.ui.kit.tab_view import Drawer, TabView
from trajviz.ui.state import State
from trajviz.ui.wishes import BOXES, ZIP, Wishes
from trajviz.ui.work.budgets import work_for
from trajviz.ui.work.job import Job, Worker, visitors_document

_REPORT_SECONDS = 0.2
_LONG = 200_000  # On more points than this, every algorithm takes long enough to be named.
_NUMBERS = count(1)
_AMOUNTS = {"tolerance": "heights", "interval": "often", "length": "near"}  # Each with its box.
_FORMATS = {**WRITERS, ZIP.name: ZIP}


class ExportPanel(Component):
    """The wishes, the map, the profiles and the download."""

    map = Child()
    wishes = param.Dict()
    format = param.String()
    owns_page = param.Boolean(False, doc="Keep the zoom in the address.")
    pending = param.Dict(doc="The newest request's number, and how far it has got.")
    track = param.String(doc="JSON: the input, which outlasts any one answer.")
    answer = param.String(doc="JSON: the algorithms that were tried, and the chosen one's result.")
    sizes = param.Dict(
        doc="That result's size in each format, and any notes, as they become known."
    )
    detail = param.String(doc="JSON: what long lines show in the part of the map that is in view.")

    message_forms = (
        {"connected": bool},
        {"wish": str, "value": (bool, str, float, number)},
        {"view": (listed((float, number), 4, 4), {None})},
        {"choose": is_algorithm},
        {"format": set(_FORMATS)},
        {"download": set(_FORMATS)},
    )
    _esm = script("export/view.js")
    _stylesheets = [styles("export/view.css")]  # noqa: RUF012


class _Request(NamedTuple):
    serial: int
    dataset: Dataset
    chooser: Chooser
    wishes: Wishes
    zeta: float
    format: str


class _Shown(NamedTuple):
    request: _Request
    run: RunSummary  # That each format's file starts from. The map shows the chosen format's.
    map_lines: MapLines
    number: int  # Changes with the map's lines.
    output: Output
    drawn: list[Simplified]


class ExportView(TabView):
    """All the tracks of the data set. Of the sidebar it heeds only the data and ζ."""

    watches = ("dataset", "zeta", "wishes")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._document = visitors_document()
        self._worker, self._zoomer = (Worker(self._document, self.fail) for _ in range(2))
        self._chooser = Chooser([], self._worker.check)
        self._serial, self._wanted = 0, ""  # A format to download, once the answer is there.
        self._shown: _Shown | None = None
        self._writing: Job | None = None
        self._is_connected = self._document is None
        self._map = before_and_after()
        self._panel = ExportPanel(
            self._on_message,
            owns_page=self.fills_page,
            map=pn.pane.Bokeh(self._map, sizing_mode="stretch_both", margin=0),
            sizing_mode="stretch_both",
            min_height=None if self.fills_page else 560,
            margin=0,
        )
        self.refresh()
        state.param.watch(self._show_tiles, "basemap")
        state.param.watch(self._show_format, "format")
        self._panel.format = state.format
        state.param.watch(self._let_go, "dataset")

    def __panel__(self) -> ExportPanel:
        return self._panel

    def picture(self, request: Json) -> Drawer:
        return partial(
            results_figure, [self._shown.drawn] if self._shown else [], self.state.dataset.credit
        )

    def refresh(self) -> None:
        state, self._serial = self.state, self._serial + 1
        if self._chooser.tracks is not state.dataset.tracks:
            self._chooser, self._wanted = Chooser(state.dataset.tracks, self._worker.check), ""
        state.note_budget("export", state.wishes.limited)
        self._panel.wishes = state.wishes._asdict()
        self._report(self._serial, 0.0, "Starting…")
        if self._is_connected:
            asked = state.wishes, state.zeta, state.format
            request = _Request(self._serial, state.dataset, self._chooser, *asked)
            self._worker.submit(partial(self._work, request), need=work_for(state.dataset.tracks))

    def _let_go(self, _: param.parameterized.Event) -> None:
        """Out of sight, hold nothing of data that has been replaced."""
        if not self.active:
            self._worker.drop()
            self._chooser, self._shown = Chooser([], self._worker.check), None

    def _work(self, request: _Request) -> None:
        """Runs on the worker's thread, and touches the page only through the worker."""
        worker, lacking, reported = self._worker, request.chooser.lacking, monotonic()
        wishes = request.wishes._replace(**dict.fromkeys(lacking, False))  # type: ignore[arg-type]

        def progress(share: float, algorithm: Algorithm) -> None:
            nonlocal reported
            worker.check()
            if monotonic() > reported + _REPORT_SECONDS or request.chooser.points > _LONG:
                text, reported = f"Trying {algorithm.label}…", monotonic()
                worker.hand_over(partial(self._report, request.serial, 0.9 * share, text))

        answer: Json = {"serial": request.serial, "lacking": lacking, "candidates": []}
        try:
            runs = request.chooser.ranked(wishes, request.zeta, progress)
            answer["candidates"] = messages.candidates_of(runs, wishes.limited)
            if runs[0].problem:
                raise InputError(runs[0].problem)
        except InputError as error:
            text = as_text(answer | {"problem": str(error)})
            worker.hand_over(partial(self._refuse, text))
            return
        run = next((r for r in runs if r.algorithm == wishes.pick and not r.problem), runs[0])
        written = as_written(request.dataset, run, request.format, wishes)
        if written.zeta != run.zeta:
            for row in answer["candidates"]:
                row["figure"] += " for the tracks alone" if row["figure"] else ""
        shown, changes = self._laid_out(request, run, written.results)
        result = messages.result_message(
            request.dataset, written, run, shown.output, wishes, is_timed="times" not in lacking
        )
        changes["answer"] = as_text(answer | {"track": shown.number, "result": result})
        worker.check()
        worker.hand_over(partial(self._show, shown, changes))
        self._weigh(shown)

    def _laid_out(
        self, request: _Request, run: RunSummary, results: list[Simplified]
    ) -> tuple[_Shown, Json]:
        before, changes = self._shown, {}
        if before and before.map_lines.canvases == [canvas_of(result) for result in results]:
            map_lines, number = before.map_lines, before.number
        else:
            map_lines, number = MapLines(results), next(_NUMBERS)
            changes["track"] = as_text(messages.track_message(map_lines, number))
        return _Shown(request, run, map_lines, number, map_lines.output(results), results), changes

    def _weigh(self, shown: _Shown) -> None:
        """Write the result in each format, to say how large it really is."""
        sizes: Json = {"serial": shown.request.serial, "notes": {}}
        for format in formats_for(shown.request.dataset):
            self._worker.check()
            try:
                data, notes, _ = _content(shown, format)
                size = size_of(len(data))
            except InputError as error:
                size, notes = "cannot hold these", [str(error)]
            sizes = sizes | {format.name: size, "notes": sizes["notes"] | {format.name: notes}}
            self._worker.hand_over(partial(setattr, self._panel, "sizes", sizes))

    def _report(self, serial: int, share: float, text: str) -> None:
        if serial == self._serial:
            self._panel.pending = {"serial": serial, "share": share, "text": text}

    def _show(self, shown: _Shown, changes: Json) -> None:
        if shown.request.chooser is self._chooser:
            self._shown = shown
            self._show_tiles()
            self._panel.param.update(**changes)
            self._download_if_wanted()

    def _refuse(self, answer: str) -> None:
        self._panel.answer, self._wanted = answer, ""

    def _show_format(self, *_: object) -> None:
        self._panel.format = self.state.format
        if varies_by_format(self.state.dataset, self.state.wishes):
            self._state_changed()

    def _show_tiles(self, *_: object) -> None:
        is_mercator = self._shown is not None and self._shown.map_lines.is_mercator
        show_tiles(self._map, self.state.basemap and is_mercator)

    def fail(self, problem: str) -> None:
        self._panel.pending = {
            "serial": self._serial,
            "text": f"Export failed: {problem}",
            "failed": True,
        }

    def _on_message(self, message: Json) -> None:
        """Do what the browser asks."""
        shown = self._shown
        match message:
            case {"connected": True} if not self._is_connected:
                self._is_connected = True
                self._state_changed()
            case {
                "wish": str(name),
                "value": bool(value),
            } if name in (*BOXES, "layout"):
                self._wish(**{name: value})
            case {"wish": str(name), "value": int(amount) | float(amount)} if (
                name in _AMOUNTS and 1e-3 <= amount <= 1e30
            ):
                self._wish(**{name: float(amount), _AMOUNTS[name]: True})
            case {"wish": "budget", "value": str(text)}:
                self._wish(budget=text[:24].strip(), limited=True)
            case {"choose": str(name)}:
                self._wish(pick=name)
            case {"format": str(format)}:
                self.state.choose(format=format)
            case {"view": [_, _, _, _] as box} if shown and is_box(box):
                self._zoomer.submit(partial(self._cut, shown, box))
            case {"download": str(format)}:
                self._wanted = format
                self._download_if_wanted()

    def _wish(self, **changes: Any) -> None:
        before = self.state.wishes
        self.state.choose(wishes=before._replace(**{"pick": "", **changes}))
        if self.state.wishes == before:  # The browser waits for an answer all the same.
            self._state_changed()

    def _download_if_wanted(self) -> None:
        """A press may overtake the answer to what was typed just before it."""
        if self._wanted and self._shown and self._shown.request.serial == self._serial:
            format, self._wanted = self._wanted, ""
            self._download(self._shown, format)

    def _cut(self, shown: _Shown, box: list[float]) -> None:
        detail = messages.detail_message(shown.map_lines, shown.output, box)
        text = as_text(detail | {"serial": shown.request.serial})
        self._zoomer.hand_over(partial(setattr, self._panel, "detail", text))

    def _download(self, shown: _Shown, format: str) -> None:
        """The file of the result that is on show."""
        if self._writing:
            self._writing.stop()
        job = self._writing = Job(self._document)
        state = self.state
        name = file_name(shown.request.dataset, _FORMATS[format])

        def work() -> None:
            try:
                file = {"file": name, "content": _content(shown, _FORMATS[format]).data}
            except InputError as error:
                job.post(partial(setattr, state, "problem", str(error)))
            else:
                job.post(partial(self._panel.send, file))

        def ended(fault: str) -> None:
            state.activity = ""
            if fault:
                state.problem = f"Cannot write {name!r}: {fault}"

        state.activity = f"Writing {name}…"
        need = work_for(shown.request.dataset.tracks)
        job.start(work, ended, inline=self._document is None, need=need)


def _content(shown: _Shown, format: Format) -> Content:
    return content_for(shown.request.dataset, shown.run.results, format, shown.request.wishes)
