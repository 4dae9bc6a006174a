"""Poses a step of OPERB as a question: what the algorithm knew, and nothing of what it decided."""

import math

from trajviz.algorithms.base import Verdict
from trajviz.algorithms.operb.fitting import Failure
from trajviz.explain.operb.patch import corner_texts, shortfall
from trajviz.explain.operb.picture import Picture
from trajviz.explain.scene import Clause, Frame, Label, nearest, unit
from trajviz.explain.storyteller import Step, Storyteller


def pose_look(teller: Storyteller, step: Step, frame: Frame) -> None:
    """A point about to be judged against L, or against a segment that has ended."""
    if step.failure in (Failure.SECTOR, Failure.FULL):
        return  # Nothing on show could tell a reader.
    name, picture = f"P{step.point}", Picture(teller, step, frame)
    here, start, zeta = picture.here, picture.start, teller.zeta
    frame.title, frame.answers = f"What becomes of {name}?", ["inactive", "active", "break"]
    frame.right = [Verdict(step.verdict).name.lower().replace("release", "break")]
    off_chord = abs(here - nearest(here, start, picture.end, teller.to_segment))
    beyond = teller.if_over(
        "active", "it is over {} from Pₛ", abs(here - start), step.active_radius
    )
    ended = step.verdict in (Verdict.ABSORBED, Verdict.RELEASE)
    if ended:
        frame.answers = ["absorbed", "break"]
        frame.sentence = (
            f"The segment has ended at P{step.end_point}, but still absorbs points in the pink "
            f"band. Is {name} inside it?"
        )
        far = f"it is over {{}} from {teller.line_or('the segment')}"
        frame.rule = [teller.if_over("break", far, off_chord, zeta), Clause("absorbed")]
    elif step.zone:
        frame.sentence = (
            f"Is {name} inside the blue corridor round L? And is it beyond the dashed ring, "
            f"where L's zone ends?"
        )
        behind = teller.if_over("break", "it is over {} behind Pₛ", abs(here - start), zeta)
        far = f"it is over {{}} from {teller.line_or('PₛPₑ')}"
        frame.rule = [
            teller.if_over("break", "it is over {} from L's line", abs(step.offset), step.limit),
            *([behind] if teller.to_segment and picture.local.real < 0 else []),
            beyond,
            teller.if_over("break", far, off_chord, zeta),
            Clause("inactive"),
        ]
    else:
        frame.sentence = (
            f"The segment from P{step.start_point} has no L yet, and so no corridor. Is {name} "
            f"beyond the dashed ring?"
        )
        frame.rule = [beyond, Clause("inactive")]
    picture.undecided(ended=ended)


def _patch_rule(teller: Storyteller, step: Step, length: float) -> list[Clause]:
    """`length` is that of AB."""
    if math.isnan(step.reach):
        return [Clause("no patch", "they are parallel, or all but", "they are"), Clause("patch")]

    def at_fault(what: str, by: float, limit: float) -> Clause:
        if not limit:
            some = teller.against(abs(by), 0)[0]
            return Clause("no patch", f"they cross {what}", f"by {some}" if by > 0 else "no")
        clause = teller.if_over("no patch", f"they cross over {{}} {what}", max(by, 0), limit)
        return clause if by > 0 else clause._replace(figure="no")

    slack = 0 if teller.to_segment else min(teller.zeta / 2, length)
    corner, gamma = corner_texts(teller, step)
    rule = [
        at_fault("short of B", shortfall(teller, step), slack),
        at_fault("past C", -step.lead, 0),
        Clause("no patch", f"the corner is under {gamma}", corner),
    ]
    if (limit := teller.result.settings.patch_limit) < math.inf:
        far = "they cross over {} from the track"
        rule.append(teller.if_over("no patch", far, step.stray, limit))
    return [*rule, Clause("patch")]


def pose_patch(teller: Storyteller, step: Step, frame: Frame) -> None:
    """The three segments round an anomalous one, with the outer two extended."""
    a = teller.vertex(step.emitted - 1)
    b, c, d = map(teller.at, (step.held_point, step.anomalous_point, step.end_point))
    into, out_of = unit(b - a), unit(d - c)
    size = max(abs(c - b), 1.5 * teller.zeta)
    frame.title = "Can one corner replace B and C?"
    frame.answers = ["patch", "no patch"]
    frame.right = ["patch" if step.verdict == Verdict.PATCH else "no patch"]
    frame.sentence = (
        "The segment from B to C is anomalous. Extend the lines AB and CD: where do they cross, "
        "and how sharp a corner do they make?"
    )
    frame.rule = _patch_rule(teller, step, abs(b - a))
    frame.draw("held", c, d)
    frame.draw("extension", b, b + into * 2 * size)
    frame.draw("extension", c, c - out_of * 2 * size)
    frame.segment = [a, b, c, d]
    frame.needed = [b, c, b - into * min(abs(b - a), size), c + out_of * min(abs(d - c), size)]
    frame.wanted = [b + into * size, c - out_of * size]
    for name, at, near in (("B", b, b), ("C", c, c), ("A", a, b), ("D", d, c)):
        frame.draw("start", at)
        frame.labels.append(Label("corner", name, at, unit(into - out_of), f"to {name}", near))
