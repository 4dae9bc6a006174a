"""The browser's half of the "Compare" tab, and what is sent to it."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import Child, JSComponent

from trajviz.plots.wire import Json
from trajviz.ui.assets import script, styles


class Comparison(JSComponent):
    """The bar, the maps, the chart, the table and the replay."""

    maps = Child(doc="A lasting column of plots, so that new ones leave an open menu as it is.")
    looks = param.Dict(doc="The label and look of every algorithm.")
    track = param.String(doc="JSON: the input, which outlasts any one set of runs.")
    runs = param.String(doc="JSON: each algorithm's output, and the choices they were made under.")
    table = param.String(doc="JSON: the headings and the rows.")
    tiles = param.Boolean(False)

    _esm = script("compare.js")
    _stylesheets = [styles("menu.css", "compare.css", "compare_replay.css")]  # noqa: RUF012

    def __init__(self, answer: Callable[[Json], None], **params: Any) -> None:
        super().__init__(**params)
        self._answer = answer

    def _handle_msg(self, data: Any) -> None:
        self._answer(data)
