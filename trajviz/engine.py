"""Runs a registered algorithm over every piece of a track."""

from numpy.typing import ArrayLike

from trajviz import projection
from trajviz.algorithms.base import Algorithm, Outcome, Records, Settings, join_records
from trajviz.coordinates import check_points
from trajviz.errors import TooMuchWork
from trajviz.result import Result
from trajviz.track import Track, plane_of


def run(
    data: Track | ArrayLike, algorithm: Algorithm, settings: Settings, *, record: bool = False
) -> tuple[Result, Records | None]:
    """The result, and with `record` the steps that led to it."""
    points = data if isinstance(data, Track) else check_points(data)
    if algorithm.most_points is not None and len(points) > algorithm.most_points:
        raise TooMuchWork(
            f"{algorithm.label} takes at most {algorithm.most_points:,} points a track, since it "
            f"is quadratic at worst; this one has {len(points):,}. Choose another algorithm."
        )
    if isinstance(points, Track):
        source, plane = points, plane_of(points, settings.zeta)
    else:
        source, plane = None, projection.flat(points)
    if len(plane.pieces) == 1:
        outcome = _run_piece(plane, plane.pieces[0], algorithm, settings, record)
    else:
        outcome = _run_in_pieces(plane, algorithm, settings, record)
    return Result(source, plane, algorithm, settings, outcome), outcome.steps


def capped(settings: Settings, points: int) -> Settings:
    """Settings that allow a fraction of a second's work, or more in proportion on a long track."""
    return settings._replace(most_distances=30_000_000 + 300 * points)


def _run_piece(
    plane: projection.Plane,
    piece: projection.Piece,
    algorithm: Algorithm,
    settings: Settings,
    record: bool,
) -> Outcome:
    points = plane.xy[piece.first : piece.last + 1]
    outcome = algorithm.run(points, settings._replace(room=piece.room(settings.zeta)), record)
    if outcome.distances > settings.most_distances:
        raise TooMuchWork(
            f"{algorithm.label} was stopped: it measures the same points over and over on a long "
            f"stop or straight, and had not finished this track. trajviz.simplify has no such cap."
        )
    return outcome


def _run_in_pieces(
    plane: projection.Plane, algorithm: Algorithm, settings: Settings, record: bool
) -> Outcome:
    vertices: list[Records] = []
    steps: list[Records] = []
    emitted = distances = 0
    for piece in plane.pieces:
        part = _run_piece(plane, piece, algorithm, settings, record)
        _renumber(part.vertices, piece.first)
        vertices.append(part.vertices[1:] if vertices else part.vertices)
        if part.steps is not None:
            _renumber(part.steps, piece.first)
            part.steps["emitted"] += emitted
            part.steps["distances"] += distances
            steps.append(part.steps)
        emitted += len(part.vertices) - 1
        distances += part.distances
    return Outcome(join_records(vertices), distances, join_records(steps) if steps else None)


def _renumber(records: Records, first: int) -> None:
    """Count input indices from the start of the track, not of the piece."""
    for field in records.dtype.names:
        if field.endswith("point"):
            records[field][records[field] >= 0] += first
