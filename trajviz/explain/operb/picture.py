"""Draws OPERB's look at one point: zones, L, the corridor and the distance check."""

import cmath
import math

from trajviz.algorithms.base import Verdict
from trajviz.algorithms.operb.fitting import Failure
from trajviz.explain.scene import Frame, Label, arc, draw_band, nearest, outline, unit
from trajviz.explain.storyteller import Step, Storyteller

WHOLE_RINGS = 9  # Up to this zone, rings go all the way round.
_RINGS_EACH_WAY = 3
_RING_REACH = 2.4  # How far an arc runs each way, in ζ.


def zone_at(radius: float, zeta: float) -> int:
    """The number of the ring that a distance from P_s falls in."""
    return math.ceil(2 * radius / zeta - 0.5)


def restarts(step: Step) -> bool:
    """Whether a step finishes its segment, and opens the next."""
    return step.verdict == Verdict.RELEASE or (step.verdict == Verdict.BREAK and not step.absorbs)


def is_anomalous(step: Step) -> bool:
    """Whether the segment that a step finishes is held back for a patch."""
    return restarts(step) and step.held == 1 and step.covered == 1


def finished_role(teller: Storyteller) -> str:
    """How to draw a segment that has just ended. Only OPERB-A holds it back."""
    return "held" if teller.result.algorithm.patches else "ended"


class Picture:
    """The drawing of one step."""

    def __init__(self, teller: Storyteller, step: Step, frame: Frame) -> None:
        self.teller, self.step, self.frame, self.zeta = teller, step, frame, teller.zeta
        self.here = teller.at(step.point)
        self.start, self.end = teller.at(step.start_point), teller.at(step.end_point)
        self.direction = complex(step.ux, step.uy) if step.zone else unit(self.here - self.start)
        self.local = (self.here - self.start) / self.direction  # Along L, and to its left.
        self.outwards = self.direction * (1j if self.local.imag >= 0 else -1j)
        frame.needed = [self.here]
        frame.segment = [self.start, self.end, self.here]

    def fitting(self) -> None:
        """A point judged against L."""
        step = self.step
        self._current()
        if step.zone:
            self._corridor(shaded=step.failure != Failure.CHORD)
        if step.failure == Failure.CHORD:
            self._chord_check()
        elif step.failure == Failure.BEHIND:
            radius = abs(self.here - self.start)
            self._check(self.start, self.teller.working(radius, self.zeta, False), False)
        elif step.zone:
            passed = step.failure != Failure.CORRIDOR
            foot = self.start + self.direction * self.local.real
            self._check(foot, self.teller.working(abs(step.offset), step.limit, passed), passed)
        self._anchors(ended=step.verdict == Verdict.BREAK)
        self._arrows()
        self._zones()

    def absorbing(self) -> None:
        """A point measured against a segment that has ended."""
        self._current()
        self._chord_check()
        self._anchors(ended=True)

    def undecided(self, *, ended: bool) -> None:
        """The same look just before it is taken: nothing here depends on the verdict."""
        frame, step = self.frame, self.step
        frame.draw("current-question", self.here)
        frame.label("point-question", f"P{step.point}?", self.here, self.outwards)
        self._anchors(ended=ended)
        if ended:
            capped = self.teller.to_segment
            draw_band(frame, "absorb-band", self.start, self.end, self.here, self.zeta, capped)
            return
        if step.zone:
            self._corridor(shaded=True)
            tip = self.start + self.direction * step.zone * self.zeta / 2
            frame.draw("fit", self.start, tip)
            frame.label("fit", "L", tip, -self.outwards)
            frame.needed.append(self.start + self.direction * self.local.real)
        self._zones()

    def _current(self) -> None:
        frame, word = self.frame, self.frame.verdict
        frame.draw(f"current-{word}", self.here)
        if word == "start":
            return
        word = {"break": "breaks", "release": "not absorbed"}.get(word, word)
        side = self.outwards + 0.4 * self.direction
        frame.label(f"point-{frame.verdict}", f"P{self.step.point} {word}", self.here, side)

    def _check(self, foot: complex, working: str, passed: bool) -> None:
        role = "check-pass" if passed else "check-fail"
        self.frame.draw(role, self.here, foot)
        self.frame.label(role, working, (self.here + foot) / 2, self.direction)
        self.frame.needed.append(foot)

    def _chord_check(self) -> None:
        frame, step, to_segment = self.frame, self.step, self.teller.to_segment
        foot = nearest(self.here, self.start, self.end, to_segment)
        draw_band(frame, "absorb-band", self.start, self.end, self.here, self.zeta, to_segment)
        frame.draw("chord-line", nearest(foot, self.start, self.end, True), foot)
        passed = step.failure != Failure.CHORD
        self._check(foot, self.teller.working(step.chord_distance, self.zeta, passed), passed)

    def _corridor(self, *, shaded: bool) -> None:
        """The room that the check allows round L as it stood. Behind P_s the sides change over."""
        step, frame, zeta = self.step, self.frame, self.zeta
        ahead = max(self.local.real, step.zone * zeta / 2) + 1.5 * zeta
        behind = 1.5 * zeta - self.local.real
        for way, far in ((1, ahead), (-1, behind))[: 1 + (self.local.real < 0)]:
            left, right = 1j * way * step.left_limit, -1j * way * step.right_limit
            corners = [left, way * far + left, way * far + right, right]
            if shaded:
                frame.draw("corridor", *(self.start + self.direction * c for c in corners))
            frame.draw("fit-line", self.start, self.start + self.direction * way * far)

    def _anchors(self, *, ended: bool) -> None:
        """P_s, P_e and the chord between them."""
        step, frame, inwards = self.step, self.frame, -self.outwards
        moves_on = frame.verdict == "active"
        end, number = (self.here, step.point) if moves_on else (self.end, step.end_point)
        along = unit(end - self.start)
        if number != step.start_point:
            role = finished_role(self.teller) if ended else "chord"
            waits = frame.verdict != "question" and is_anomalous(step)
            frame.draw("anomalous" if waits else role, self.start, end)
            frame.draw("start" if ended else "end", end)
            text = f"segment ends at P{number}" if ended else f"Pₑ = P{number}"
            far_text = f"{text}, {self.teller.length(abs(self.here - end))} away"
            frame.labels.append(Label("anchor", text, end, inwards, far_text, self.here))
        if step.end_point != step.start_point:
            frame.wanted.append(self.end)
        frame.draw("start", self.start)
        near = self.end if step.zone else self.here
        text = f"Pₛ = P{step.start_point}"
        far_text = f"{text} is {self.teller.length(abs(self.here - self.start))} from P{step.point}"
        frame.labels.append(Label("anchor", text, self.start, inwards - along, far_text, near))
        back = abs(near - self.start)
        back = back if back <= 5 * self.zeta else 2.5 * self.zeta
        frame.wanted += [
            near + unit(self.start - near) * back,
            self.here + self.direction * self.zeta / 2,
        ]

    def _arrows(self) -> None:
        step, frame, half = self.step, self.frame, self.zeta / 2
        before = self.start + self.direction * step.zone * half
        tip = self.start + complex(step.new_ux, step.new_uy) * step.new_zone * half
        if step.new_zone:
            frame.wanted.append(tip)
            if step.verdict == Verdict.ACTIVE and step.zone:
                frame.draw("fit-before", self.start, before)
            frame.draw("fit", self.start, tip)
            on_shaft = tip - unit(tip - self.start) * min(2 * self.zeta, abs(tip - self.start) / 2)
            frame.label("fit", "L", on_shaft, -self.outwards)
            if step.verdict == Verdict.ACTIVE and step.zone:
                frame.label("fit-before", "L before", before, self.outwards - self.direction)

    def _zones(self) -> None:
        frame, start, half = self.frame, self.start, self.zeta / 2
        radius = abs(self.here - start)
        zone = zone_at(radius, self.zeta)
        heading = cmath.phase(self.here - start if radius else self.direction)
        whole = zone <= WHOLE_RINGS
        spread = math.pi if whole else _RING_REACH * self.zeta / radius

        def ring(edge: float) -> list[complex]:
            return arc(start, max(edge, 0) * half, heading - spread, heading + spread)

        frame.curve("zone", outline(ring(zone + 0.5), ring(zone - 0.5)[::-1]))
        first = 0 if whole else zone - _RINGS_EACH_WAY - 1
        last = max(zone + _RINGS_EACH_WAY - whole, 3)
        for number in range(first, last + 1):
            frame.curve("ring", ring(number + 0.5))

        # The circle that parts inactive from active passes just beyond L's tip.
        side = 1 if self.local.imag >= 0 else -1
        limit = self.step.active_radius
        if whole and limit <= (last + 1) * half:
            middle, sweep = heading, math.pi
        else:
            middle = cmath.phase(self.direction * (1 if self.local.real >= 0 else -1))
            sweep = min(_RING_REACH * self.zeta / limit, math.pi)
        frame.curve("threshold", arc(start, limit, middle - sweep, middle + sweep))
        angle = middle + side * min(0.9 * sweep, 1.3)
        text = "active beyond this ring"
        frame.label(
            "threshold", text, start + cmath.rect(limit, angle), cmath.rect(1, angle + side)
        )

        angle = heading - side * (1.0 if whole else 0.85 * spread)
        for number in sorted(range(first + 1, last + 1), key=lambda n: abs(n - zone)):
            role = "zone" if number == zone else "ring"
            frame.label(role, f"Z{number}", start + cmath.rect(number * half, angle), 0)
