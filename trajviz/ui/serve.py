"""Runs the app from an installed package."""

from dataclasses import replace

import panel as pn

from trajviz.io.reading import Tracks
from trajviz.ui.state import Dataset
from trajviz.ui.visit import open_page
from trajviz.warm_up import warm_up


def serve(
    tracks: Tracks | None, title: str, *, address: str, port: int, show: bool, origins: list[str]
) -> None:
    """Serve until interrupted. Every visitor starts on `tracks`, if there are any."""
    dataset = replace(Dataset.from_tracks(title, tracks), origin="server") if tracks else None
    warm_up()

    def app() -> pn.viewable.Viewable:
        return open_page(dataset).__panel__()

    own = [f"{host}:{port}" for host in dict.fromkeys(("localhost", "127.0.0.1", address))]
    pn.serve(
        app,
        title="trajviz",
        address=address,
        port=port,
        show=show,
        websocket_origin=[*(origin for origin in own if origin.count(":") == 1), *origins],
    )
