"""The comparison's linked maps, and the data that ui/compare/maps.js fills them with."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import (
    AllIndices,
    CDSView,
    ColumnDataSource,
    Line,
    Plot,
    Scatter,
    Selection,
    UnionRenderers,
)

from trajviz.algorithms.base import Floats
from trajviz.plots.base_map import base_map, tile_layer
from trajviz.plots.detail import cut_line, cut_marks
from trajviz.plots.map_lines import BEND
from trajviz.plots.palette import COLOURS, style_of
from trajviz.plots.wire import Json, packed

MOST_ROWS = 12_000  # Of one line, in the browser.
MOST_STRAYS = 2_500
_MOST_CUT_STRAYS = 900


class _Layers:
    """Makes the layers of some maps.

    Each model costs Bokeh milliseconds, so they share those that only selecting would need.
    """

    def __init__(self) -> None:
        self._selection: Json = {"selected": Selection(), "selection_policy": UnionRenderers()}
        self._filter = AllIndices()

    def source(self) -> ColumnDataSource:
        return ColumnDataSource({"x": [], "y": []}, syncable=False, **self._selection)

    def add(
        self, plot: Plot, name: str, glyph: Line | Scatter, source: ColumnDataSource | None = None
    ) -> None:
        glyph.syncable = False
        view = CDSView(filter=self._filter)
        plot.add_glyph(source or self.source(), glyph, name=name, view=view, syncable=False)

    def add_output(self, plot: Plot, algorithm: str, suffix: str) -> None:
        colour, dash, marker = style_of(algorithm)
        stroke: Json = {"line_color": colour, "line_width": 2, "line_join": "round"}
        glyphs: dict[str, Line | Scatter] = {
            # The dashes lie on a pale solid line, so that a gap never reads as a missing piece.
            "underlay": Line(line_alpha=0.35, **stroke),
            "output": Line(line_dash=dash, **stroke),
            "vertices": Scatter(marker=marker, fill_color=colour, line_color="white"),
            "patches": Scatter(marker="diamond", fill_color="white", line_color=colour),
        }
        for name, glyph in glyphs.items():
            self.add(plot, name + suffix, glyph)


def linked_maps(algorithms: Sequence[str], *, overlay: bool) -> list[Plot]:
    """Empty maps that share the input's source: "compare-dp" and so on, or "compare-overlay".

    On the overlay, the name of each algorithm's layer ends in its own, as in "output-dp".
    """
    tiles, layers = tile_layer(), _Layers()
    track, points, focus, newest = (layers.source() for _ in range(4))
    maps: list[Plot] = []
    for name in ["overlay"] if overlay else algorithms:
        plot = base_map(f"compare-{name}", tiles, maps[0] if maps else None)
        line = Line(line_color=COLOURS["track"], line_width=1.5, line_join="round")
        dots = Scatter(size=4, fill_color=COLOURS["muted"], fill_alpha=0.6, line_color=None)
        layers.add(plot, "track", line, track)
        layers.add(plot, "points", dots, points)
        suffixes = {each: f"-{each}" for each in algorithms} if overlay else {name: ""}
        for algorithm, suffix in suffixes.items():
            layers.add_output(plot, algorithm, suffix)
        for suffix in suffixes.values():
            cross = Scatter(marker="x", size=8, line_color=COLOURS["fail"], line_width=2)
            layers.add(plot, f"strays{suffix}", cross)
            ring = Scatter(size=15, fill_color=None, line_color=COLOURS["fail"], line_width=2)
            layers.add(plot, f"far{suffix}", ring)
        layers.add(
            plot, "focus", Scatter(size=22, fill_color=None, line_color=COLOURS["ink"]), focus
        )
        dot = Scatter(size=10, fill_color="white", line_color=COLOURS["ink"], line_width=3)
        layers.add(plot, "newest", dot, newest)
        maps.append(plot)
    return maps


def before_and_after() -> Plot:
    """The empty map "export-map", with the input under one output."""
    plot, layers = base_map("export-map", tile_layer()), _Layers()
    output = layers.source()
    layers.add(plot, "track", Line(line_color=COLOURS["zone"], line_width=4, line_join="round"))
    layers.add(
        plot, "output", Line(line_color=COLOURS["fit"], line_width=1.5, line_join="round"), output
    )
    layers.add(plot, "vertices", Scatter(size=5, fill_color=COLOURS["fit"], line_color=None))
    return plot


def columns(xy: Floats) -> Json:
    """Points for a layer."""
    return {"x": packed(xy[:, 0]), "y": packed(xy[:, 1])}


def line_layer(line: Floats, box: Sequence[float], kinds: np.ndarray | None = None) -> Json:
    """A short line whole, or what a long one shows in a box, with the numbers of its `rows`."""
    if len(line) <= MOST_ROWS:
        layer = columns(line)
    else:
        rows, is_break, is_thinned = cut_line(line, box, MOST_ROWS)
        layer = columns(np.where(is_break[:, None], np.nan, line[rows]))
        layer |= {"rows": packed(rows, "<i4"), "thinned": is_thinned}
        kinds = None if kinds is None else np.where(is_break, BEND, kinds[rows])
    return layer if kinds is None else layer | {"kinds": packed(kinds, "u1")}


def stray_layer(strays: Floats, box: Sequence[float]) -> Json:
    """A few marks whole, or what many show in a box."""
    if len(strays) <= MOST_STRAYS:
        return columns(strays[~np.isnan(strays[:, 0])])
    shown, is_thinned = cut_marks(strays, box, _MOST_CUT_STRAYS)
    return columns(shown) | {"thinned": is_thinned}
