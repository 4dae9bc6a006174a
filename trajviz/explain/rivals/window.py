"""Explains the opening window, and BQS, which reaches the same verdicts with fewer scans."""

import math

import numpy as np

from trajviz.algorithms import bqs
from trajviz.algorithms.base import Records, Verdict
from trajviz.algorithms.quadrants import QUADRANTS
from trajviz.explain import glossary
from trajviz.explain.rivals import quadrants
from trajviz.explain.rivals.chords import Chord, ask_chord, extent
from trajviz.explain.rivals.quadrants import Quadrants
from trajviz.explain.scene import Frame, fork, must, tally
from trajviz.explain.storyteller import CodeLine, Step, Storyteller
from trajviz.model.result import Recording
from trajviz.plural import count


class WindowStory(Storyteller):
    """The frames of OPW and BQS."""

    gauge_title = "The distance that decides each chord, against ζ"
    read_role = "dropped"

    def __init__(self, trace: Recording) -> None:
        super().__init__(trace)
        self.bounded = self.result.algorithm.name == "bqs"
        self._replayed: tuple[int, int, Records] = (-1, 0, None)  # (start, stop, quadrants)

    def code(self) -> list[CodeLine]:
        chord = self.line_or("the chord") + (" at its time" if self.is_timed else "")
        lines = [
            (True, "start", 0, "for each point P after the start Pₛ, try the chord PₛP:"),
            (self.bounded, "upper", 1, "if the upper bound is within ζ: accept P"),
            (self.bounded, "lower", 1, "else if the lower bound is over ζ: break"),
            (True, "scan", 1, "else scan the window:" if self.bounded else "scan the window:"),
            (True, "stray", 2, f"if a point is over ζ from {chord}: break"),
            (True, "accept", 2, "if none is: accept P"),
            (True, "break", 1, "on a break, cut at the point before P; Pₛ ← it"),
            (not self.bounded, "grow", 1, "P joins the window"),
            (
                self.bounded,
                "grow",
                1,
                "P joins the window, and widens its quadrant's box and bounding lines",
            ),
            (True, "end", 0, "at the end, output the rest"),
        ]
        return [CodeLine(*line) for shown, *line in lines if shown]  # type: ignore[arg-type]

    def layers(self) -> list[str]:
        boxes = [*(quadrants.LAYERS if self.bounded else ()), *(["ties"] if self.is_timed else [])]
        return ["dropped", "examined", "track", "trial", "band", *boxes, "check", "output"]

    def terms(self) -> list[glossary.Term]:
        bounds = [*glossary.QUADRANTS, glossary.LOWER_BOUND] if self.bounded else []
        return [*glossary.ONE_WAY, glossary.CHORD, *glossary.WINDOW, *bounds]

    def opening_step(self) -> int:
        """A scan that passes, of a window that is well filled but short enough to show ζ."""
        steps, points = self.trace.steps[:5000], self.result.input_xy
        length = np.hypot(*(points[steps["point"]] - points[steps["start_point"]]).T) / self.zeta
        score = np.minimum(steps["point"] - steps["start_point"], 7) / 2 + 2 * (length < 12)
        score += steps["distance"] > 0.6 * self.zeta
        return self._best_of(score * (steps["verdict"] == Verdict.ACCEPT))

    def tell(self, step: Step, frame: Frame) -> None:
        chord, system = self._draw(step, frame)
        name, fits = f"P{step.point}", step.verdict == Verdict.ACCEPT
        inner = step.point - step.start_point - 1
        frame.title = f"{name} is accepted" if fits else f"{name} breaks the segment"
        frame.lines = ["start", "grow", *([] if fits else ["break"])]
        if not inner:
            frame.sentence = (
                f"The first segment starts at P{step.start_point}. No point lies between it and "
                f"{name}, so the window is empty and the chord will do."
            )
        else:
            reasons = [self._tell_bounds(step, chord, system)] if system else []
            if step.scanned:
                reasons.append(self._tell_scan(step, chord, inner, fits))
            if not fits:
                reasons.append(f"The segment ends at P{step.point - 1}.")
            frame.sentence = " ".join(reasons)
            frame.checks.append(tally("Window points scanned", f"{step.scanned:,} of {inner:,}"))
        chord.name_ends("accepted" if fits else "breaks")
        if system:
            system.name_parts(chord)
            if fits:
                system.draw_growth(chord)

    def pose(self, step: Step, frame: Frame) -> None:
        if step.point > step.start_point + 1:
            frame.right = [Verdict(step.verdict).name.lower()]
            question = "The blue points are the window. Are they all inside the band?"
            chord, _ = self._draw(step, frame)
            if chord.is_timed:
                question = (
                    "Each blue point is tied to where the chord is at its time. Is the tie "
                    "that ends at the circle's centre inside the circle?"
                )
            # A scan's own figure has the allowance for a plane's stretch in it.
            chord.rule("the furthest", np.fmax(chord.worst(), step.distance), "break")
            ask_chord(chord, question)

    def _draw(self, step: Step, frame: Frame) -> tuple[Chord, Quadrants | None]:
        frame.span = step.start_point, step.point
        chord = Chord(self, frame, *frame.span)
        if not self.bounded:
            chord.allow(step.worst_point, step.distance)
            chord.draw(extent(self, *frame.span))
            return chord, None
        system = Quadrants(self._quadrants(*frame.span).tolist()[0], chord.start)
        system.draw(chord)
        return chord, system

    def _quadrants(self, start: int, stop: int) -> Records:
        """The quadrants as a step found them. The next step's are only one point more work."""
        last_start, first, systems = self._replayed
        if last_start != start or first > stop:
            first, systems = start + 1, np.zeros(1, QUADRANTS)
        systems = systems.copy()
        bqs.replay(systems, self.result.input_xy, start, first, stop, self.zeta)
        self._replayed = start, stop, systems
        return systems

    def _tell_bounds(self, step: Step, chord: Chord, system: Quadrants) -> str:
        frame, zeta = chord.frame, self.zeta
        upper, limit = self.against(step.upper_bound, zeta)
        is_low = math.isnan(step.lower_bound)  # The upper bound settled it.
        working = self.working(step.upper_bound, zeta, step.upper_bound <= zeta)
        (frame.lines if is_low else frame.tested).append("upper")
        if is_low:
            frame.checks, frame.gauge = (
                [must("Upper bound within ζ?", working, True)],
                (step.upper_bound, zeta),
            )
            if not system.stored:
                return f"The whole window is within ζ of P{step.start_point}, so any chord will do."
            chord.check(
                "corner", chord.furthest(system.significant), step.upper_bound, True, "upper bound"
            )
            return (
                f"The furthest significant point is {upper} from {chord.target}, within "
                f"ζ = {limit}. No point in the window can be further, so there is no need to scan."
            )
        lower = self.against(step.lower_bound, zeta)[0]
        (frame.tested if step.scanned else frame.lines).append("lower")
        frame.checks = [fork("Upper bound within ζ?", working, step.upper_bound <= zeta)]
        working = self.working(step.lower_bound, zeta, bool(step.scanned))
        if step.scanned:
            frame.checks.append(fork("Lower bound within ζ?", working, True))
            return f"The bounds, {lower} and {upper}, leave it open, so BQS has to scan."
        frame.checks.append(must("Lower bound within ζ?", working, False))
        frame.gauge = step.lower_bound, zeta
        real = chord.furthest(system.significant if system.is_exact else system.outermost)
        chord.check("worst", real, step.lower_bound, False, "lower bound")
        return (
            f"The lower bound shows a real point {lower} from {chord.target}, over ζ = {limit}, so "
            f"there is no need to scan."
        )

    def _tell_scan(self, step: Step, chord: Chord, inner: int, fits: bool) -> str:
        frame, worst = chord.frame, f"P{step.worst_point}"
        distance, limit = chord.words(step.distance), self.against(step.distance, self.zeta)[1]
        working = self.working(step.distance, self.zeta, fits)
        frame.lines += ["scan", "accept" if fits else "stray"]
        frame.tested += ["stray"] if fits else []
        frame.gauge = step.distance, self.zeta
        frame.checks.append(must("Every point within ζ?", working, fits))
        chord.check(
            "worst", self.at(step.worst_point), step.distance, fits, f"{worst}:", step.worst_point
        )
        if not fits:
            return f"The scan stops at {worst}, {distance}, over ζ = {limit}."
        if inner == 1:
            return f"The window holds just {worst}, {distance}, within ζ = {limit}."
        why = "All" if self.bounded else "The chord has moved, so all"
        return (
            f"{why} {count(inner, 'point')} in the window are measured. "
            f"The furthest, {worst}, is {distance}, within ζ = {limit}."
        )
