"""How the tab words the columns of trajviz.compare."""

import math
from collections.abc import Callable, Sequence

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.explain.summary import excursion_words
from trajviz.explain.wording import duration, excess, metres, round_up
from trajviz.measure import metrics
from trajviz.measure.bound import MEASURED_FROM
from trajviz.measure.summary import RunSummary
from trajviz.measure.table import (
    ANGLE,
    CHANGE,
    COUNT,
    DURATION,
    HEIGHT,
    LENGTH,
    MEASURES,
    NUMBER,
    RATIO,
    SECONDS,
    SHARE,
    SPEED,
    Measure,
    Row,
    Unit,
)
from trajviz.plots.wire import Json
from trajviz.plural import count

_NOTHING = {"text": "–"}


def _figure(value: float, digits: int = 3, *, up: bool = False) -> str:
    """So many significant digits, or every whole one, and never an exponent.

    >>> _figure(0.04567), _figure(9.996), _figure(1234.5), _figure(0)
    ('0.0457', '10.0', '1,234', '0')
    """
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(float(f"{value:.{digits}g}")))
    places = max(0, digits - 1 - magnitude)
    return f"{round_up(value, places) if up else value:,.{places}f}"


def _length(value: float, zeta: float, *, up: bool = False) -> str:
    size, unit = (1000, "km") if zeta >= 2000 else (1, "m")
    return f"{_figure(value / size if value > zeta * 1e-6 else 0, up=up)} {unit}"


# For each unit: a value's text, given the run's ζ.
_TEXTS: dict[Unit, Callable[[float, float], str]] = {
    COUNT: lambda value, _: f"{value:,}",
    NUMBER: lambda value, _: _figure(value, 2),
    LENGTH: _length,
    RATIO: lambda value, _: f"{_figure(100 * value)}%",
    SHARE: lambda value, _: f"{value:.0%}",
    CHANGE: lambda value, _: f"{value:+.1%}".replace("-", "−") if abs(value) >= 5e-4 else "0%",
    HEIGHT: lambda value, _: metres(value, 10),
    ANGLE: lambda value, _: f"{value:.1f}°",
    SPEED: lambda value, _: f"{_figure(value if value > 1e-9 else 0)} m/s",
    DURATION: lambda value, _: duration(value),
    SECONDS: lambda value, _: f"{_figure(1000 * value, 2)} ms",
}


def _cell(measure: Measure, row: Row) -> Json:
    if measure.name not in row:
        return {"text": "…"}  # It follows once the rest is on show.
    value, zeta = row[measure.name], row["zeta"]
    if math.isnan(value) or not measure.concerns(ALGORITHMS[row["algorithm"]]):
        return _NOTHING
    cell: Json = {"text": _TEXTS[measure.unit](value, zeta)}
    if (
        measure.name.startswith("max_")
        and measure.name != "max_excursion"
        and measure.unit in (LENGTH, HEIGHT)
    ):
        is_length = measure.unit == LENGTH
        cell["text"] = _length(value, zeta, up=True) if is_length else metres(value, 10, up=True)
    if measure.is_bounded:
        cell["over"] = value > (zeta * (1 + metrics.ROUNDING) if measure.unit == LENGTH else 0)
    if measure.name == "zeta":
        cell["adopt"] = row["algorithm"]
    return cell


def describe_table(
    rows: Sequence[Row], *, on_budget: bool, has_times: bool, has_heights: bool
) -> Json:
    """Headings and rows for the browser. A cell has `text`, and may be `over` the bound."""
    shown = {
        "always": True,
        "budget": on_budget,
        "timed": has_times,
        "heights": has_heights,
        "never": False,
    }
    columns = [measure for measure in MEASURES if shown[measure.when]]
    return {
        "headings": [
            {
                "key": c.name,
                "title": c.label,
                "hint": c.meaning,
                "group": c.group,
                "isKey": c.is_key,
            }
            for c in columns
        ],
        "rows": [
            {
                "name": row["algorithm"],
                "problem": row["problem"],
                "cells": [] if row["problem"] else [_cell(column, row) for column in columns],
            }
            for row in rows
        ],
    }


def stray_warning(runs: Sequence[RunSummary], untimed: str = "") -> Json | None:
    """What is further than ζ apart: points from an output, or else an output from the track.

    It names the worst run, and the `cure` that the banner offers. With no run at all, it says so.
    """
    if all(run.problem for run in runs):
        if untimed:
            return {"text": f"{untimed} So no algorithm can measure in time.", "cure": "segment"}
        return {"text": "None of these algorithms can run here. Each map says why.", "cure": ""}
    found = [(run.excursion_over_zeta(), run) for run in runs if not run.problem]
    leaving = [(excursion, run) for excursion, run in found if excursion]
    warning = _on_strays(runs)
    if not leaving:
        return warning
    excursion, far = max(leaving, key=lambda pair: pair[0].distance)
    algorithm = ALGORITHMS[far.algorithm]
    if warning:
        length = excess(excursion.distance, far.zeta)
        return warning | {
            "text": f"{warning['text']} {algorithm.label} goes {length} off the track."
        }
    places = count(sum(map(len, far.far_positions())), "place")
    text = (
        f"{algorithm.label} is further than ζ from the track in {places}. "
        f"{excursion_words(algorithm, excursion, far.zeta)}"
    )
    return {
        "text": text,
        "name": far.algorithm,
        "cure": "patches" if algorithm.patches and excursion.is_at_made_point else "",
        "off": True,
    }


def _on_strays(runs: Sequence[RunSummary]) -> Json | None:
    for run in runs:
        if breach := run.breach():
            over, worst = count(breach.fixes, "point"), _length(breach.distance, run.zeta, up=True)
            text = (
                f"{ALGORITHMS[run.algorithm].label} breaks its bound at {over}. "
                f"The worst is {worst} from {MEASURED_FROM[breach.result.settings.distance]}. "
                "The map marks only points that are over ζ from every segment."
            )
            return {
                "text": text,
                "name": run.algorithm if len(run.deviations().strays) else "",
                "cure": "",
            }
    straying = [run for run in runs if not run.problem and len(run.deviations().strays)]
    if not straying:
        return None
    run = max(straying, key=lambda run: run.deviations().heights.max())
    strays, _, heights = run.deviations()
    worst = _length(heights.max(), run.zeta, up=True)
    text = (
        f"{ALGORITHMS[run.algorithm].label} leaves {count(len(strays), 'point')} further than "
        f"ζ from its output, up to {worst} away. The paper's rule checks only the endless "
        f"line through a segment, so a point past a segment's end can pass."
    )
    cure = "" if ALGORITHMS[run.algorithm].is_own else "segment"  # It would not heed the change.
    return {"text": text, "name": run.algorithm, "cure": cure}
