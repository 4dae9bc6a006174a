"""The "Experiments" tab."""
