"""Explains FBQS, step by step."""

import numpy as np

from trajviz.algorithms.base import Verdict
from trajviz.algorithms.quadrants import EXACT_POINTS
from trajviz.explain import glossary
from trajviz.explain.rivals import quadrants
from trajviz.explain.rivals.chords import Chord, ask_chord, tell_start
from trajviz.explain.rivals.quadrants import Quadrants
from trajviz.explain.scene import Frame, fork, must, tally
from trajviz.explain.storyteller import CodeLine, Step, Storyteller
from trajviz.plural import count


class FbqsStory(Storyteller):
    """The frames of FBQS."""

    gauge_title = "Each chord's upper bound, against ζ"
    read_role = "dropped"

    def code(self) -> list[CodeLine]:
        chord = self.line_or("the chord PₛP")
        return [
            CodeLine("start", 0, "for each point P after the start Pₛ:"),
            CodeLine(
                "bound",
                1,
                f"upper bound ← the furthest significant point's distance from {chord}",
            ),
            CodeLine("break", 1, "if the upper bound is over ζ: break"),
            CodeLine(
                "restart", 2, "output Pₛ→the point before P; start afresh from there; read P again"
            ),
            CodeLine("accept", 1, "else accept P, and if it is over ζ from Pₛ:"),
            CodeLine("early", 2, "hold the first four such points as they are"),
            CodeLine(
                "store",
                2,
                "after that, only widen its quadrant's box and bounding lines to take it in",
            ),
            CodeLine("end", 0, "at the end, output the rest"),
        ]

    def layers(self) -> list[str]:
        return ["dropped", "track", "trial", "band", *quadrants.LAYERS, "check", "output"]

    def terms(self) -> list[glossary.Term]:
        return [*glossary.ONE_WAY, glossary.CHORD, *glossary.QUADRANTS]

    def opening_step(self) -> int:
        """An accepted point of a short segment whose boxes are tall enough to see into."""
        steps = self.trace.steps[:5000]
        system, points = steps["system"], self.result.input_xy
        heights = (system["box"][..., 3] - system["box"][..., 1]) * (
            system["significant_count"] > 0
        )
        length = np.hypot(*(points[steps["point"]] - points[steps["start_point"]]).T)
        score = 1 + heights.sum(axis=1) / np.maximum(length, 8 * self.zeta)
        boxed = (steps["verdict"] == Verdict.ACCEPT) & (system["stored"] > EXACT_POINTS)
        return self._best_of(score * boxed + (steps["upper_bound"] > 0))

    def tell(self, step: Step, frame: Frame) -> None:
        if step.verdict == Verdict.START:
            plan = (
                "Each point is tried as its end, as it arrives. The points passed are not "
                "kept: a few boxes round them stand in for them all."
            )
            tell_start(self, frame, plan)
            return
        chord, system = self._draw(step, frame)
        name, fits = f"P{step.point}", step.verdict == Verdict.ACCEPT
        frame.title = f"{name} is accepted" if fits else f"{name} breaks the segment"
        frame.gauge = step.upper_bound, self.zeta
        frame.lines = ["bound", "accept"] if fits else ["bound", "break", "restart"]
        frame.tested = ["break"] if fits else []
        working = self.working(step.upper_bound, self.zeta, fits)
        frame.checks = [must("Upper bound within ζ?", working, fits)]
        frame.sentence = self._reason(step, chord, system, fits)
        if system.stored:
            worst = chord.furthest(system.significant)
            bound = "" if system.is_exact else "upper bound"
            chord.check("corner", worst, step.upper_bound, fits, bound)
        if fits:
            self._tell_storing(step, chord, system)
        measured = (
            f"{len(system.significant)}, for {count(step.point - step.start_point - 1, 'point')}"
        )
        frame.checks.append(tally("Significant points measured", measured))
        chord.name_ends("accepted" if fits else "breaks")
        system.name_parts(chord)
        if fits:
            system.draw_growth(chord)

    def pose(self, step: Step, frame: Frame) -> None:
        chord, system = self._draw(step, frame)
        if system.stored:
            frame.right = [Verdict(step.verdict).name.lower()]
            question = (
                "FBQS sees only the significant points, the amber diamonds. Are they all inside "
                "the band?"
            )
            chord.rule("the furthest diamond", step.upper_bound, "break")
            ask_chord(chord, question)

    def _draw(self, step: Step, frame: Frame) -> tuple[Chord, Quadrants]:
        chord = Chord(self, frame, step.start_point, step.point)
        system = Quadrants(step.system, chord.start)
        system.draw(chord)
        return chord, system

    def _reason(self, step: Step, chord: Chord, system: Quadrants, fits: bool) -> str:
        bound, limit = self.against(step.upper_bound, self.zeta)
        start, name = f"P{step.start_point}", f"P{step.point}"
        ends = f"the segment ends at P{step.point - 1}"
        if step.point == step.start_point + 1:
            return f"A segment opens from {start}. No point lies between, so {name} will do."
        if not system.stored:
            return f"Every point since {start} is within ζ of it, so any chord will do."
        if system.is_exact:
            held = f"There is no box yet. The furthest of the {system.stored} points held is"
            held = "There is no box yet. The one point held is" if system.stored == 1 else held
            found = f"{held} {bound} from {chord.target}"
            return (
                f"{found}, within ζ = {limit}."
                if fits
                else f"{found}, over ζ = {limit}, so {ends}."
            )
        found = f"The furthest significant point is {bound} from {chord.target}"
        if fits:
            return (
                f"{found}, within ζ = {limit}. No point in the boxes can be further, so none "
                f"needs measuring."
            )
        return (
            f"{found}, over ζ = {limit}. A real point may be that far. FBQS has kept none to "
            f"check, so it plays safe: {ends}."
        )

    def _tell_storing(self, step: Step, chord: Chord, system: Quadrants) -> None:
        frame, name = chord.frame, f"P{step.point}"
        working = self.working(abs(chord.end - chord.start), self.zeta, not step.stores)
        frame.checks.append(fork("Over ζ from Pₛ?", working, step.stores))
        if not step.stores:
            frame.sentence += f" {name} is within ζ of the start, so it needs no box."
        elif system.stored < EXACT_POINTS:
            frame.lines.append("early")
            frame.sentence += f" {name} is held for the next test."
        else:
            frame.lines.append("store")
            frame.sentence += (
                f" With {name} there are five, so boxes now replace them."
                if system.is_exact
                else f" {name} then joins its quadrant's box."
            )
