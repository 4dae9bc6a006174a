"""The step view as one HTML file, which plays with no server and no network."""

import html
import json
from collections.abc import Callable
from functools import cache

from bokeh.embed import json_item
from bokeh.models import WMTSTileSource
from bokeh.util.paths import static_path

from trajviz.errors import InputError
from trajviz.plots.frame_pages import FramePages
from trajviz.plots.step_map import step_map
from trajviz.plots.wire import Json
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.saved.frames import saved_frames

MOST_POINTS = 1_000_000  # The map shows the whole track, however few of its steps are saved.

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'unsafe-inline' 'unsafe-eval' data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<div id="view">This page needs JavaScript. Open it in an up-to-date web browser.</div>
<script>{bokeh}</script>
<script id="saved" type="application/json">{saved}</script>
<script type="module">{player}</script>
</html>
"""  # noqa: E501


def check_length(points: int) -> None:
    """Refuse a track that would make a giant file."""
    if points > MOST_POINTS:
        raise InputError(
            f"This track has {points:,} points, and an HTML file holds at most {MOST_POINTS:,}. "
            f"Save the steps of a shorter part of it."
        )


def saved_page(
    frame_pages: FramePages,
    *,
    title: str,
    credit: str = "",
    step: int | None = None,
    asks: bool = False,
    progress: Callable[[float], None] = lambda _: None,
) -> bytes:
    """The file for frames with questions. `progress` hears the share done, and may raise."""
    result = frame_pages.story.result
    check_length(len(result.input_xy))
    step = (
        frame_pages.story.opening_step()
        if step is None
        else min(max(step, 0), len(frame_pages) - 1)
    )
    saved = {
        "title": title,
        "settings": frame_pages.settings(),
        "credit": credit,
        "asks": asks,
        "styles": styles("step/player.css", "step/quiz.css", "saved/page.css"),
        "map": _bare_map(),
        "frames": saved_frames(frame_pages, step, progress),
    }
    # Not `Resources`, which would add the scripts of Panel and GeoViews.
    bokeh = (static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")
    return _PAGE.format(
        title=html.escape(f"{title} · {result.algorithm.label} · trajviz"),
        bokeh=bokeh,
        saved=json.dumps(saved).replace("<", "\\u003c"),  # No text can then end the script.
        player=script("saved/page.js"),
    ).encode(errors="replace")


@cache
def _bare_map() -> Json:
    """The step map without the tile server's address, which may hold a key."""
    plot = step_map()
    (tiles,) = plot.select({"name": "tiles"})
    tiles.update(tile_source=WMTSTileSource(url=""))
    item: Json = dict(json_item(plot))
    item["doc"].pop("defs", None)  # Panel's models, which the page neither has nor uses.
    return item
