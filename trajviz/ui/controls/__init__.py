"""The controls for ζ and the options, and what the sidebar offers."""
