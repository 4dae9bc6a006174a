"""How the tab words the columns of trajviz.compare. A new column is one entry of COLUMNS."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.explain.wording import count, metres
from trajviz.measure import metrics
from trajviz.measure.summary import Row, Run
from trajviz.plots.wire import Json

_NOTHING = {"text": "–"}


class Column(NamedTuple):
    """Neighbours of one `group` share a heading. `cell` is given the `key`'s value and its row."""

    key: str
    title: str
    hint: str
    cell: Callable[[float, Row], Json]
    group: str = ""


def _figure(value: float, digits: int = 3) -> str:
    """So many significant digits, or every whole one, and never an exponent.

    >>> _figure(0.04567), _figure(9.996), _figure(1234.5), _figure(0)
    ('0.0457', '10.0', '1,234', '0')
    """
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(float(f"{value:.{digits}g}")))
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def _count(value: float, _: Row) -> Json:
    return {"text": f"{value:,}"}


def _share(value: float, _: Row) -> Json:
    return {"text": f"{value:.0%}"}


def _length(value: float, row: Row) -> Json:
    size, unit = (1000, "km") if row["zeta"] >= 2000 else (1, "m")
    return {"text": f"{_figure(value / size if value > row['zeta'] * 1e-6 else 0)} {unit}"}


def _deviation(value: float, row: Row) -> Json:
    return _length(value, row) | {"over": value > row["zeta"] * (1 + metrics.ROUNDING)}


def _patches(value: float, row: Row) -> Json:
    return _count(value, row) if "gamma_m" in ALGORITHMS[row["algorithm"]].options else _NOTHING


_BUDGET_COLUMNS = (
    Column(
        "zeta",
        "ζ",
        "The error bound at which this algorithm meets the budget. Smaller is better.",
        lambda value, row: _length(value, row) | {"adopt": row["algorithm"]},
    ),
    Column("kept_points", "Points", "How many points the output has: at most the budget.", _count),
)
COLUMNS = (
    Column(
        "segments", "Segments", "How many straight pieces the output has. Fewer is better.", _count
    ),
    Column(
        "compression_ratio",
        "Ratio",
        "The compression ratio: output segments as a share of input points. Lower is better.",
        lambda value, _: {"text": f"{_figure(100 * value)}%"},
    ),
    Column(
        "share_of_dp",
        "DP's",
        "Segments as a share of what Douglas–Peucker (DP) needs at this ζ. Under 100% beats it.",
        _share,
        "Share of",
    ),
    Column(
        "share_of_optimal",
        "Optimum",
        "Against the fewest segments that join input points and keep all within ζ. Made corners "
        "and the line rule can beat it. A dash: too slow to find.",
        _share,
        "Share of",
    ),
    Column(
        "mean_line_error",
        "Mean",
        "How far the average point is from the endless line through its segment.",
        _length,
        "Error to line",
    ),
    Column(
        "max_line_error",
        "Largest",
        "The worst distance to the endless line through a segment: what the paper keeps within ζ.",
        _length,
        "Error to line",
    ),
    Column(
        "mean_segment_error",
        "Mean",
        "How far the average point is from the segment that stands for it.",
        _length,
        "Error to segment",
    ),
    Column(
        "max_segment_error",
        "Largest",
        "The worst distance from a point to its own segment. It can pass ζ where a track turns "
        "back, though another segment may be near.",
        _length,
        "Error to segment",
    ),
    Column(
        "max_deviation",
        "Largest",
        "The furthest any point is from its track's whole output: the error you would see.",
        _deviation,
        "True deviation",
    ),
    Column(
        "points_over_zeta",
        "Over ζ",
        "How many points are further than ζ from every segment. The maps mark them with ×.",
        lambda value, row: _count(value, row) | {"over": value > 0},
        "True deviation",
    ),
    Column(
        "max_sync_error",
        "Error in time",
        "The largest time-synchronous error: how far a fix is from where the output puts you at "
        "that moment. None of these algorithms bounds it.",
        _length,
    ),
    Column(
        "anomalous_segments",
        "Anomalous",
        "Output segments that stand for no point but their own end, and so save nothing.",
        _count,
    ),
    Column(
        "patches",
        "Patches",
        "Corners that OPERB-A made up between two fixes. Each saves a segment.",
        _patches,
    ),
    Column(
        "distances_per_point",
        "Distances a point",
        "Distance computations for each input point, counted as it runs. One pass keeps this "
        "small on any track.",
        lambda value, _: {"text": _figure(value, 2)},
    ),
    Column(
        "seconds",
        "Run time",
        "The simplification alone, without reading, projecting or compiling. It varies a little.",
        lambda value, _: {"text": f"{_figure(1000 * value, 2)} ms"},
    ),
)


def _cell(column: Column, row: Row) -> Json:
    if column.key not in row:
        return {"text": "…"}  # It follows once the rest is on show.
    return _NOTHING if math.isnan(row[column.key]) else column.cell(row[column.key], row)


def describe_table(rows: Sequence[Row], *, on_budget: bool, has_times: bool) -> Json:
    """Headings and rows for the browser. A cell has `text`, and may be `over` the bound."""
    columns = [*(_BUDGET_COLUMNS if on_budget else ()), *COLUMNS]
    columns = [column for column in columns if has_times or column.key != "max_sync_error"]
    return {
        "headings": [
            {"key": c.key, "title": c.title, "hint": c.hint, "group": c.group} for c in columns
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


def stray_warning(runs: Sequence[Run]) -> Json | None:
    """One sentence on the run that strays furthest past its ζ, if any does."""
    straying = [run for run in runs if not run.problem and len(run.deviations().strays)]
    if not straying:
        return None
    run = max(straying, key=lambda run: run.deviations().heights.max())
    strays, _, heights = run.deviations()
    worst = metres(heights.max(), run.zeta, versus=run.zeta)
    text = (
        f"{ALGORITHMS[run.algorithm].label} leaves {count(len(strays), 'point')} further than "
        f"ζ from its output, up to {worst} away: a track that turns back stays near the "
        f"endless line, which is all the paper's rule checks."
    )
    return {"text": text, "name": run.algorithm}
