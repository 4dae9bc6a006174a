"""Draws results on Matplotlib's axes, before and after."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.errors import InputError
from trajviz.model.result import Simplified
from trajviz.plural import count

_INPUT = "#9aa5b1"
_MOST_MARKS = 2000


def _lines(result: Simplified, near: float | None) -> tuple[Floats, Floats]:
    """The input and the output. Longitudes run on past 180°, and start `near` another."""
    if (source := result.source) is None or source.is_planar:
        return result.input_xy, result.xy
    lon, (own, lat) = np.unwrap(source.lon, period=360), result.coordinates()
    lon = lon if near is None else lon + 360 * np.round((near - lon[0]) / 360)
    own = own + 360 * np.round((lon[result.vertices["before_point"]] - own) / 360)
    return np.column_stack([lon, source.lat]), np.column_stack([own, lat])


def draw(results: Sequence[Simplified], ax: Any = None, *, has_input: bool = True) -> Any:
    """In the input's own coordinates, with a metre as long east as north."""
    kinds = {result.source is None or result.source.is_planar for result in results}
    if len(kinds) != 1:
        raise InputError(
            "Planar tracks and those in degrees cannot share a plot."
            if kinds
            else "There are no results to plot."
        )
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    first, (is_planar,), gap = results[0], kinds, np.full((1, 2), np.nan)
    near = None if is_planar or first.source is None else float(first.source.x[0])
    before, after = (
        np.vstack([part for line in lines for part in (line, gap)][:-1])
        for lines in zip(*(_lines(result, near) for result in results), strict=True)
    )
    points, kept = sum(len(one.input_xy) for one in results), sum(map(len, results))
    if has_input:
        ax.plot(*before.T, color=_INPUT, linewidth=2.5, label=f"Input: {count(points, 'point')}")
    zeta = f"{first.settings.zeta:,.6g}{'' if is_planar else ' m'}"
    name = first.algorithm.label.replace("$", r"\$").lstrip("_")
    ax.plot(
        *after.T,
        color=first.algorithm.style.colour,
        linewidth=1,
        marker="o" if kept <= _MOST_MARKS else "",
        markersize=4 if kept <= 100 else 2,
        label=f"{name}, ζ = {zeta}: {count(kept, 'point')}",
    )
    middle = (np.nanmin(before[:, 1]) + np.nanmax(before[:, 1])) / 2
    ax.set_aspect(1 if is_planar else 1 / max(np.cos(np.radians(middle)), 0.01), "datalim")
    ax.set(xlabel="x" if is_planar else "Longitude", ylabel="y" if is_planar else "Latitude")
    ax.ticklabel_format(useOffset=False)
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize="small", borderaxespad=0.2
    )
    return ax
