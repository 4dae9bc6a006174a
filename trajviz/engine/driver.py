"""Runs a registered algorithm over every piece of a track."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from trajviz.algorithms.base import (
    Algorithm,
    Floats,
    Ints,
    Outcome,
    Records,
    Settings,
    join_records,
)
from trajviz.engine.pins import pins_of
from trajviz.engine.promises import checked_seconds, fitted
from trajviz.errors import TooMuchWork
from trajviz.model import projection
from trajviz.model.columns import numbers_of
from trajviz.model.coordinates import check_points, read_only
from trajviz.model.result import Simplified
from trajviz.model.track import Track, plane_of


class Before(NamedTuple):
    """What the pieces before this one add up to, less the point that each shares with the next."""

    points: int = 0
    vertices: int = 0
    distances: int = 0

    def after(self, points: int, piece: Outcome) -> "Before":
        """With one more piece, of so many points."""
        return Before(
            self.points + points - 1,
            self.vertices + len(piece.vertices) - 1,
            self.distances + piece.distances,
        )

    def shift_steps(self, steps: Records) -> None:
        """Make a piece's steps count from the start of the track."""
        _renumber(steps, self.points)
        steps["emitted"] += self.vertices
        steps["distances"] += self.distances


def run(
    data: Track | ArrayLike, algorithm: Algorithm, settings: Settings, *, record: bool = False
) -> tuple[Simplified, Records | None]:
    """The result, and with `record` the steps that led to it."""
    if isinstance(data, Track):
        _check_length(len(data), algorithm)
        source, plane = data, plane_of(data, settings.zeta)
    elif is_shape_only(algorithm, settings):
        points = check_points(data)
        outcome = run_on(points, algorithm, settings, record)
        return Simplified(None, points, algorithm, settings, outcome), outcome.steps
    else:
        source, plane = None, projection.flat(check_points(data))
    settings = fitted(algorithm, settings)
    points, pieces = inputs_of(source, plane, settings), pieces_of(source, plane, settings)
    if len(pieces) == 1:
        outcome = _run_piece(points, pieces[0], algorithm, settings, record)
    elif len(plane.pieces) == 1 and not record and can_pack(algorithm, settings):
        outcome = _run_packed(points, pieces, algorithm, settings)
    else:
        outcome = _run_in_pieces(points, pieces, algorithm, settings, record)
    return Simplified(source, plane, algorithm, settings, outcome), outcome.steps


def is_shape_only(algorithm: Algorithm, settings: Settings) -> bool:
    """Whether a run needs nothing of a track but its positions."""
    return not (settings.within or settings.keep or settings.is_timed or algorithm.needs_times)


def can_pack(algorithm: Algorithm, settings: Settings) -> bool:
    """Whether several runs can share one kernel call."""
    is_plain = settings.most_distances == sys.maxsize and not (settings.within or settings.is_timed)
    return is_plain and algorithm.run_packed is not None


def inputs_of(source: Track | None, plane: projection.Plane, settings: Settings) -> Floats:
    """What an algorithm reads: the points, with the times and the values that it must bound."""
    if not (settings.is_timed or settings.within):
        return plane.xy
    columns = [checked_seconds(source)] if settings.is_timed else []
    for name, _ in settings.within:
        values = None if source is None else numbers_of(source, name)
        columns.append(np.full(len(plane.xy), np.nan) if values is None else values)
    return read_only(np.column_stack([plane.xy, *columns]))


def pieces_of(
    source: Track | None, plane: projection.Plane, settings: Settings
) -> Sequence[projection.Piece]:
    """The stretches that are simplified apart: a plane's pieces, cut again at each pinned fix."""
    pins, pieces = pins_of(source, settings.keep), []
    if not len(pins):
        return plane.pieces
    for first, last, *placed in plane.pieces:
        cuts = [first, *pins[(pins > first) & (pins < last)].tolist(), last]
        pieces += [projection.Piece(start, end, *placed) for start, end in pairwise(cuts)]  # type: ignore[arg-type]
    return pieces


def capped(settings: Settings, points: int) -> Settings:
    """Settings that allow a fraction of a second's work, or more in proportion on a long track."""
    return settings._replace(most_distances=30_000_000 + 300 * points)


def run_on(
    points: Floats, algorithm: Algorithm, settings: Settings, record: bool = False
) -> Outcome:
    """One run, on checked points of one plane."""
    _check_length(len(points), algorithm)
    outcome = algorithm.run(points, settings, record)
    if outcome.distances > settings.most_distances:
        raise TooMuchWork(
            f"{algorithm.label} was stopped: it measures the same points over and over on a long "
            f"stop or straight, and had not finished this track. trajviz.simplify has no such cap."
        )
    return outcome


def _check_length(points: int, algorithm: Algorithm) -> None:
    if algorithm.most_points is not None and points > algorithm.most_points:
        raise TooMuchWork(
            f"{algorithm.label} takes at most {algorithm.most_points:,} points a track, since it "
            f"is quadratic at worst; this one has {points:,}. Choose another algorithm."
        )


def _run_piece(
    points: Floats,
    piece: projection.Piece,
    algorithm: Algorithm,
    settings: Settings,
    record: bool,
) -> Outcome:
    points = points[piece.first : piece.last + 1]
    return run_on(points, algorithm, settings._replace(room=piece.room(settings.zeta)), record)


def _run_packed(
    points: Floats, pieces: Sequence[projection.Piece], algorithm: Algorithm, settings: Settings
) -> Outcome:
    """Pieces of one plane, in one kernel call. There may be nearly as many as there are fixes."""
    assert algorithm.run_packed is not None
    firsts = np.array([piece.first for piece in pieces])
    doubled = read_only(np.insert(points, firsts[1:], points[firsts[1:]], axis=0))
    cuts = np.append(firsts + np.arange(len(firsts)), len(doubled))
    placed = settings._replace(room=pieces[0].room(settings.zeta))
    vertices, counts = algorithm.run_packed(doubled, cuts, placed)
    _renumber(vertices, np.repeat(firsts, np.diff(counts[:, 0], prepend=0)))
    return Outcome(np.delete(vertices, counts[:-1, 0]), int(counts[:, 1].sum()))


def _run_in_pieces(
    points: Floats,
    pieces: Sequence[projection.Piece],
    algorithm: Algorithm,
    settings: Settings,
    record: bool,
) -> Outcome:
    vertices: list[Records] = []
    steps: list[Records] = []
    before = Before()
    for piece in pieces:
        part = _run_piece(points, piece, algorithm, settings, record)
        _renumber(part.vertices, piece.first)
        vertices.append(part.vertices[1:] if vertices else part.vertices)
        if part.steps is not None:
            before.shift_steps(part.steps)
            steps.append(part.steps)
        before = before.after(piece.last - piece.first + 1, part)
    return Outcome(join_records(vertices), before.distances, join_records(steps) if steps else None)


def _renumber(records: Records, first: int | Ints) -> None:
    """Count input indices from the start of the track, not of the piece."""
    for field in records.dtype.names:
        if field.endswith("point"):
            records[field] += first * (records[field] >= 0)
