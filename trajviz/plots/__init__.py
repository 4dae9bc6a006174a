"""Results and frames in; HoloViews, GeoViews and Bokeh objects out."""
