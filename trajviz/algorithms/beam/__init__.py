"""Beam: the search for the fewest segments, from eight starts at a time."""
