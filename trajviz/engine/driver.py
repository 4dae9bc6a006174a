"""Runs a registered algorithm over every piece of a track."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from trajviz.algorithms.base import Algorithm, Floats, Outcome, Records, Settings, join_records
from trajviz.errors import TooMuchWork
from trajviz.model import projection
from trajviz.model.coordinates import check_points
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
    if not isinstance(data, Track):
        points = check_points(data)
        outcome = run_on(points, algorithm, settings, record)
        return Simplified(None, points, algorithm, settings, outcome), outcome.steps
    _check_length(len(data), algorithm)
    plane = plane_of(data, settings.zeta)
    if len(plane.pieces) == 1:
        outcome = _run_piece(plane, plane.pieces[0], algorithm, settings, record)
    else:
        outcome = _run_in_pieces(plane, algorithm, settings, record)
    return Simplified(data, plane, algorithm, settings, outcome), outcome.steps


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
    plane: projection.Plane,
    piece: projection.Piece,
    algorithm: Algorithm,
    settings: Settings,
    record: bool,
) -> Outcome:
    points = plane.xy[piece.first : piece.last + 1]
    return run_on(points, algorithm, settings._replace(room=piece.room(settings.zeta)), record)


def _run_in_pieces(
    plane: projection.Plane, algorithm: Algorithm, settings: Settings, record: bool
) -> Outcome:
    vertices: list[Records] = []
    steps: list[Records] = []
    before = Before()
    for piece in plane.pieces:
        part = _run_piece(plane, piece, algorithm, settings, record)
        _renumber(part.vertices, piece.first)
        vertices.append(part.vertices[1:] if vertices else part.vertices)
        if part.steps is not None:
            before.shift_steps(part.steps)
            steps.append(part.steps)
        before = before.after(piece.last - piece.first + 1, part)
    return Outcome(join_records(vertices), before.distances, join_records(steps) if steps else None)


def _renumber(records: Records, first: int) -> None:
    """Count input indices from the start of the track, not of the piece."""
    for field in records.dtype.names:
        if field.endswith("point"):
            records[field][records[field] >= 0] += first
