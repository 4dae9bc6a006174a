"""An answer of the "Compare" tab, as the messages that ui/compare/view.js shows."""

from collections.abc import Sequence

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.engine.simplifiers import Check
from trajviz.explain.wording import metres
from trajviz.measure.excursions import largest_excursion
from trajviz.measure.summary import RunSummary
from trajviz.measure.table import Row
from trajviz.plots.compare_map import columns, line_layer, stray_layer
from trajviz.plots.map_lines import BEND, Output, box_round
from trajviz.plots.wire import Json, packed
from trajviz.plural import count
from trajviz.ui.compare.replay import describe_replay
from trajviz.ui.compare.table import describe_table, stray_warning
from trajviz.ui.compare.work import Answer
from trajviz.ui.dataset import count_tracks


def track_message(answer: Answer) -> Json:
    """What every map shows of the input."""
    map_lines, tracks, dataset = answer.map_lines, answer.request.tracks, answer.request.dataset
    return {
        "number": answer.number,
        "name": (len(tracks) == 1 and tracks[0].name) or dataset.title,
        "names": [track.name or f"Track {i + 1}" for i, track in enumerate(tracks)],
        "collection": len(dataset.tracks),
        "part": "segment" if any(track.segment for track in dataset.tracks) else "track",
        "line": line_layer(map_lines.line, map_lines.box),
        "points": map_lines.points,
        "firsts": map_lines.firsts[:-1].tolist(),
        "spacing": map_lines.spacing,
        "box": map_lines.box,
        "mercator": map_lines.is_mercator,
    }


def runs_message(answer: Answer, check: Check) -> Json:
    """Each algorithm's output, and the choices they were made under."""
    request, most = answer.request, answer.max_points
    bound = (
        f"ζ = {metres(request.zeta, request.zeta)}" if most is None else f"at most {most:,} kept"
    )
    if most is not None and len(answer.scope) > len(request.tracks):
        bound += f" of all {count_tracks(answer.scope)}"
    if off := len(request.tracks) - len(answer.map_lines.drawn):
        bound += f"; {count(off, 'track')} cannot share this map, but the table counts them all"
    is_replay = request.choices["replay"]
    return {
        "serial": request.serial,
        "track": answer.number,
        "layout": request.layout,
        "choices": request.choices,
        "zeta": request.zeta,
        "about": f"{count(answer.map_lines.points, 'point')}, {bound}",
        "problem": answer.problem,
        "each": [_describe_run(*pair, most is not None) for pair in answer.outputs.items()],
        "on_budget": most is not None,
        "replay": describe_replay(answer.outputs, answer.map_lines, check) if is_replay else None,
    }


def _describe_run(run: RunSummary, output: Output | None, on_budget: bool) -> Json:
    if output is None:
        return {"name": run.algorithm, "problem": run.problem}
    zeta, box = metres(run.zeta, min(run.zeta, 1000) / 10), box_round(output.line)
    return {
        "name": run.algorithm,
        "heading": f"ζ = {zeta}" if on_budget else count(run.segments, "segment"),
        "zeta": run.zeta,
        "line": line_layer(output.line, box, output.kinds),
        "spacing": output.spacing,
        "box": box,
    }


def _on_map(answer: Answer, run: RunSummary, positions: Sequence[Floats]) -> Floats:
    """Where some positions on each of a run's outputs are, if their track is on the map."""
    output, drawn = answer.outputs[run], answer.map_lines.drawn
    assert output is not None
    firsts = np.cumsum([0, *(len(run.results[i]) for i in drawn)])
    along = np.concatenate([positions[i] + first for i, first in zip(drawn, firsts, strict=False)])
    vertex_rows = np.flatnonzero(output.kinds != BEND)
    rows = np.interp(along, np.arange(len(vertex_rows)), vertex_rows)
    before = output.line[np.floor(rows).astype(np.int64)]
    after = output.line[np.ceil(rows).astype(np.int64)]
    return before + (rows % 1)[:, None] * (after - before)


def _furthest(answer: Answer, run: RunSummary, check: Check) -> Json | None:
    """The place on the map where a run's output is furthest from the track, if over ζ."""
    drawn = answer.map_lines.drawn
    excursion = largest_excursion([run.results[i] for i in drawn], run.zeta, check)
    if excursion is None:
        return None
    positions = [np.empty(0)] * len(run.results)
    positions[drawn[excursion.track]] = np.array([excursion.position])
    x, y = _on_map(answer, run, positions)[0]
    return {"x": x, "y": y, "error": excursion.distance}


def errors_message(answer: Answer, check: Check) -> Json:
    """Each run's strays for the maps and its line in the chart, and the warning."""
    map_lines = answer.map_lines

    def describe(run: RunSummary) -> Json:
        strays, peaks, heights = run.deviations(check)
        far = _on_map(answer, run, run.far_positions(check))
        return {
            "off": len(far),
            "far": stray_layer(far, box_round(far) if len(far) else map_lines.box),
            "furthest": _furthest(answer, run, check),
            "over": len(strays),
            "strays": stray_layer(map_lines.positions(strays), map_lines.box),
            "peaks": {
                "point": packed(peaks),
                "error": packed(heights),
                **columns(map_lines.positions(peaks)),
            },
        }

    return {
        "serial": answer.request.serial,
        "each": [{} if run.problem else describe(run) for run in answer.outputs],
        "warning": stray_warning(list(answer.outputs), answer.untimed),
    }


def detail_message(answer: Answer, box: Sequence[float], *, measured: bool) -> Json:
    """The layers again, for a part of the map. The strays come only once they are `measured`."""
    map_lines = answer.map_lines

    def describe(run: RunSummary, output: Output) -> Json:
        layers = {"line": line_layer(output.line, box, output.kinds)}
        if measured:
            layers["strays"] = stray_layer(map_lines.positions(run.deviations().strays), box)
            layers["far"] = stray_layer(_on_map(answer, run, run.far_positions()), box)
        return layers

    return {
        "serial": answer.request.serial,
        "box": list(box),
        "measured": measured,
        "line": line_layer(map_lines.line, box),
        "each": [describe(run, output) if output else {} for run, output in answer.outputs.items()],
    }


def table_message(answer: Answer, rows: Sequence[Row], stage: str) -> Json:
    """The table at a `stage`: "counted", "measured" but for the optimum, or "complete"."""
    table = describe_table(
        rows,
        on_budget=answer.max_points is not None,
        has_times=any(track.time is not None for track in answer.request.tracks),
        has_heights=answer.has_heights,
    )
    return {**table, "serial": answer.request.serial, "stage": stage}
