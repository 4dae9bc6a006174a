"""The "Compare" tab. Python runs and measures; the browser fills lasting maps and a table."""

import math
from typing import Any

import pandas as pd
import panel as pn
import param

from trajviz.algorithms import ALGORITHMS
from trajviz.budget import check_budget, points_allowed, search
from trajviz.comparison import (
    DEFAULT_ALGORITHMS,
    Row,
    Run,
    Runner,
    as_frame,
    heeded,
    simplify_all,
    simplify_all_briskly,
)
from trajviz.errors import InputError
from trajviz.explain.wording import count, metres
from trajviz.io.writers import WRITERS
from trajviz.plots.base_map import tile_url
from trajviz.plots.canvas import canvas_of
from trajviz.plots.compare_map import Sheet, linked_maps
from trajviz.plots.palette import look_of
from trajviz.plots.wire import Json, as_text
from trajviz.ui.assets import styles
from trajviz.ui.compare_component import Comparison
from trajviz.ui.compare_download import output_file, table_file
from trajviz.ui.compare_replay import describe_replay
from trajviz.ui.compare_table import describe_table, stray_warning
from trajviz.ui.state import ZETA_LIMITS, State
from trajviz.ui.tab_view import TabView

_CHOICES = ("algorithms", "overlay", "whole_collection", "budget", "replay")
_YARDSTICKS = ("dp", "optimal")


class CompareView(TabView):
    """Several algorithms on the chosen track, or on its whole collection."""

    algorithms: Any = param.ListSelector(list(DEFAULT_ALGORITHMS), objects=list(ALGORITHMS))
    overlay = param.Boolean(False, doc="One map for all, in place of one each.")
    whole_collection = param.Boolean(True, doc="False for the chosen track alone.")
    budget = param.String("", doc='The most points to keep, as "500" or "5%". Empty to go by ζ.')
    replay = param.Boolean(False, doc="Hand the algorithms the chosen track point by point.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._runner = Runner([], simplify_all_briskly)
        self._runs: list[Run] = []
        self._budget_zetas: dict[str, tuple[Any, float | str]] = {}
        self._max_points: int | None = None
        self._sheet: Sheet | None = None
        self._track_number = self._serial = 0
        self._layout = ""
        self._seen = state.dataset, state.track_index, state.zeta
        looks = {n: {"label": a.label, **look_of(n)._asdict()} for n, a in ALGORITHMS.items()}
        self._maps = pn.Column(
            sizing_mode="stretch_both",
            margin=0,
            css_classes=["plots"],
            stylesheets=[styles("compare_plots.css")],
        )
        self._comparison = Comparison(
            self._answer,
            maps=self._maps,
            looks=looks,
            sizing_mode="stretch_both",
            min_height=640,
            margin=0,
        )
        self.refresh()
        self.param.watch(self._state_changed, list(_CHOICES))

    def __panel__(self) -> Comparison:
        return self._comparison

    def table(self) -> pd.DataFrame:
        """What the table shows, with the columns of `trajviz.compare`."""
        return as_frame(self._rows(_YARDSTICKS))

    def refresh(self) -> None:
        self._follow_sidebar()
        state = self.state
        is_whole = self.whole_collection and not self.replay
        tracks = state.dataset.tracks if is_whole else [state.track]
        if tracks != self._runner.tracks:
            self._runner = Runner(tracks, simplify_all_briskly)
            self._sheet, self._budget_zetas = None, {}
            self._track_number += 1
        problem = self._read_budget()
        names = list(dict.fromkeys(self.algorithms or DEFAULT_ALGORITHMS))
        self._runs = [self._run(name) for name in names]
        self._serial += 1

        changes: Json = {}
        if (layout := " ".join([*names, "overlay" * self.overlay])) != self._layout:
            self._layout = layout
            self._maps[:] = self._new_maps(names)
        if (sheet := self._current_sheet()) is not self._sheet:
            self._sheet = sheet
            changes["track"] = as_text(self._describe_track(sheet))
        self._comparison.param.update(
            runs=as_text(self._describe_runs(sheet, problem)),
            table=self._describe_table(("dp",)),  # The optimum is slow, so the browser asks later.
            tiles=state.basemap and sheet.is_mercator and bool(tile_url()),
            **changes,
        )

    def _follow_sidebar(self) -> None:
        """Choosing a track shows that track, and choosing a ζ ends the budget."""
        state = self.state
        dataset, index, zeta = self._seen
        self._seen = state.dataset, state.track_index, state.zeta
        with param.discard_events(self):
            if state.dataset is not dataset or state.track_index != index:
                self.whole_collection = state.dataset is not dataset
            if state.dataset is not dataset or state.zeta != zeta:
                self.budget = ""

    @property
    def _options(self) -> dict[str, Any]:
        return {name: value for name, value in self.state.options.items() if name != "zeta"}

    def _read_budget(self) -> str:
        """Take up the budget if there is one, or say why not."""
        self._max_points, tracks = None, self._runner.tracks
        if self.budget.strip():
            try:
                most = points_allowed(self.budget, sum(map(len, tracks)))
                check_budget(tracks, most)
            except InputError as error:
                return str(error)
            self._max_points = most
        return ""

    def _run(self, name: str) -> Run:
        zeta = self.state.zeta if self._max_points is None else self._zeta(name, self._max_points)
        if isinstance(zeta, str):
            return Run(name, math.nan, [], problem=zeta)
        return self._runner.run(name, zeta, self._options)

    def _zeta(self, name: str, most: int) -> float | str:
        """The ζ that meets the budget, or why none was found."""
        key = most, heeded(name, self._options)
        if self._budget_zetas.get(name, (None,))[0] != key:
            try:
                zeta = search(self._runner.tracks, most, simplify_all_briskly, name, self._options)
                self._budget_zetas[name] = key, zeta
            except InputError as error:
                self._budget_zetas[name] = key, str(error)
        return self._budget_zetas[name][1]

    def _new_maps(self, names: list[str]) -> list[pn.pane.Bokeh]:
        maps = linked_maps(names, overlay=self.overlay)
        maps[0].tags = [self._layout]
        return [pn.pane.Bokeh(plot, sizing_mode="stretch_both") for plot in maps]

    def _current_sheet(self) -> Sheet:
        """A new ζ may bring a new plane for the same track. With no output, draw the input."""
        results = next((run.results for run in self._runs if run.results), None)
        results = results or simplify_all(self._runner.tracks, self.state.zeta, "operb", {})
        if self._sheet and self._sheet.canvases == [canvas_of(result) for result in results]:
            return self._sheet
        return Sheet(results)

    def _describe_track(self, sheet: Sheet) -> Json:
        tracks, dataset = self._runner.tracks, self.state.dataset
        return {
            "number": self._track_number,
            "name": (len(tracks) == 1 and tracks[0].name) or dataset.title,
            "names": [track.name or f"Track {i + 1}" for i, track in enumerate(tracks)],
            "collection": len(dataset.tracks),
            "planar": any(track.is_planar for track in tracks),
            **sheet.input_layers(),
        }

    def _describe_runs(self, sheet: Sheet, problem: str) -> Json:
        state, most = self.state, self._max_points
        bound = (
            f"ζ = {metres(state.zeta, state.zeta)}" if most is None else f"at most {most:,} kept"
        )
        return {
            "track": self._track_number,
            "layout": self._layout,
            "choices": {name: getattr(self, name) for name in _CHOICES},
            "about": f"{count(len(sheet.points), 'point')}, {bound}",
            "problem": problem,
            "warning": stray_warning(self._runs),
            "each": [self._describe_run(run, sheet) for run in self._runs],
            "on_budget": most is not None,
            "replay": describe_replay(self._runs, sheet) if self.replay else None,
        }

    def _describe_run(self, run: Run, sheet: Sheet) -> Json:
        if run.problem:
            return {"name": run.algorithm, "problem": run.problem}
        zeta = metres(run.zeta, min(run.zeta, 1000) / 10)
        return {
            "name": run.algorithm,
            "heading": f"ζ = {zeta}" if self._max_points else count(run.segments, "segment"),
            "over": len(run.strays),
            "zeta": run.zeta,
            **sheet.output_layers(run),
        }

    def _rows(self, against: tuple[str, ...]) -> list[Row]:
        return [self._runner.row(run, self._options, against) for run in self._runs]

    def _describe_table(self, against: tuple[str, ...]) -> str:
        table = describe_table(
            self._rows(against),
            on_budget=self._max_points is not None,
            has_times=any(track.time is not None for track in self._runner.tracks),
        )
        return as_text({**table, "serial": self._serial, "complete": against == _YARDSTICKS})

    def _answer(self, request: Json) -> None:
        """Do what the browser asks."""
        match request:
            case {"choose": str(name), "value": value} if name in _CHOICES:
                setattr(self, name, value)
            case {"complete": self._serial} if not self._stale:
                self._comparison.table = self._describe_table(_YARDSTICKS)
            case {"distance": "segment"}:
                self.state.distance = "segment"
            case {"adopt": str(name)} if run := self._finished(name):
                self.state.zeta = min(max(run.zeta, ZETA_LIMITS[0]), ZETA_LIMITS[1])
                self.budget = ""
            case {"download": "table"}:
                self._comparison._send_msg(table_file(self.table()))
            case {"download": str(name), "format": str(format)} if format in WRITERS:
                try:
                    if run := self._finished(name):
                        file = output_file(run, self.state.dataset.stem, format)
                        self._comparison._send_msg(file)
                except InputError as error:
                    self.state.problem = str(error)

    def _finished(self, name: str) -> Run | None:
        return next((run for run in self._runs if run.algorithm == name and not run.problem), None)
