"""What the chapters' figures share: running a kernel on an example, and drawing what came of it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from trajviz.algorithms.base import Floats, Verdict
from trajviz.engine import driver
from trajviz.engine.settings import check_settings, find_algorithm
from trajviz.explain.frames import story_of
from trajviz.explain.learn.chapter import ZETA, Sketch
from trajviz.explain.scene import Frame, arc, feet_on, unit
from trajviz.explain.wording import excess
from trajviz.measure.metrics import ROUNDING
from trajviz.model.result import Recording
from trajviz.model.track import Track
from trajviz.plural import count

MOST_CROSSES = 20
_CROWD = 60  # A track of more points has smaller dots.


def run(
    points: list[complex],
    algorithm: str,
    zeta: float = ZETA,
    time: Sequence[float] | None = None,
    **options: Any,
) -> Recording:
    """The real kernel's steps. Unless told otherwise it measures to the segment, and as in
    the paper it puts no limit on patches.
    """
    x, y = xy_of(points).T
    track = Track.planar(x, y, None if time is None else np.multiply(time, 1e9).astype("M8[ns]"))
    settings = check_settings(zeta, **{"max_patch": math.inf, **options})
    return Recording(*driver.run(track, find_algorithm(algorithm), settings, record=True))


def output_of(trace: Recording) -> list[complex]:
    """A run's vertices."""
    return (trace.result.xy @ [1, 1j]).tolist()


def segments(output: list[complex]) -> str:
    """Such as "3 segments"."""
    return count(len(output) - 1, "segment")


def length(value: float) -> str:
    """A length, told apart from ζ."""
    return excess(value, ZETA)


def deviations(points: list[complex], line: list[complex]) -> Floats:
    """How far each point is from a line."""
    places = np.array(points, complex)
    return np.abs(places - feet_on(np.array(line, complex), places))


def foot_on(line: list[complex], point: complex) -> complex:
    """The place on a line that is nearest to a point."""
    return complex(feet_on(np.array(line, complex), np.array([point], complex))[0])


def xy_of(points: list[complex]) -> Floats:
    """(n, 2): positions as x and y."""
    return np.array(points, complex).view(np.float64).reshape(-1, 2)


def draw_track(sketch: Sketch, points: list[complex]) -> None:
    """The input, and where it starts."""
    sketch.draw("track", *points)
    for at in points:
        sketch.draw("speck" if len(points) > _CROWD else "fix", at)
    sketch.draw("origin", points[0])
    sketch.label("anchor", "start", points[0], -1 - 1j)


def draw_output(
    sketch: Sketch, points: list[complex], output: list[complex], zeta: float = ZETA
) -> int:
    """The output, with a cross on each point that is over ζ from it. Returns how many are."""
    sketch.draw("output", *output)
    for at in output:
        sketch.draw("vertex" if at in points else "made-vertex", at)
    errors = deviations(points, output)
    lost = np.flatnonzero(errors > zeta * (1 + ROUNDING))
    for i in lost[:: len(lost) // MOST_CROSSES + 1]:
        sketch.draw("lost", points[i])
    if len(lost):
        worst = points[errors.argmax()]
        measure(sketch, worst, foot_on(output, worst), f"{length(errors.max())} off", passed=False)
    return len(lost)


def fate_of(points: list[complex], output: list[complex]) -> str:
    """What became of the points that `draw_output` has marked, or of all if it has marked none."""
    lost = np.count_nonzero(deviations(points, output) > ZETA * (1 + ROUNDING))
    if not lost:
        return "every point is within ζ of the output"
    marked = "✕" if lost < MOST_CROSSES else "some marked ✕"
    return f"{count(int(lost), 'point')} ({marked}) ended up further than ζ from the output"


def is_over(distance: float) -> bool:
    """Whether a distance breaks the promise."""
    return bool(distance > ZETA * (1 + ROUNDING))


def measure(sketch: Sketch, at: complex, foot: complex, text: str, *, passed: bool) -> None:
    """A distance, with its figure."""
    role = "check-pass" if passed else "check-fail"
    sketch.draw(role, at, foot)
    sketch.label(role, text, at, unit(at - foot))


def draw_corridor(
    sketch: Sketch, start: complex, way: complex, reach: float, name: str = "L"
) -> None:
    """L, and ζ/2 to each side of it."""
    corners = (
        along + side * ZETA / 2 for along, side in ((0, 1j), (reach, 1j), (reach, -1j), (0, -1j))
    )
    sketch.draw("corridor", *(start + way * corner for corner in corners))
    sketch.draw("fit", start, start + way * reach)
    sketch.label("fit" if name == "L" else "fit-before", name, start + way * reach, way)


def draw_turns(sketch: Sketch, trace: Recording) -> int:
    """Every place that OPERB's L has been, and the corridor where its first segment ended.

    Returns how often L moved.
    """
    starts = trace.result.input_xy @ [1, 1j]
    moves = trace.steps[trace.steps["verdict"] == Verdict.ACTIVE]
    ways, reaches = moves["new_ux"] + 1j * moves["new_uy"], moves["new_zone"] * ZETA / 2
    for start, way, reach in zip(starts[moves["start_point"]], ways, reaches, strict=True):
        sketch.draw("fan", start, start + way * reach)
    if first := np.count_nonzero(moves["start_point"] == 0):
        draw_corridor(sketch, starts[0], ways[first - 1], reaches[first - 1])
    return len(moves)


def draw_rings(sketch: Sketch, centre: complex, rings: int) -> None:
    """The edges of the zones round a start."""
    for zone in range(rings):
        sketch.curve("ring", arc(centre, (zone + 0.5) * ZETA / 2, 0, math.tau))


def frames_of(trace: Recording) -> list[Frame]:
    """The step view's frames for a short run."""
    return story_of(trace).frames(0, len(trace))


def borrow(sketch: Sketch, frame: Frame, *roles: str) -> None:
    """Take the shapes and labels of a step whose roles begin in one of these ways."""
    sketch.shapes += [shape for shape in frame.shapes if shape.role.startswith(roles)]
    sketch.labels += [label for label in frame.labels if label.role.startswith(roles)]
