"""`panel serve app` runs this once, before it starts to listen."""

from trajviz.ui.kit.parcels import add_route

add_route()
