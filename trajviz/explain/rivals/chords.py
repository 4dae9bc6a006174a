"""What the rivals' pictures share: a chord on trial, the point being read, the distance check."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from trajviz.explain.scene import Clause, Frame, Label, arc, draw_band, nearest, unit
from trajviz.explain.storyteller import Storyteller

_LONGEST_WHOLE = 50  # In ζ. Were a longer chord fitted to the map, its band would be a hairline.
_MOST_TIES = 40
_CURVE = "with room left for the Earth's curve"


class Chord:
    """A straight line between two input points, drawn with everywhere within ζ of it."""

    def __init__(self, teller: Storyteller, frame: Frame, first: int, last: int) -> None:
        self.teller, self.frame, self.first, self.last = teller, frame, first, last
        self.start, self.end = teller.at(first), teller.at(last)
        self.direction = unit(self.end - self.start)
        self.outwards = 1j * self.direction  # The side on which the deciding point lies.
        self.deciding: list[complex] = []
        # With no duration, a chord is measured to in space.
        self.is_timed = teller.is_timed and bool(teller.seconds[last] > teller.seconds[first])
        self._allowed: tuple[int, float] | None = None  # A point, and the length of its tie.
        self._room = 0.0

    def allow(self, point: int, distance: float) -> None:
        """Take note if a point's recorded distance is visibly more than its tie is long.

        Measured in time, a long chord leaves room for the Earth's curve: see algorithms/rule.py.
        """
        if self.is_timed and self.first < point < self.last:
            tie, zeta = abs(self.teller.at(point) - self._at_times(point)), self.teller.zeta
            if distance - tie > zeta / 500 or tie <= zeta < distance:
                self._allowed = point, tie
                self._room = distance - tie

    def words(self, distance: float) -> str:
        """A recorded distance, and what it is from."""
        figure = self.teller.against(distance, self.teller.zeta)[0]
        if not self._allowed:
            return f"{figure} from {self.target}"
        return f"{self.teller.length(self._allowed[1])} from {self.target}, or {figure} {_CURVE}"

    def draw(self, others: Iterable[complex], only: int | None = None) -> None:
        """The chord and its band. Measured to the line, the band runs on past all the `others`.

        Measured in time, each point between is tied to it, or `only` one.
        """
        teller, start, end = self.teller, self.start, self.end
        self.frame.segment = [end, start, *others]
        self.frame.needed = list(self.frame.segment)
        self.frame.draw("trial", start, end)
        self.frame.draw("start", start)
        if self.is_timed:
            self._draw_ties(only)
            return
        if not teller.to_segment and start != end:
            along = [((place - start) / self.direction).real for place in self.frame.segment]
            start, end = (start + self.direction * far for far in (min(along), max(along)))
        draw_band(self.frame, "band", start, end, start, teller.zeta, teller.to_segment)
        corners = (teller.zeta * self.direction * side for side in (1j, -1j))
        self.frame.needed += [at + corner for corner in corners for at in (self.start, self.end)]

    def _draw_ties(self, only: int | None) -> None:
        """Each point joined to the chord at its time, and ζ round the place of the longest tie."""
        teller = self.teller
        inner = np.arange(self.first + 1, self.last) if only is None else np.array([only])
        if len(inner):
            here = teller.result.input_xy[inner] @ [1, 1j]
            there = self._at_times(inner)
            longest = int(np.abs(here - there).argmax())
            if self._allowed and only is None:
                longest = self._allowed[0] - self.first - 1
            for i in sorted({*range(0, len(inner), -(-len(inner) // _MOST_TIES)), longest}):
                self.frame.draw("tie", complex(here[i]), complex(there[i]))
                self.frame.draw("tie-end", complex(there[i]))
            centre = complex(there[longest])
            self.frame.curve(
                "timed-circle", arc(centre, max(teller.zeta - self._room, 0), 0, math.tau)
            )
            self.frame.needed += [centre + teller.zeta * 1j**i for i in range(4)]

    def _at_times(self, points: Any) -> Any:
        """Where the chord is at the times of some points, at a steady speed."""
        seconds = self.teller.seconds
        share = (seconds[points] - seconds[self.first]) / (seconds[self.last] - seconds[self.first])
        return self.start + share * (self.end - self.start)

    @property
    def target(self) -> str:
        """What a point's distance is from, in words."""
        if self.is_timed:
            return "where the chord is at its time"
        if self.start == self.end:
            return "the one place where the chord's ends lie"
        return self.teller.line_or("the chord")

    def rule(self, what: str, distance: float, failed: str) -> None:
        """A question's rule: accept, unless `what` is over ζ away."""
        far = f"{what} is over {{}} from {self.target}" + (f", {_CURVE}" if self._allowed else "")
        clause = self.teller.if_over(failed, far, distance, self.teller.zeta)
        self.frame.rule = [clause, Clause("accept")]

    def worst(self) -> float:
        """The distance of the furthest point between the ends."""
        return self.worst_point()[1]

    def worst_point(self) -> tuple[int, float]:
        """That point too."""
        inner = np.arange(self.first + 1, self.last)
        here = self.teller.result.input_xy[inner] @ [1, 1j]
        local = (here - self.start) / self.direction
        is_capped = self.teller.to_segment or self.start == self.end
        along = local.real.clip(0, abs(self.end - self.start)) if is_capped else local.real
        gaps = np.abs(here - self._at_times(inner) if self.is_timed else local - along)
        return int(inner[gaps.argmax()]), float(gaps.max())

    def target_of(self, point: int) -> complex:
        """Where an input point's distance is measured to."""
        return complex(self._at_times(point)) if self.is_timed else self.foot(self.teller.at(point))

    def foot(self, place: complex) -> complex:
        """Where a distance in space is measured to."""
        return nearest(place, self.start, self.end, self.teller.to_segment)

    def is_beyond(self, place: complex) -> bool:
        """Whether a distance is measured to the line where the chord itself does not reach."""
        return self.foot(place) != nearest(place, self.start, self.end, True)

    def furthest(self, places: Iterable[complex]) -> complex:
        """Which of some places a recorded distance belongs to."""
        return max(places, key=lambda place: abs(place - self.foot(place)))

    def check(
        self, mark: str, place: complex, distance: float, passed: bool, name: str, point: int = 0
    ) -> None:
        """A recorded distance, from a place that is marked as a "worst" point or a "corner".

        Measured in time, the place is that of an input `point`.
        """
        frame, outcome = self.frame, "pass" if passed else "fail"
        foot = complex(self._at_times(point)) if self.is_timed else self.foot(place)
        if place != foot:
            self.outwards = unit(place - foot)
        if self.is_beyond(place):
            frame.draw("trial-line", nearest(foot, self.start, self.end, True), foot)
        frame.draw(f"check-{outcome}", place, foot)
        if self._allowed:
            name += f" {self.teller.length(self._allowed[1])} + curve ="
        text = f"{name} {self.teller.working(distance, self.teller.zeta, passed)}".strip()
        if mark:
            frame.draw(f"{mark}-{outcome}", place)
            frame.label(f"check-{outcome}", text, place, self.outwards)
        else:
            frame.label(f"check-{outcome}", text, (place + foot) / 2, self.direction)
        self.deciding += [place, foot]
        frame.needed.append(foot)

    def name_ends(self, word: str) -> None:
        """For an algorithm that reads in order: Pₛ, the point being read, and any break."""
        frame, teller = self.frame, self.teller
        if abs(self.end - self.start) > _LONGEST_WHOLE * teller.zeta and self.deciding:
            frame.needed = self.deciding
        seen_from = self.deciding[-1] if self.deciding else (self.start + self.end) / 2
        mark_current(frame, word, self.end, self.direction - self.outwards / 2, seen_from)
        if frame.verdict == "break":
            end = teller.at(self.last - 1)
            frame.draw("ended", self.start, end)
            frame.draw("start", end)
            frame.label("anchor", f"segment ends at P{self.last - 1}", end, self.outwards)
        name_start(teller, frame, f"Pₛ = P{self.first}", self.start, -self.direction, seen_from)


def mark_current(frame: Frame, word: str, at: complex, side: complex, seen_from: complex) -> None:
    """The point being read, and its verdict in a word. Its label comes before all others."""
    text = f"P{frame.point}?" if frame.verdict == "question" else f"P{frame.point} {word}"
    frame.draw(f"current-{frame.verdict}", at)
    frame.labels.insert(0, Label(f"point-{frame.verdict}", text, at, side, text, seen_from))


def name_start(
    teller: Storyteller, frame: Frame, name: str, at: complex, side: complex, seen_from: complex
) -> None:
    """Label the segment's start, or if it is out of view say how far it is from the point read."""
    far_text = f"{name} is {teller.length(abs(teller.at(frame.point) - at))} from P{frame.point}"
    frame.labels.append(Label("anchor", name, at, side, far_text, seen_from))


def tell_start(teller: Storyteller, frame: Frame, plan: str) -> None:
    """The first point of a one-pass algorithm."""
    here = teller.at(frame.point)
    frame.title, frame.lines = f"P{frame.point} is the start", ["start"]
    frame.sentence = f"The first segment starts at P{frame.point}. {plan}"
    frame.needed, frame.segment = [here], [here]
    frame.draw("current-start", here)
    frame.label("anchor", f"Pₛ = P{frame.point}", here)


def ask_chord(chord: Chord, question: str) -> None:
    """Ask whether the point being read will do as the segment's end."""
    frame = chord.frame
    frame.title, frame.sentence = f"Can the segment reach P{frame.point}?", question
    frame.answers = ["accept", "break"]
    chord.name_ends("")


def extent(teller: Storyteller, first: int, last: int) -> list[complex]:
    """The outermost points of a stretch of the track; of a very long one, those of a sample."""
    x, y = teller.result.input_xy[first : last + 1 : (last - first) // 20_000 + 1].T
    return [complex(x[i], y[i]) for i in (x.argmin(), x.argmax(), y.argmin(), y.argmax())]
