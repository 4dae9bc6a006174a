"""A box for a length that may be left empty, for no limit."""

import math
from typing import Any

import param

from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component


class LimitBox(Component):
    """`value` is None while the box is empty."""

    value = param.Parameter(None)
    title = param.String()
    hint = param.String()
    disabled = param.Boolean(False)

    message_forms = ({"limit": (float, range(10**18), {None})},)
    _esm = script("controls/limit.js")
    _stylesheets = [styles("controls/slider.css")]  # noqa: RUF012

    def __init__(self, **params: Any) -> None:
        super().__init__(self._set, **params)

    def _set(self, message: dict[str, float | None]) -> None:
        limit = message["limit"]
        self.value = max(float(limit), 0.0) if limit is not None and limit < math.inf else None
