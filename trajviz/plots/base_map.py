"""An empty map at true aspect, with or without tiles."""

import os
from functools import cache
from typing import Any

import geoviews as gv
import geoviews.plotting.bokeh  # Registers the Bokeh backend without loading anything on the page.
import holoviews as hv
from bokeh.models import PanTool, Plot, Range1d, WheelZoomTool
from bokeh.models.renderers.tile_renderer import TileRenderer
from bokeh.plotting import figure

from trajviz.plots.palette import COLOURS

OPENSTREETMAP = "https://tile.openstreetmap.org/{Z}/{X}/{Y}.png"
_DEEPEST_TILES = 19  # Past this zoom the last tiles are enlarged.
# Style sheets cannot reach the credit, but their variables can. A phone's enlarges it.
_CREDIT_STYLE = (
    "font-size:var(--credit);white-space:normal;width:max-content;"
    "max-width:calc(var(--max-width) - 10px)"
)


def tile_url() -> str:
    """The tile server: OpenStreetMap, or TRAJVIZ_TILE_URL. Empty means no base map."""
    return os.environ.get("TRAJVIZ_TILE_URL", OPENSTREETMAP)


def tile_layer() -> TileRenderer:
    """A hidden, pale tile layer. Maps of one page can share its `tile_source`."""
    model = _tile_source(tile_url() or OPENSTREETMAP)
    credit = os.environ.get("TRAJVIZ_TILE_CREDIT") or model.attribution
    source = model.clone(
        max_zoom=_DEEPEST_TILES, attribution=f'<div style="{_CREDIT_STYLE}">{credit}</div>'
    )
    return TileRenderer(
        tile_source=source, level="underlay", name="tiles", alpha=0.45, visible=False
    )


@cache
def _tile_source(url: str) -> Any:
    """GeoViews knows each server's kind and credit, but takes a tenth of a second to say."""
    scaffold = hv.renderer("bokeh").get_plot(gv.WMTS(url))
    scaffold.document = None  # Or the visitor's document would hold on to it.
    return scaffold.state.renderers[0].tile_source


def base_map(name: str, tiles: TileRenderer, linked_to: Plot | None = None) -> figure:
    """A bare figure that pans and zooms. In the browser, viewport.js sets its ranges."""
    zoom = WheelZoomTool(speed=1 / 400, zoom_on_axis=False, maintain_focus=False)
    plot = figure(
        name=name,
        x_range=linked_to.x_range if linked_to else Range1d(start=0, end=1, syncable=False),
        y_range=linked_to.y_range if linked_to else Range1d(start=0, end=1, syncable=False),
        x_axis_type=None,
        y_axis_type=None,
        tools=[PanTool(), zoom],
        active_scroll=zoom,
        toolbar_location=None,
        sizing_mode="stretch_both",
        min_border=0,
        outline_line_color=None,
        background_fill_color=COLOURS["paper"],
        lod_threshold=None,
        syncable=False,
    )
    plot.renderers.append(tiles.clone())
    return plot


def show_tiles(plot: Plot, shown: bool) -> None:
    """Switch a map's tile layer on or off."""
    plot.renderers[0].visible = shown and bool(tile_url())
