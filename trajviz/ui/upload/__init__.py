"""Bringing files into the app."""
