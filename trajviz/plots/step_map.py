"""The step view's map: one lasting, empty source for each kind of shape. A script fills them."""

from typing import Any

from bokeh.core.properties import field
from bokeh.models import ColumnDataSource, MultiLine, Patches, Plot, Scatter, Text

from trajviz.plots.base_map import base_map, tile_layer


def step_map() -> Plot:
    """A map with the layers "areas", "lines", "marks" and "labels"."""
    plot = base_map("step-map", tile_layer())

    def layer(name: str, glyph: type, columns: dict[str, str], **fixed: Any) -> None:
        data: dict[str, Any] = {column: [] for column in ("role", *columns.values())}
        fields = {option: field(column) for option, column in columns.items()}
        source = ColumnDataSource(data, syncable=False)
        plot.add_glyph(source, glyph(**fields, **fixed), name=name)

    path = {"xs": "xs", "ys": "ys", "line_color": "colour"}
    spot = {"x": "x", "y": "y"}
    layer(
        "areas",
        Patches,
        path | {"fill_color": "colour", "fill_alpha": "alpha", "line_alpha": "edge"},
    )
    stroke = {"line_width": "width", "line_dash": "dash", "line_alpha": "alpha"}
    layer("lines", MultiLine, path | stroke, line_join="round")
    symbol = {"marker": "marker", "size": "size", "angle": "angle"}
    layer(
        "marks",
        Scatter,
        spot | symbol | {"fill_color": "fill", "line_color": "edge"},
        line_width=1.5,
    )
    font = {"text_color": "colour", "text_font_size": "size", "text_font_style": "weight"}
    place = {"x_offset": "dx", "y_offset": "dy", "background_fill_color": "ground"}
    layer(
        "labels",
        Text,
        spot | font | place | {"text": "text"},
        text_font={"value": "Helvetica, Arial, sans-serif"},
        text_align="center",
        text_baseline="middle",
        padding=(5, 1),
        border_radius=4,
    )
    return plot
