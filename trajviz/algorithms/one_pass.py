"""Drives an algorithm that reads each point once, from a whole array or chunk by chunk."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trajviz.algorithms.base import VERTEX, Floats, Outcome, Records, Settings, join_records

CHUNK = 1 << 15  # Points a kernel call. It bounds the scratch space, however long the track.
_MOST_HELD = 8  # Vertices or steps that may be left over from earlier chunks.
_MOST_STEPS_A_POINT = 3  # A break, a patch, and a second look from the new start.


@dataclass(frozen=True)
class OnePass:
    """An algorithm as a state record and a kernel that advances it.

    `feed(state, points, closing, vertices, steps)` writes into the last two arrays and returns
    how many rows of each it used. The state has a `distances` counter.
    """

    start: Callable[[Settings], Records]
    feed: Callable[[Records, Floats, bool, Records, Records | None], tuple[int, int]]
    step_type: np.dtype

    def advance(self, state: Records, points: Floats, closing: bool, record: bool) -> Outcome:
        """Read more points, and with `closing` finish the track."""
        if len(points) > CHUNK:
            parts = [
                self.advance(
                    state, points[i : i + CHUNK], closing and i + CHUNK >= len(points), record
                )
                for i in range(0, len(points), CHUNK)
            ]
            all_steps = join_records([part.steps for part in parts]) if record else None
            all_vertices = join_records([part.vertices for part in parts])
            return Outcome(all_vertices, parts[-1].distances, all_steps)
        vertices, steps = self.scratch(len(points), record=record)
        vertex_count, step_count = self.feed(state, points, closing, vertices, steps)
        vertices.resize(vertex_count, refcheck=False)
        if steps is not None:
            steps.resize(step_count, refcheck=False)
        return Outcome(vertices, int(state["distances"][0]), steps)

    def scratch(self, points: int, *, record: bool) -> tuple[Records, Records | None]:
        """Room for the vertices, and the steps, that so many points can bring."""
        room = points + _MOST_HELD
        steps = np.zeros(room * _MOST_STEPS_A_POINT, self.step_type) if record else None
        return np.empty(room, VERTEX), steps

    def __call__(self, points: Floats, settings: Settings, record: bool) -> Outcome:
        """Simplify a whole track."""
        return self.advance(self.start(settings), points, True, record)
