"""Explains OPERB and OPERB-A, step by step."""

import cmath

import numpy as np

from trajviz.algorithms.base import Verdict
from trajviz.algorithms.operb.fitting import MOST_POINTS, Failure
from trajviz.explain import glossary
from trajviz.explain.operb.patch import tell_patch, whose_between
from trajviz.explain.operb.picture import WHOLE_RINGS, Picture, is_anomalous, restarts
from trajviz.explain.operb.question import pose_look, pose_patch
from trajviz.explain.scene import Check, Frame, fork, must
from trajviz.explain.storyteller import SMALL_TRACK, CodeLine, Step, Storyteller
from trajviz.explain.wording import degrees
from trajviz.model.result import Recording

_PATCHES = (Verdict.PATCH, Verdict.NO_PATCH)


class OperbStory(Storyteller):
    """The frames of OPERB, OPERB-A and their raw forms."""

    gauge_title = "Each point's distance, against its limit"
    has_regions = True

    def __init__(self, trace: Recording) -> None:
        super().__init__(trace)
        heeded = self.result.algorithm.options
        self.patching = self.result.algorithm.patches
        if self.patching:
            self.jumps = {**self.jumps, "patch": _PATCHES}
        self.absorbs = "optimizations" in heeded and 5 in self.result.settings.optimizations
        self.shares = "optimizations" in heeded and 2 in self.result.settings.optimizations
        self._chord = "PₛPₑ" if self.to_segment else "the line PₛPₑ"

    def code(self) -> list[CodeLine]:
        guarded = bool((self.trace.steps["failure"] == Failure.SECTOR).any())  # It is rare.
        it = "it" if self.to_segment else "its line"
        lines = [
            (True, "start", 0, "for each point P after the start Pₛ:"),
            (True, "aim", 1, "if there is no L yet: wait for a P far enough out, and aim L at it"),
            (True, "corridor", 1, "if P is outside L's corridor: break"),
            (self.to_segment, "behind", 1, "if P is over ζ behind Pₛ: break"),
            (True, "active", 1, "if P is past L's zone, active: move L; Pₑ ← P"),
            (guarded, "guard", 2, "unless PₛP would miss an earlier point: break"),
            (True, "inactive", 1, "else it is inactive: L stays, but"),
            (True, "chord", 2, f"if P is over ζ from {self._chord}: break"),
            (True, "break", 0, "on a break, the segment is Pₛ→Pₑ:"),
            (self.absorbs, "absorb", 1, f"absorb points while within ζ of {it}"),
            (self.patching, "cross", 1, "after an anomalous one, try a corner G:"),
            (self.patching, "patch", 2, "if G fits, it replaces that segment"),
            (self.patching, "refuse", 2, "else keep that segment"),
            (self.patching, "restart", 1, "hold it back; Pₛ ← Pₑ; read P again"),
            (not self.patching, "restart", 1, "output it; Pₛ ← Pₑ; read P again"),
            (True, "end", 0, "at the end, output the rest"),
        ]  # fmt: skip
        return [CodeLine(*line) for shown, *line in lines if shown]  # type: ignore[arg-type]

    def layers(self) -> list[str]:
        return [
            *("active", "inactive", *(["absorbed"] if self.absorbs else []), "track"),
            *("fit", "chord", "zones", "corridor", "reach", "check", "output"),
            *(["held", "anomalous", "patch", "gamma"] if self.patching else []),
        ]

    def terms(self) -> list[glossary.Term]:
        return [*glossary.COMMON, *glossary.OPERB, *(glossary.PATCHING if self.patching else ())]

    def opening_step(self) -> int:
        """An active point, clearly off a short L, with a patch soon to come."""
        steps = self.trace.steps[:5000]
        if len(self.result.input_xy) <= SMALL_TRACK:
            return 0
        patches = np.append(np.flatnonzero(steps["verdict"] == Verdict.PATCH), 10**9)
        numbers = np.arange(len(steps))
        wait = patches[np.searchsorted(patches, numbers)] - numbers
        off = np.nan_to_num(np.abs(steps["offset"]) / self.zeta)
        score = np.minimum(off / 0.3, 1) * 3 + 2.0 * (wait <= 6) + (steps["zone"] >= 4)
        score += 2.0 * (steps["new_zone"] <= WHOLE_RINGS)
        score *= (steps["verdict"] == Verdict.ACTIVE) & (steps["zone"] > 0)
        return int(np.argmax(score))

    def tell(self, step: Step, frame: Frame) -> None:
        self._draw_held(step, frame, decided=True)
        if step.verdict in _PATCHES:
            tell_patch(self, step, frame)
        elif step.verdict in (Verdict.ABSORBED, Verdict.RELEASE):
            self._tell_absorbing(step, frame)
            Picture(self, step, frame).absorbing()
        else:
            if step.verdict == Verdict.START:
                self._tell_start(step, frame)
            elif step.verdict == Verdict.BREAK:
                self._tell_break(step, frame)
            elif step.zone:
                self._tell_fitted(step, frame)
            else:
                self._tell_aiming(step, frame)
            Picture(self, step, frame).fitting()

    def pose(self, step: Step, frame: Frame) -> None:
        self._draw_held(step, frame, decided=False)
        if step.verdict in _PATCHES:
            pose_patch(self, step, frame)
        else:
            pose_look(self, step, frame)

    def _draw_held(self, step: Step, frame: Frame, *, decided: bool) -> None:
        """The finished segments that were not yet output, as they stand after the step."""
        lets_go = step.verdict == Verdict.NO_PATCH or (
            step.held == 1 and restarts(step) and not is_anomalous(step)
        )
        if step.held > 0:
            role = "ended" if decided and lets_go else "held"
            frame.draw(role, self.vertex(step.emitted - 1), self.at(step.held_point))
        if step.held > 1:
            frame.draw("anomalous", self.at(step.held_point), self.at(step.anomalous_point))

    def _radius(self, step: Step) -> float:
        return abs(self.at(step.point) - self.at(step.start_point))

    def _zone_check(self, step: Step, question: str, beyond: bool) -> Check:
        return fork(
            question, self.working(self._radius(step), step.active_radius, not beyond), beyond
        )

    def _corridor_check(self, step: Step) -> Check:
        inside = step.failure != Failure.CORRIDOR
        return must(
            "Inside L's corridor?", self.working(abs(step.offset), step.limit, inside), inside
        )

    def _chord_check(self, step: Step) -> Check:
        near = step.failure != Failure.CHORD
        working = self.working(step.chord_distance, self.zeta, near)
        return must(f"Within ζ of {self._chord}?", working, near)

    def _allowed(self, step: Step) -> str:
        """The corridor's limit, and why if it is not ζ/2."""
        limit = self.against(abs(step.offset), step.limit)[1]
        if not self.shares or step.limit == self.zeta / 2:
            return f"the {limit} allowed"
        used = self.length(self.zeta - step.limit) if step.limit < self.zeta else "none"
        return (
            f"the {limit} allowed (not ζ/2: L's two sides share ζ, and the other has used {used})"
        )

    def _fate(self, step: Step) -> str:
        """What comes of a point that a segment merely stands for."""
        if self.is_kept(step.point):
            return "It is kept all the same, since the output has to end on it."
        return "It is dropped."

    def _tell_start(self, step: Step, frame: Frame) -> None:
        frame.title, frame.lines = f"P{step.point} is the start", ["start"]
        frame.sentence = (
            f"The first segment starts at P{step.point}. Round it lie zones: rings "
            f"{self.length(self.zeta / 2)} wide, half of ζ. Each point is judged as it arrives. "
            f"Only one that breaks a segment is read again, as the first of the next."
        )

    def _tell_aiming(self, step: Step, frame: Frame) -> None:
        active, name = step.verdict == Verdict.ACTIVE, f"P{step.point}"
        radius, needed = self.against(self._radius(step), step.active_radius)
        frame.title, frame.lines = f"{name} is {frame.verdict}", ["aim"]
        frame.checks = [self._zone_check(step, "Far enough to aim L?", active)]
        if active:
            frame.sentence = (
                f"A new segment is open from P{step.start_point}. {name} is {radius} away, past "
                f"the {needed} needed, so the fitting line L aims at it and reaches zone "
                f"{step.new_zone:.0f}."
            )
        else:
            frame.sentence = (
                f"{name} is only {radius} from the segment's start, P{step.start_point}. That is "
                f"too close to show a direction, so L waits for a point more than {needed} out."
            )

    def _tell_fitted(self, step: Step, frame: Frame) -> None:
        active, name = step.verdict == Verdict.ACTIVE, f"P{step.point}"
        distance = self.against(abs(step.offset), step.limit)[0]
        frame.tested = ["corridor", *(["behind"] if self.to_segment else [])]
        frame.title, frame.gauge = f"{name} is {frame.verdict}", (abs(step.offset), step.limit)
        frame.checks = [
            self._corridor_check(step),
            self._zone_check(step, "Beyond L's zone?", active),
        ]
        fits = f"{name} is {distance} from the fitting line L, within {self._allowed(step)}"
        if active:
            turn = abs(cmath.phase(complex(step.new_ux, step.new_uy) / complex(step.ux, step.uy)))
            turning = f"turns {degrees(turn)} towards it" if turn else "keeps its direction"
            frame.lines = ["active"]
            frame.sentence = (
                f"{fits}. It reaches a new zone, so L grows from zone {step.zone:.0f} to "
                f"{step.new_zone:.0f} and {turning}."
            )
        else:
            frame.lines = ["inactive"]
            frame.tested += ["active", "chord"]
            frame.checks.append(self._chord_check(step))
            frame.sentence = (
                f"{fits}. It is inside the dashed ring, where L's zone ends, so L does not move. "
                f"{self._fate(step)}"
            )

    def _tell_break(self, step: Step, frame: Frame) -> None:
        name, ends = f"P{step.point}", f"so the segment ends at P{step.end_point}"
        frame.title, frame.gauge = f"{name} breaks the segment", (abs(step.offset), step.limit)
        frame.checks = [self._corridor_check(step)]
        frame.tested = ["corridor", *(["behind"] if self.to_segment else [])]
        if step.failure == Failure.CORRIDOR:
            distance = self.against(abs(step.offset), step.limit)[0]
            frame.lines, frame.tested = ["corridor"], []
            cause = f"{name} is {distance} from L, over {self._allowed(step)}"
        elif step.failure == Failure.CHORD:
            distance, limit = self.against(step.chord_distance, self.zeta)
            frame.lines, frame.gauge = ["inactive", "chord"], (step.chord_distance, self.zeta)
            frame.tested.append("active")
            frame.checks += [
                self._zone_check(step, "Beyond L's zone?", False),
                self._chord_check(step),
            ]
            cause = f"{name} is {distance} from {self.line_or('Pₛ→Pₑ')}, over ζ = {limit}"
        elif step.failure == Failure.BEHIND:
            radius = self._radius(step)
            frame.lines, frame.tested, frame.gauge = ["behind"], ["corridor"], (radius, self.zeta)
            working = self.working(radius, self.zeta, False)
            frame.checks.append(must("Behind Pₛ by at most ζ?", working, False))
            cause = f"{name} has doubled back {self.length(radius)} behind the start, more than ζ"
        elif step.failure == Failure.SECTOR:
            frame.lines = ["active", "guard"]
            frame.checks.append(must("Would PₛP keep every point within ζ?", "", False))
            cause = (
                f"{name} is inside the corridor, but a segment that ended on it would leave an "
                f"earlier point more than ζ away"
            )
        else:
            frame.checks.append(_FULL)
            cause = f"The paper's proof covers {MOST_POINTS:,} points a segment, and it is full"
        frame.lines.append("break")
        frame.sentence = f"{cause}, {ends}, its last active point."
        if self.absorbs and step.failure in (Failure.CORRIDOR, Failure.BEHIND, Failure.SECTOR):
            working = self.working(step.chord_distance, self.zeta, step.chord_distance <= self.zeta)
            question = f"To absorb: within ζ of {self._chord}?"
            frame.checks.append(fork(question, working, step.absorbs))
            (frame.lines if step.absorbs else frame.tested).append("absorb")
        if not step.absorbs:
            self._tell_restart(step, frame)

    def _tell_absorbing(self, step: Step, frame: Frame) -> None:
        name, absorbed = f"P{step.point}", step.verdict == Verdict.ABSORBED
        distance, limit = self.against(step.chord_distance, self.zeta)
        ended = self.line_or(f"P{step.start_point}→P{step.end_point}")
        frame.title = f"{name} is absorbed" if absorbed else f"{name} cannot be absorbed"
        (frame.lines if absorbed else frame.tested).append("absorb")
        frame.gauge = step.chord_distance, self.zeta
        frame.checks = [self._chord_check(step)]
        if absorbed:
            frame.sentence = (
                f"The segment has ended, but {name} is only {distance} from {ended}, within "
                f"ζ = {limit}. That segment can stand for it too. {self._fate(step)}"
            )
            return
        cause = f"{name} is {distance} from {ended}, over ζ = {limit}"
        if step.failure == Failure.FULL:
            frame.checks.append(_FULL)
            cause = f"The segment stands for {MOST_POINTS:,} points, the most it may"
        frame.sentence = (
            f"{cause}, so absorbing stops and a new segment starts at P{step.end_point}."
        )
        self._tell_restart(step, frame)

    def _tell_restart(self, step: Step, frame: Frame) -> None:
        frame.lines.append("restart")
        if is_anomalous(step):
            frame.sentence += (
                f" The finished one stands for P{step.end_point} alone: it is anomalous, and waits "
                f"for a patch.{whose_between(step.start_point, step.end_point, 'the one before')}"
            )


_FULL = must("Room for one more point?", f"{MOST_POINTS:,} held", False)
