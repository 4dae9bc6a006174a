"""The page round the features: tabs, sidebar, address and server."""
