"""The "Compare" tab. Python runs and measures; the browser fills lasting maps and a table."""

from typing import Any

import panel as pn
import param
from panel.custom import Children, JSComponent

from trajviz import metrics
from trajviz.algorithms import ALGORITHMS
from trajviz.explain.wording import count, metres
from trajviz.plots.base_map import tile_url
from trajviz.plots.canvas import Canvas, canvas_of
from trajviz.plots.compare_map import input_layers, linked_maps, output_layers
from trajviz.plots.palette import look_of
from trajviz.plots.wire import Json, as_text
from trajviz.simplification import simplify
from trajviz.track import Track
from trajviz.ui.assets import script, styles
from trajviz.ui.compare_table import REFERENCE, Run, cells, headings
from trajviz.ui.state import State
from trajviz.ui.tab_view import TabView

COMPARED = ("operb", "operb-a", "dp", "fbqs")


class Comparison(JSComponent):
    """The maps, their headings and the table."""

    maps = Children()
    algorithms = param.List(doc="The label and look of each map's algorithm.")
    headings = param.List(doc="Of the table's columns.")
    track = param.String(doc="JSON: the input, which outlasts any one set of runs.")
    runs = param.String(doc="JSON: each algorithm's output and row.")
    tiles = param.Boolean(False)

    _esm = script("compare.js")
    _stylesheets = [styles("compare.css")]  # noqa: RUF012


class CompareView(TabView):
    """Several algorithms on the chosen track, side by side."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._track: Track | None = None
        self._track_number = 0
        self._canvas: Canvas | None = None
        self._runs: dict[str, tuple[Json, Run]] = {}
        maps = linked_maps(COMPARED)
        self._comparison = Comparison(
            maps=[pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0) for plot in maps],
            algorithms=[
                {"label": ALGORITHMS[name].label, **look_of(name)._asdict()} for name in COMPARED
            ],
            headings=headings(),
            sizing_mode="stretch_both",
            min_height=560,
            margin=0,
        )
        self.refresh()

    def __panel__(self) -> Comparison:
        return self._comparison

    def refresh(self) -> None:
        state = self.state
        if state.track is not self._track:
            self._track, self._canvas, self._runs = state.track, None, {}
            self._track_number += 1
        reference = self._run(REFERENCE)
        canvas = canvas_of(reference.result)
        changes = {
            "runs": as_text(self._describe_runs(reference)),
            "tiles": state.basemap and canvas.is_mercator and bool(tile_url()),
        }
        if canvas is not self._canvas:  # A new ζ may bring a new plane for the same track.
            self._canvas = canvas
            changes["track"] = as_text(self._describe_track(canvas))
        self._comparison.param.update(**changes)

    def _run(self, algorithm: str) -> Run:
        """The algorithm's run, made anew only if an option that it heeds has changed."""
        heeded = {"zeta", *ALGORITHMS[algorithm].options}
        options = {name: value for name, value in self.state.options.items() if name in heeded}
        if algorithm not in self._runs or self._runs[algorithm][0] != options:
            result = simplify(self.state.track, algorithm=algorithm, **options)
            self._runs[algorithm] = options, Run(result)
        return self._runs[algorithm][1]

    def _describe_track(self, canvas: Canvas) -> Json:
        track = self.state.track
        return {
            "number": self._track_number,
            "name": track.name or self.state.dataset.title,
            "points": len(track),
            **input_layers(canvas),
        }

    def _describe_runs(self, reference: Run) -> Json:
        state = self.state
        each = [
            {
                "heading": count(metrics.segments(run.result), "segment"),
                "cells": cells(run, reference),
                **output_layers(run.result),
            }
            for run in map(self._run, COMPARED)
        ]
        return {
            "track": self._track_number,
            "size": count(len(state.track), "point"),
            "bound": f"ζ = {metres(state.zeta, state.zeta)} to the {state.distance}",
            "each": each,
        }
