"""Ways to fit a line in one pass that suggest themselves, and fail. None of them is OPERB."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from trajviz.explain.learn.chapter import ZETA, Sketch
from trajviz.explain.learn.drawing import deviations, draw_corridor
from trajviz.explain.operb.picture import zone_at
from trajviz.explain.scene import unit

Share = Callable[[float], float]  # Of the angle to a point so far out, the share that L turns.


def never(_: float) -> float:
    """L keeps its first aim."""
    return 0.0


def all_the_way(_: float) -> float:
    """L points at the newest point."""
    return 1.0


def at_every_fix(radius: float) -> float:
    """OPERB's 1/j, but with no zones to ration it."""
    return 1 / max(zone_at(radius, ZETA), 1)


class Stretch(NamedTuple):
    """A segment's first and last points, and the direction of L after each point between."""

    first: int
    last: int
    ways: list[complex]


def fit(points: list[complex], share: Share) -> list[Stretch]:
    """Stretch each segment until a point is outside L's corridor, which begins at the start."""
    stretches, first = [], 0
    while first < len(points) - 1:
        ways = [unit(points[first + 1] - points[first])]
        for point in points[first + 2 :]:
            seen = (point - points[first]) / ways[-1]
            if abs(seen.imag) > ZETA / 2 or seen.real < 0:
                break
            ways.append(ways[-1] * cmath.rect(1, share(abs(seen)) * cmath.phase(seen)))
        stretches.append(Stretch(first, first + len(ways), ways))
        first += len(ways)
    return stretches


def output_from(points: list[complex], stretches: list[Stretch]) -> list[complex]:
    """The vertices."""
    return [points[0], *(points[stretch.last] for stretch in stretches)]


def why_lost(points: list[complex], stretches: list[Stretch]) -> str:
    """Why the point that is furthest from the output is so far."""
    worst = int(deviations(points, output_from(points, stretches)).argmax())
    first, last, _ = next(stretch for stretch in stretches if stretch.last >= worst)
    if abs(points[worst] - points[first]) > abs(points[last] - points[first]):
        return "the track turns back, and its segment ends short of it"
    return "L has swung away from it"


def draw_fit(sketch: Sketch, points: list[complex], stretches: list[Stretch]) -> None:
    """Where L has been, its corridor where the first segment ended, and the point that broke it."""
    sketch.is_wrong_way = True
    for first, _, ways in stretches:
        for i in range(0, len(ways), len(ways) // 25 + 1):
            start = points[first]
            sketch.draw("fan", start, start + ways[i] * abs(points[first + 1 + i] - start))
    _, last, ways = stretches[0]
    reach = max(abs(point - points[0]) for point in points[: last + 2]) + ZETA / 2
    draw_corridor(sketch, points[0], ways[-1], reach)
    if last + 1 < len(points):
        sketch.draw("current-break", points[last + 1])
        side = math.copysign(1, ((points[last + 1] - points[0]) / ways[-1]).imag)
        sketch.label("point-break", "breaks", points[last + 1], 1j * side * ways[-1])
