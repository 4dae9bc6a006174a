"""The "Export" tab."""
