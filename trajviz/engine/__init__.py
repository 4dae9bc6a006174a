"""Runs an algorithm over a track, a collection or a stream."""
