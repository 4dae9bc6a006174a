"""The comparison's linked maps, and the data that static/compare_maps.js fills them with."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, Line, Plot, Scatter

from trajviz import metrics
from trajviz.algorithms.base import Floats
from trajviz.plots.base_map import base_map, tile_layer
from trajviz.plots.canvas import Canvas, canvas_of
from trajviz.plots.palette import COLOURS, look_of
from trajviz.plots.wire import Json, packed
from trajviz.result import Result

MOST_POINTS = 40_000  # Of the input, in the browser.


def _source() -> ColumnDataSource:
    return ColumnDataSource({"x": [], "y": []}, syncable=False)


def linked_maps(algorithms: Sequence[str]) -> list[Plot]:
    """One empty map an algorithm, named "compare-" and its name. All share the input's source."""
    tiles, track = tile_layer(), _source()
    maps: list[Plot] = []
    for algorithm in algorithms:
        plot = base_map(f"compare-{algorithm}", tiles, maps[0] if maps else None)
        colour, dash, marker = look_of(algorithm)
        layers = {
            "track": Line(line_color=COLOURS["track"], line_width=1.5, line_join="round"),
            "points": Scatter(size=4, fill_color=COLOURS["muted"], fill_alpha=0.6, line_color=None),
            # The dashes lie on a pale solid line, so that a gap never reads as a missing piece.
            "underlay": Line(line_color=colour, line_width=2, line_alpha=0.35, line_join="round"),
            "output": Line(line_color=colour, line_width=2, line_dash=dash, line_join="round"),
            "vertices": Scatter(marker=marker, fill_color=colour, line_color="white"),
            "patches": Scatter(marker="diamond", fill_color="white", line_color=COLOURS["patch"]),
        }
        output = _source()
        shared = {"track": track, "points": track, "underlay": output, "output": output}
        for name, glyph in layers.items():
            glyph.syncable = False
            plot.add_glyph(shared.get(name) or _source(), glyph, name=name, syncable=False)
        maps.append(plot)
    return maps


def shown_points(points: Floats) -> Floats:
    """The input points that go to the browser: all, or each stretch's four outermost."""
    count = len(points)
    if count <= MOST_POINTS:
        return points
    stretch = -(-4 * count // (MOST_POINTS - 2))
    stretches = np.pad(points, ((0, -count % stretch), (0, 0)), "edge").reshape(-1, stretch, 2)
    outermost = np.hstack([stretches.argmin(axis=1), stretches.argmax(axis=1)])
    chosen = outermost + np.arange(0, count, stretch)[:, None]
    return points[np.union1d(chosen, [0, count - 1])]


def _columns(xy: Floats) -> Json:
    return {"x": packed(xy[:, 0]), "y": packed(xy[:, 1])}


def _usual_step(xy: Floats) -> float:
    """The median distance between neighbours that differ. It decides how large marks can be."""
    steps = np.hypot(*np.diff(xy, axis=0).T)
    return float(np.median(steps[steps > 0])) if steps.any() else 1e9


def input_layers(canvas: Canvas) -> Json:
    """What every map shows of the track."""
    points = shown_points(canvas.points)
    return {
        "layers": {"track": _columns(points)},
        "shown": len(points),
        "spacing": _usual_step(points),
        "box": canvas.box,
        "mercator": canvas.is_mercator,
    }


def output_layers(result: Result) -> Json:
    """What one map shows of its result."""
    line, rows = canvas_of(result).output_line(result)
    vertices, patches = line[rows], metrics.patch_points(result)
    layers = {
        "output": line,
        "vertices": np.delete(vertices, patches, axis=0),
        "patches": vertices[patches],
    }
    return {
        "layers": {name: _columns(xy) for name, xy in layers.items()},
        "spacing": _usual_step(vertices),
        "box": [*line.min(axis=0).tolist(), *line.max(axis=0).tolist()],
    }
