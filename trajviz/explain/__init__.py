"""Turns a trace into frames: a picture, a sentence and a checklist for each step."""
