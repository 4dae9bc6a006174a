"""A box for a length that may be left empty, for no limit."""

import param

from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component


class LimitBox(Component):
    """`value` is None while the box is empty."""

    value = param.Parameter(None)
    title = param.String()
    hint = param.String()
    disabled = param.Boolean(False)

    _esm = script("kit/limit.js")
    _stylesheets = [styles("kit/slider.css")]  # noqa: RUF012

    def _handle_msg(self, message: dict[str, float | None]) -> None:
        self.value = None if message["limit"] is None else max(float(message["limit"]), 0.0)
