"""The "Compare" tab."""
