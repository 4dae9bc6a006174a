"""A chart of Experiments."""

from typing import Any

import pandas as pd

from trajviz.plots.charts import Axis, Chart, laid_out, one_two_five
from trajviz.plots.palette import COLOURS, SURFACES
from trajviz.plots.print.paper import DASHES, marker_of, new_figure


def chart_figure(
    chart: Chart, table: pd.DataFrame, zeta: float, mark: float | None, title: str, note: str
) -> Any:
    """With a vertical rule at `mark`, and a `note` below."""
    dots, *limits = laid_out(chart, table, zeta, mark)
    ax = (figure := new_figure(7.5, 4.6, layout="constrained")).add_subplot()
    handles, labels = [], []
    for label, own in dots.groupby("series", sort=False):
        line, first = own[own.on_line.astype(bool)].sort_values("x"), own.iloc[0]
        look = {"color": first.colour, "marker": marker_of(first["shape"])}
        handles += ax.plot(
            line.x, line.y, linestyle=DASHES[first.dash], linewidth=1.3, markersize=4, **look
        )
        ax.scatter(
            own.x,
            own.y,
            (0.65 * own.width) ** 2,
            alpha=own.opacity,
            edgecolors=own.rim,
            zorder=3,
            **look,
        )
        labels.append(label)
    if mark is not None:
        ax.axvline(mark, color=COLOURS["fail"], linewidth=1)
    ax.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    for axis, about, ends in zip((ax.xaxis, ax.yaxis), (chart.x, chart.y), limits, strict=True):
        _label(axis, about, ends, sorted(set(dots.x)))
    ax.set(xlim=limits[0], ylim=limits[1], axisbelow=True)
    ax.set_title(title, loc="left", fontweight="bold", fontsize=11, wrap=True)
    ax.grid(color=SURFACES["line"])
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    figure.supxlabel(note, fontsize=8, color=COLOURS["muted"], wrap=True)
    return figure


def _label(axis: Any, about: Axis, ends: tuple[float, float], values: list[float]) -> None:
    def text(tick: float, _: object) -> str:
        if about.binned and tick > 2:
            return f"{tick / 2 + 1:g}–{tick:g}"
        return f"{float(f'{tick:.4g}'):,.10g}{about.suffix}"

    if about.log:
        ticks = values if about.binned else one_two_five(*ends)
        axis.set_ticks(ticks[:: 3 if len(ticks) > 12 else 1] if len(ticks) > 1 else ends)
        axis.set_ticks([], minor=True)
    axis.set_major_formatter(text)
    axis.set_label_text(about.title)
