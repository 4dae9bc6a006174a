"""Drives an algorithm that reads each point once, from a whole array or chunk by chunk."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from trajviz.algorithms.base import VERTEX, Floats, Ints, Outcome, Records, Settings, join_records
from trajviz.algorithms.compiler import assign, new_records, template

CHUNK = 1 << 15  # Points a kernel call. It bounds the scratch space, however long the track.
_LINE = 64  # Bytes.
_MOST_HELD = 8  # Vertices or steps that may be left over from earlier chunks.
_MOST_STEPS_A_POINT = 3  # A break, a patch, and a second look from the new start.

Start: TypeAlias = Callable[[Settings], Records]
Feed: TypeAlias = Callable[[Records, Floats, bool, Records, Records | None], tuple[int, int]]


@template
def feed_tracks(
    feed: Feed,
    blank: Records,
    points: Floats,
    firsts: Ints,
    stops: Ints,
    vertices: Records,
    counts: Ints,
) -> None:
    """Feed some pieces whole, each to a fresh copy of a blank state."""
    states, total = new_records(len(blank), blank.dtype), 0
    closing = len(points) > 0  # Numba would compile `feed` once more for a literal True.
    for i in range(len(counts)):
        for row in range(len(blank)):
            assign(states[row], blank[row])
        written, _ = feed(states, points[firsts[i] : stops[i]], closing, vertices[total:], None)
        total += written
        counts[i, 0], counts[i, 1] = total, states[0].distances


@lru_cache(maxsize=64)
def _blank(build: Start, settings: Settings) -> tuple[bytes, np.dtype]:
    """Filling in a record's fields from Python takes as long as reading 200 points."""
    state = build(settings)
    return state.tobytes(), state.dtype


@dataclass(frozen=True)
class OnePass:
    """An algorithm as a state record and a kernel that advances it.

    `feed(state, points, closing, vertices, steps)` writes into the last two arrays and returns
    how many rows of each it used. The state has a `distances` counter. `feed_each` is
    `feed_tracks`, compiled for that kernel, if it takes packed tracks.
    """

    build_state: Start
    feed: Feed
    feed_each: Callable[[Records, Floats, Ints, Ints, Records, Ints], None] | None
    step_type: np.dtype

    def start(self, settings: Settings) -> Records:
        """The state before the first point."""
        own = settings._replace(keep=None, pins=()) if settings.keep or settings.pins else settings
        content, state_type = _blank(self.build_state, own)
        # It begins on a line of the cache, for the sake of a kernel that reads it as vectors.
        space = bytearray(len(content) + _LINE)
        skip = -ctypes.addressof(ctypes.c_char.from_buffer(space)) % _LINE
        space[skip : skip + len(content)] = content
        return np.frombuffer(space, state_type, len(content) // state_type.itemsize, skip)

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

    def packed(
        self, points: Floats, firsts: Ints, stops: Ints, settings: Settings
    ) -> tuple[Records, Ints]:
        """Simplify several pieces."""
        assert self.feed_each is not None
        counts = np.empty((len(firsts), 2), np.int64)
        vertices = np.empty(stops[-1] - firsts[0] + (_MOST_HELD + 1) * len(counts), VERTEX)
        self.feed_each(self.start(settings), points, firsts, stops, vertices, counts)
        vertices.resize(counts[-1, 0], refcheck=False)
        return vertices, counts

    def __call__(self, points: Floats, settings: Settings, record: bool) -> Outcome:
        """Simplify a whole track."""
        return self.advance(self.start(settings), points, True, record)
