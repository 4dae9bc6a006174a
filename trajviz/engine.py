"""Runs a registered algorithm over every piece of a track."""

from numpy.typing import ArrayLike

from trajviz import projection
from trajviz.algorithms.base import Algorithm, Outcome, Records, Settings, join_records
from trajviz.coordinates import check_points
from trajviz.result import Result
from trajviz.track import Track, plane_of


def run(
    data: Track | ArrayLike, algorithm: Algorithm, settings: Settings, *, record: bool = False
) -> tuple[Result, Records | None]:
    """The result, and with `record` the steps that led to it."""
    if isinstance(data, Track):
        source, plane = data, plane_of(data, settings.zeta)
    else:
        source, plane = None, projection.flat(check_points(data))
    if len(plane.pieces) == 1:
        outcome = _run_piece(plane, plane.pieces[0], algorithm, settings, record)
    else:
        outcome = _run_in_pieces(plane, algorithm, settings, record)
    return Result(source, plane, algorithm, settings, outcome), outcome.steps


def _run_piece(
    plane: projection.Plane,
    piece: projection.Piece,
    algorithm: Algorithm,
    settings: Settings,
    record: bool,
) -> Outcome:
    points = plane.xy[piece.first : piece.last + 1]
    return algorithm.run(points, settings._replace(room=piece.room(settings.zeta)), record)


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
