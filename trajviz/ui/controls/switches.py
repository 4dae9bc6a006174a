"""Check boxes with real labels, which Bokeh's own lack."""

import param

from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component


class Switches(Component):
    """`value` holds the keys of the boxes that are ticked."""

    value = param.List()
    options = param.List(doc="(key, label, hint) for each box.")
    fold = param.String(doc="If given, the boxes are folded away under this title.")
    disabled = param.Boolean(False)

    _esm = script("controls/switches.js")
    _stylesheets = [styles("controls/switches.css")]  # noqa: RUF012
