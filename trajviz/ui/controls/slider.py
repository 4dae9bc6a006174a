"""A slider with a box to type in, on a linear or a logarithmic scale."""

from typing import Any

import param

from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component


class Slider(Component):
    """Sends its value while it is dragged, but never faster than the server answers."""

    value = param.Number(1.0)
    title = param.String()
    unit = param.String()
    hint = param.String()
    span = param.Range((0.0, 1.0), doc="The ends of the slider.")
    limits = param.Range((0.0, 1.0), doc="What may be typed.")
    logarithmic = param.Boolean(False)
    disabled = param.Boolean(False)

    message_forms = (int, float)
    _esm = script("controls/slider.js")
    _stylesheets = [styles("controls/slider.css")]  # noqa: RUF012

    def __init__(self, **params: Any) -> None:
        super().__init__(self._move, **params)

    def _move(self, value: float) -> None:
        if value == value:  # Not NaN.
            self.value = min(max(value, self.limits[0]), self.limits[1])
        self.send("done")
