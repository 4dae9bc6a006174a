"""The comparison's table. A new column is one entry of COLUMNS."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from trajviz import metrics
from trajviz.options import DISTANCES
from trajviz.plots.wire import Json
from trajviz.result import Result

REFERENCE = "dp"  # The algorithm that shares are taken of.


@dataclass(frozen=True)
class Run:
    """A result, with the measures that cost too much to take twice."""

    result: Result

    @cached_property
    def seconds(self) -> float:
        """Its run time."""
        return metrics.run_time(self.result)

    @cached_property
    def errors(self) -> dict[str, dict[str, float]]:
        """The "mean" and the "largest" error, for each way of measuring."""
        each = ((distance, metrics.errors(self.result, distance)) for distance in DISTANCES)
        return {name: {"mean": float(e.mean()), "largest": float(e.max())} for name, e in each}


class Column(NamedTuple):
    """Neighbours of one `group` share a heading. `cell` is given a run and the reference's."""

    title: str
    hint: str
    cell: Callable[[Run, Run], Json]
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


def _count(measure: Callable[[Result], int]) -> Callable[[Run, Run], Json]:
    return lambda run, _: {"text": f"{measure(run.result):,}"}


def _share(run: Run, reference: Run) -> Json:
    ours, theirs = metrics.segments(run.result), metrics.segments(reference.result)
    return {"text": f"{ours / theirs:.0%}", "bar": ours / theirs} if theirs else {"text": "–"}


def _patches(run: Run, _: Run) -> Json:
    can_patch = "gamma_m" in run.result._algorithm.options
    return {"text": f"{metrics.patches(run.result):,}" if can_patch else "–"}


def _error(distance: str, kind: str, hint: str) -> Column:
    def cell(run: Run, _: Run) -> Json:
        value, zeta = run.errors[distance][kind], run.result._settings.zeta
        size, unit = (1000, "km") if zeta >= 2000 else (1, "m")
        text = _figure(0 if value < zeta * metrics.ROUNDING else value / size)
        return {"text": f"{text} {unit}", "over": value > zeta * (1 + metrics.ROUNDING)}

    return Column(kind.capitalize(), hint, cell, f"Error to the {distance}")


COLUMNS = (
    Column(
        "Segments",
        "How many straight pieces the output has. Fewer is better.",
        _count(metrics.segments),
    ),
    Column(
        "Compression ratio",
        "Output segments as a share of input points. Lower is better.",
        lambda run, _: {"text": f"{_figure(100 * metrics.ratio(run.result))}%"},
    ),
    Column(
        "Share of DP's",
        "Segments as a share of what Douglas–Peucker (DP) needs. Under 100% beats it.",
        _share,
    ),
    _error(
        "line", "mean", "How far the average point is from the endless line through its segment."
    ),
    _error(
        "line", "largest", "The worst distance to that endless line: what the paper keeps within ζ."
    ),
    _error("segment", "mean", "How far the average point is from the segment that stands for it."),
    _error(
        "segment",
        "largest",
        "The worst distance to the segment itself. It can pass ζ where a track turns back.",
    ),
    Column(
        "Patches", "Corners that OPERB-A made up between two fixes. Each saves a segment.", _patches
    ),
    Column(
        "Run time",
        "The simplification alone, without reading, projecting or compiling. It varies a little.",
        lambda run, _: {"text": f"{_figure(1000 * run.seconds, 2)} ms"},
    ),
)


def headings() -> list[Json]:
    """The columns, as the browser needs them."""
    return [{"title": c.title, "hint": c.hint, "group": c.group} for c in COLUMNS]


def cells(run: Run, reference: Run) -> list[Json]:
    """A row. A cell has `text`, and may have a `bar`'s length or be `over` the bound."""
    return [column.cell(run, reference) for column in COLUMNS]
