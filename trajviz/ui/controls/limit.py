"""A box for a length that may be left empty, for the default, with a switch for no limit."""

from typing import Any

import param

from trajviz.ui.controls.choices import NO_LIMIT
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import number


class LimitBox(Component):
    """`value` is a length, `NO_LIMIT`, or None while the box is empty."""

    value = param.Parameter(None)
    usual = param.String(doc='What an empty box means: a limit such as "ζ", or "" for none.')
    title = param.String()
    hint = param.String()
    disabled = param.Boolean(False)

    message_forms = ({"limit": (number, {None, NO_LIMIT})},)
    _esm = script("controls/limit.js")
    _stylesheets = [styles("controls/slider.css")]  # noqa: RUF012

    def __init__(self, **params: Any) -> None:
        super().__init__(self._set, **params)

    def _set(self, message: dict[str, Any]) -> None:
        limit = message["limit"]
        self.value = limit if limit in (None, NO_LIMIT) else max(float(limit), 0.0)
