"""`panel serve app` runs this once for each visitor."""

from trajviz.ui.shell.visit import open_page

open_page().servable(title="trajviz")
