"""Runs the app from an installed package."""

from dataclasses import replace

import panel as pn
from bokeh.embed.bundle import bundle_for_objs_and_resources
from bokeh.resources import Resources
from panel.io.resources import LOCAL_DIST

from trajviz.io.reading import Tracks
from trajviz.ui.dataset import Dataset
from trajviz.ui.shell.hosting import prepare
from trajviz.ui.shell.visit import open_page
from trajviz.warm_up import warm_up


def serve(
    tracks: Tracks | None,
    title: str,
    *,
    address: str,
    port: int,
    show: bool,
    origins: list[str],
    processes: int,
) -> None:
    """Serve until interrupted. Every visitor starts on `tracks`, if there are any."""
    dataset = replace(Dataset.from_tracks(title, tracks), origin="server") if tracks else None
    prepare(processes)
    warm_up()

    # A page, its scripts and its socket may each reach another process. Bokeh learns where the
    # scripts are, and Panel where its styles are, only on making a page, so tell them here.
    bundle_for_objs_and_resources(None, Resources(mode="server"))

    def app() -> pn.viewable.Viewable:
        if document := pn.state.curdoc:
            document.template_variables["dist_url"] = LOCAL_DIST
        return open_page(dataset).__panel__()

    own = [f"{host}:{port}" for host in dict.fromkeys(("localhost", "127.0.0.1", address.lower()))]
    pn.serve(
        app,
        title="trajviz",
        address=address,
        port=port,
        show=show,
        num_procs=processes,
        websocket_origin=[*(origin for origin in own if origin.count(":") == 1), *origins],
    )
