"""What a frame is made of. Positions are complex numbers, x + iy, on the track's plane."""

import cmath
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Shape(NamedTuple):
    """A mark, a line or an area; its role decides which, and how it looks.

    In a curved shape each odd-numbered point lies on a circular arc between its neighbours.
    """

    role: str
    points: list[complex]
    curved: bool = False


class Label(NamedTuple):
    """Text beside a position, best placed in the direction `side`; 0 puts it on the position.

    If the position is out of view, `far_text` goes where the line from `seen_from` leaves the map.
    """

    role: str
    text: str
    at: complex
    side: complex = 1j
    far_text: str = ""
    seen_from: complex = 0j


class Check(NamedTuple):
    """A row of the check table. `outcome` is "pass", "fail", or "" for a mere fork in the road."""

    question: str
    working: str
    answer: str
    outcome: str


def must(question: str, working: str, passed: bool) -> Check:
    """A check that has to be met."""
    return Check(question, working, "yes" if passed else "no", "pass" if passed else "fail")


def tally(name: str, figure: str) -> Check:
    """A row that only keeps count."""
    return Check(name, figure, "", "")


def fork(question: str, working: str, answer: bool) -> Check:
    """A check whose two answers are equally good."""
    return Check(question, working, "yes" if answer else "no", "")


class Clause(NamedTuple):
    """A row of a question's rule: the answer, when it applies, and the figure that tells.

    The first row that applies is the right one. The last has no condition.
    """

    answer: str
    condition: str = ""
    figure: str = ""


@dataclass
class Frame:
    """One step as the reader gets it. Picture, words and code all come from the same record."""

    point: int
    verdict: str
    emitted: int
    title: str = ""
    sentence: str = ""
    checks: list[Check] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)  # Keys of the pseudocode lines that were taken,
    tested: list[str] = field(default_factory=list)  # and of those whose condition did not hold.
    gauge: tuple[float, float | None] | None = None  # A figure and its limit, for the strip chart.
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)  # The most important first.
    needed: list[complex] = field(default_factory=list)  # The camera must show these,
    wanted: list[complex] = field(default_factory=list)  # and these if ζ stays visible.
    segment: list[complex] = field(default_factory=list)  # What "fit the segment" shows.
    read: int | None = None  # How many points are drawn as read, if not those before `point`.
    # The first and last of the points under examination. Read ones after them are still to do.
    span: tuple[int, int] | None = None
    answers: list[str] = field(default_factory=list)  # A question's choices,
    right: list[str] = field(default_factory=list)  # and those that count as right.
    rule: list[Clause] = field(default_factory=list)  # How to work that out.

    def draw(self, role: str, *points: complex) -> None:
        """Add a mark, or a shape with straight edges."""
        self.shapes.append(Shape(role, list(points)))

    def curve(self, role: str, points: list[complex]) -> None:
        """Add a shape made of arcs."""
        self.shapes.append(Shape(role, points, curved=True))

    def label(self, role: str, text: str, at: complex, side: complex = 1j) -> None:
        """Add a label."""
        self.labels.append(Label(role, text, at, side))


def unit(vector: complex) -> complex:
    """The direction of a vector; east for one of no length."""
    return vector / abs(vector) if vector else 1 + 0j


def arc(centre: complex, radius: float, start: float, stop: float) -> list[complex]:
    """The points of a curved shape along a circle, between two angles."""
    steps = 2 * max(1, math.ceil(abs(stop - start) / 2.2))
    return [
        centre + cmath.rect(radius, start + (stop - start) * i / steps) for i in range(steps + 1)
    ]


def outline(*runs: list[complex]) -> list[complex]:
    """Join arcs, or single corners, by straight edges into one curved shape."""
    points = list(runs[0])
    for run in runs[1:]:
        points += [(points[-1] + run[0]) / 2, *run]
    return points


def nearest(point: complex, start: complex, end: complex, to_segment: bool) -> complex:
    """Where a distance to a line or a segment is drawn to."""
    direction = unit(end - start)
    along = ((point - start) / direction).real
    if to_segment or start == end:
        along = min(max(along, 0.0), abs(end - start))
    return start + along * direction


def feet_on(line: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each of some points, the nearest place on a line."""
    starts, edges = (line[:-1], np.diff(line)) if len(line) > 1 else (line, 0 * line)
    along = ((points[:, None] - starts) / np.where(edges == 0, 1, edges)).real.clip(0, 1)
    feet = starts + along * edges
    return feet[np.arange(len(points)), np.abs(feet - points[:, None]).argmin(axis=1)]


def draw_band(
    frame: Frame, role: str, start: complex, end: complex, point: complex, zeta: float, capped: bool
) -> None:
    """Everywhere within ζ of a segment, or (as far as matters to `point`) of its line."""
    direction = unit(end - start)
    if capped or start == end:
        right = cmath.phase(direction) - math.pi / 2
        caps = (
            arc(end, zeta, right, right + math.pi),
            arc(start, zeta, right + math.pi, right + math.tau),
        )
        frame.curve(role, outline(*caps))
    else:
        along = ((point - start) / direction).real
        back, on = min(along, 0) - 12 * zeta, max(along, abs(end - start)) + 12 * zeta
        corners = (back - 1j * zeta, on - 1j * zeta, on + 1j * zeta, back + 1j * zeta)
        frame.draw(role, *(start + direction * corner for corner in corners))
