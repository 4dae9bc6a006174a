"""The step view as one HTML file."""
