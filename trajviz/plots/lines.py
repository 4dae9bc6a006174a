"""Any table of numbers as a line chart, in the app's style."""

from itertools import cycle

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, NumeralTickFormatter
from bokeh.models.annotations import Legend, LegendItem
from bokeh.plotting import figure
from pandas.api.types import is_numeric_dtype

from trajviz.algorithms.contract import Style
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.errors import InputError
from trajviz.plots.charts import Figure, quieten
from trajviz.plots.palette import COLOURS, style_of

_MOST_MARKERS = 60
_LIMIT = Style(COLOURS["fail"], "dashed", "")
_LOOKS = (
    Style(COLOURS["fit"], "solid", "circle"),
    Style(COLOURS["zone"], "dashdot", "square"),
    Style(COLOURS["pass"], "dotted", "triangle"),
    Style(COLOURS["patch"], "dotdash", "diamond"),
    Style(COLOURS["muted"], "solid", "inverted_triangle"),
)


def line_chart(table: pd.DataFrame | pd.Series, y_label: str, log_x: bool) -> Figure:
    """A line for each column, against the index."""
    frame = _checked(table, log_x)
    x, x_label = frame.index.to_numpy(float), str(frame.index.name or "")
    plot: Figure = figure(
        height=300,
        sizing_mode="stretch_width",
        x_axis_type="log" if log_x else "linear",
        tools=[],
        toolbar_location=None,
    )
    plot.xaxis.axis_label, plot.yaxis.axis_label = x_label, str(y_label)
    if log_x:
        plot.xaxis.formatter = NumeralTickFormatter(format="0,0.[000000]")
    spare, items = cycle(_LOOKS), []
    for name, column in frame.items():
        y, label = column.to_numpy(float, na_value=np.nan), str(name)
        if name in ALGORITHMS:
            label, look = ALGORITHMS[label].label, style_of(label)
        else:
            look = _LIMIT if len(y) > 1 and (y == y[0]).all() else next(spare)
        source = ColumnDataSource({"x": x, "y": y})
        common = {"source": source, "color": look.colour, "name": label}
        drawn = [plot.line("x", "y", line_dash=look.dash, line_width=1.8, **common)]
        if look.marker and len(y) <= _MOST_MARKERS:
            drawn.append(plot.scatter("x", "y", marker=look.marker, size=7, **common))
        items.append(LegendItem(label={"value": label}, renderers=drawn))
    tips = [("", "$name"), ("x", "@x{0,0.[0000]}"), ("y", "@y{0,0.[0000]}")]
    plot.add_tools(HoverTool(tooltips=tips, renderers=[item.renderers[-1] for item in items]))
    legend = Legend(location="top", border_line_color=None)
    legend.update(items=items)
    plot.add_layout(legend, "right")
    quieten(plot)
    return plot


def _checked(table: object, log_x: bool) -> pd.DataFrame:
    frame = table.to_frame() if isinstance(table, pd.Series) else table
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A chart takes a DataFrame or a Series; got a {type(table).__name__}.")
    if frame.empty:
        raise InputError("The table is empty. A chart needs at least one row and one column.")
    if not is_numeric_dtype(frame.index):
        raise InputError("The index is the horizontal axis, so it must be numbers. Use set_index.")
    if words := [name for name, kind in frame.dtypes.items() if not is_numeric_dtype(kind)]:
        raise InputError(f"The column {words[0]!r} is not numbers. Leave it out of the chart.")
    if log_x and frame.index.min() <= 0:
        raise InputError(f"With log_x the index must be above 0; it has {frame.index.min()}.")
    return frame
