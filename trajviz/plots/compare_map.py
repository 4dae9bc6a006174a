"""The comparison's linked maps, and the data that static/compare_maps.js fills them with."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from bokeh.models import ColumnDataSource, Line, Plot, Scatter

from trajviz import metrics
from trajviz.algorithms.base import Floats, Ints
from trajviz.comparison import Run
from trajviz.plots.base_map import base_map, tile_layer
from trajviz.plots.canvas import Canvas, canvas_of
from trajviz.plots.palette import COLOURS, look_of
from trajviz.plots.wire import Json, packed
from trajviz.result import Result

MOST_POINTS = 40_000  # Of the input, in the browser.
CHART_BINS = 240
_FEWEST_POINTS = 18  # That a track of a large collection is thinned to.
_BEND, _KEPT, _PATCH = range(3)  # What a row of an output line is.
_GAP = np.full((1, 2), np.nan)  # Parts one track's line from the next.


def _source() -> ColumnDataSource:
    return ColumnDataSource({"x": [], "y": []}, syncable=False)


def _add(
    plot: Plot, name: str, glyph: Line | Scatter, source: ColumnDataSource | None = None
) -> None:
    glyph.syncable = False
    plot.add_glyph(source or _source(), glyph, name=name, syncable=False)


def _add_output(plot: Plot, algorithm: str, suffix: str) -> None:
    colour, dash, marker = look_of(algorithm)
    line = _source()
    stroke: Json = {"line_color": colour, "line_width": 2, "line_join": "round"}
    # The dashes lie on a pale solid line, so that a gap never reads as a missing piece.
    _add(plot, f"underlay{suffix}", Line(line_alpha=0.35, **stroke), line)
    _add(plot, f"output{suffix}", Line(line_dash=dash, **stroke), line)
    _add(plot, f"vertices{suffix}", Scatter(marker=marker, fill_color=colour, line_color="white"))
    _add(plot, f"patches{suffix}", Scatter(marker="diamond", fill_color="white", line_color=colour))


def linked_maps(algorithms: Sequence[str], *, overlay: bool) -> list[Plot]:
    """Empty maps that share the input's source: "compare-dp" and so on, or "compare-overlay".

    On the overlay, the name of each algorithm's layer ends in its own, as in "output-dp".
    """
    tiles, track, focus, newest = tile_layer(), _source(), _source(), _source()
    maps: list[Plot] = []
    for name in ["overlay"] if overlay else algorithms:
        plot = base_map(f"compare-{name}", tiles, maps[0] if maps else None)
        line = Line(line_color=COLOURS["track"], line_width=1.5, line_join="round")
        dots = Scatter(size=4, fill_color=COLOURS["muted"], fill_alpha=0.6, line_color=None)
        _add(plot, "track", line, track)
        _add(plot, "points", dots, track)
        suffixes = {each: f"-{each}" for each in algorithms} if overlay else {name: ""}
        for algorithm, suffix in suffixes.items():
            _add_output(plot, algorithm, suffix)
        for suffix in suffixes.values():
            cross = Scatter(marker="x", size=8, line_color=COLOURS["fail"], line_width=2)
            _add(plot, f"strays{suffix}", cross)
        _add(plot, "focus", Scatter(size=22, fill_color=None, line_color=COLOURS["ink"]), focus)
        dot = Scatter(size=10, fill_color="white", line_color=COLOURS["ink"], line_width=3)
        _add(plot, "newest", dot, newest)
        maps.append(plot)
    return maps


def _shown(points: Floats, most: int) -> Ints:
    """Which input points go to the browser: all, or each stretch's four outermost."""
    count = len(points)
    if count <= most:
        return np.arange(count)
    stretch = -(-4 * count // (most - 2))
    stretches = np.pad(points, ((0, -count % stretch), (0, 0)), "edge").reshape(-1, stretch, 2)
    outermost = np.hstack([stretches.argmin(axis=1), stretches.argmax(axis=1)])
    chosen = outermost + np.arange(0, count, stretch)[:, None]
    return np.union1d(chosen, [0, count - 1])


def _columns(xy: Floats) -> Json:
    return {"x": packed(xy[:, 0]), "y": packed(xy[:, 1])}


def _joined(parts: Sequence[np.ndarray], gap: np.ndarray = _GAP) -> np.ndarray:
    return np.concatenate([piece for part in parts for piece in (gap, part)][1:])


def _usual_step(xy: Floats) -> float:
    """The median distance between neighbours that differ. It decides how large marks can be."""
    steps = np.hypot(*np.diff(xy, axis=0).T)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1e9


def _box(xy: Floats) -> list[float]:
    return [*np.nanmin(xy, axis=0).tolist(), *np.nanmax(xy, axis=0).tolist()]


class Sheet:
    """Tracks on one map. One that needs a plane of its own, as near a pole, is left off."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.canvases: list[Canvas] = [canvas_of(result) for result in results]
        on_earth = [canvas.is_mercator for canvas in self.canvases]
        planar = [result._plane.pieces[0].projection is None for result in results]
        self.is_mercator = any(on_earth)
        self.drawn = np.flatnonzero(on_earth if self.is_mercator else planar).tolist() or [0]
        self.firsts: Ints = np.cumsum([0, *(len(canvas.points) for canvas in self.canvases)])
        self.points = np.full((self.firsts[-1], 2), np.nan)
        for i in self.drawn:
            self.points[self.firsts[i] : self.firsts[i + 1]] = self.canvases[i].points

    @cached_property
    def _thinned(self) -> dict[int, Ints]:
        """For each track that is drawn, which of its points are."""
        share = MOST_POINTS / len(self.points)
        each = {i: self.canvases[i].points for i in self.drawn}
        return {
            i: _shown(xy, max(round(share * len(xy)), _FEWEST_POINTS)) for i, xy in each.items()
        }

    def input_layers(self) -> Json:
        """What every map shows of the tracks."""
        each = [self.canvases[i].points[shown] for i, shown in self._thinned.items()]
        line = _joined(each)
        return {
            "line": _columns(line),
            "points": len(self.points),
            "shown": sum(map(len, each)),
            "firsts": self.firsts[:-1].tolist(),
            "spacing": _usual_step(line),
            "box": _box(self.points),
            "mercator": self.is_mercator,
        }

    def arrivals(self, stops: Ints) -> Json:
        """With so many points of a lone track in: the newest, and the line's rows before it."""
        (shown,) = self._thinned.values()
        rows = np.searchsorted(shown, stops - 1)
        return {"rows": packed(rows), **_columns(self.points[stops - 1])}

    def output_layers(self, run: Run) -> Json:
        """What a map shows of one run, and the run's line in the chart."""
        lines, kinds = zip(*(_output_line(run.results[i]) for i in self.drawn), strict=True)
        line, kind = _joined(lines), _joined(kinds, np.full(1, _BEND))
        peaks = peak_points(run.deviations)
        return {
            "line": _columns(line),
            "kinds": packed(kind, "u1"),
            "strays": _columns(self.points[run.strays]),
            "spacing": _usual_step(line[(kind != _BEND) | np.isnan(line[:, 0])]),
            "box": _box(line),
            "peaks": {
                "point": packed(peaks),
                "error": packed(run.deviations[peaks]),
                **_columns(self.points[peaks]),
            },
        }


def _output_line(result: Result) -> tuple[Floats, Ints]:
    canvas, longest = canvas_of(result), np.hypot(*np.diff(result.xy, axis=0).T).max(initial=0)
    if result.indices.min() >= 0 and longest <= canvas.longest_straight(result._settings.zeta):
        return canvas.points[result.indices], np.full(len(result), _KEPT)  # Nothing to project.
    line, rows = canvas.output_line(result)
    kinds = np.full(len(line), _BEND)
    kinds[rows] = _KEPT
    kinds[rows[metrics.patch_points(result)]] = _PATCH
    return line, kinds


def peak_points(errors: Floats, bins: int = CHART_BINS) -> Ints:
    """The worst point of each stretch, so that a chart of few points misses no peak.

    >>> peak_points(np.array([0.0, 5, 1, 2, 0, 9, 3]), bins=3)
    array([1, 5, 6])
    """
    stretch = -(-len(errors) // bins)
    stretches = np.pad(errors, (0, -len(errors) % stretch)).reshape(-1, stretch)
    return stretches.argmax(axis=1) + np.arange(0, len(errors), stretch)
