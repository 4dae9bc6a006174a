"""The browser's half of the "Compare" tab, and what is sent to it."""

import param
from panel.custom import Child

from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import COUNT, listed, number


class Comparison(Component):
    """The bar, the maps, the chart, the table and the replay."""

    maps = Child(doc="A lasting column of plots, so that new ones leave an open menu as it is.")
    looks = param.Dict(doc="The label and look of every algorithm.")
    track = param.String(doc="JSON: the input, which outlasts any one set of runs.")
    runs = param.String(doc="JSON: each algorithm's output, and the choices they were made under.")
    errors = param.String(doc="JSON: where those runs stray, if that came later than they did.")
    detail = param.String(doc="JSON: what long lines show in the part of the map that is in view.")
    pending = param.Dict(doc="The number of the newest request, and what to say until it is shown.")
    table = param.String(doc="JSON: the headings and the rows.")
    tiles = param.Boolean(False)
    owns_page = param.Boolean(False, doc="It has an address to keep, and an Export tab.")

    message_forms = (
        {"connected": bool},
        {"choose": {"overlay", "whole_collection", "replay"}, "value": bool},
        {"choose": {"budget"}, "value": str},
        {"choose": {"compared"}, "value": listed(str, 0, 100)},
        {"complete": COUNT},
        {"view": (listed((float, number), 4, 4), {None})},
        {"cure": str},
        {"adopt": str},
        {"download": {"table"}},
        {"export": str},
    )
    _esm = script("compare/view.js")
    _stylesheets = [styles("kit/menu.css", "compare/view.css", "compare/replay.css")]  # noqa: RUF012
