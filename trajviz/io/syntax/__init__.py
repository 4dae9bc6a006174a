"""Notations that readers and writers share."""
