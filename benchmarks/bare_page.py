"""The least that a Panel page can do: a button that changes a line of text."""

import panel as pn

button = pn.widgets.Button(label="Count")
pn.Column(button, pn.pane.Str(button.param.clicks, css_classes=["count"])).servable()
