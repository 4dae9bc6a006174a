"""Poses a step of OPERB as a question: what the algorithm knew, and nothing of what it decided."""

import math

from trajviz.algorithms.base import Verdict
from trajviz.explain.operb.picture import Picture
from trajviz.explain.scene import Frame, Label, unit
from trajviz.explain.storyteller import Step, Storyteller
from trajviz.explain.wording import degrees


def pose_look(teller: Storyteller, step: Step, frame: Frame, *, absorbs: bool) -> None:
    """A point about to be judged against L, or against a segment that has ended."""
    name = f"P{step.point}"
    frame.title = f"What becomes of {name}?"
    frame.answers = ["inactive", "active", "break", *["absorbed"] * absorbs]
    frame.right = [Verdict(step.verdict).name.lower().replace("release", "break")]
    ended = step.verdict in (Verdict.ABSORBED, Verdict.RELEASE)
    if step.verdict == Verdict.BREAK and step.absorbs:
        frame.right.append("absorbed")
    if ended:
        frame.answers = ["absorbed", "break"]
        frame.sentence = (
            f"The segment has ended at P{step.end_point}. It absorbs a point that is within "
            f"ζ = {teller.length(teller.zeta)} of it. Any other breaks away, into a new segment."
        )
    elif step.zone:
        frame.sentence = (
            f"Is {name} inside the blue corridor round L? And is it beyond the dashed ring, "
            f"where L's zone ends?"
        )
    else:
        frame.sentence = (
            f"The segment from P{step.start_point} has no L yet, and so no corridor. Is {name} "
            f"beyond the dashed ring?"
        )
    Picture(teller, step, frame).undecided(ended=ended)


def pose_patch(teller: Storyteller, step: Step, frame: Frame) -> None:
    """The three segments round an anomalous one, with the outer two extended."""
    a = teller.vertex(step.emitted - 1)
    b, c, d = map(teller.at, (step.held_point, step.anomalous_point, step.end_point))
    into, out_of = unit(b - a), unit(d - c)
    size = max(abs(c - b), 1.5 * teller.zeta)
    most = degrees(math.pi - teller.result.settings.gamma_m)
    frame.title = "Can one corner replace B and C?"
    frame.answers = ["patch", "no patch"]
    frame.right = ["patch" if step.verdict == Verdict.PATCH else "no patch"]
    frame.sentence = (
        f"The segment from B to C is anomalous. A patch needs AB and CD, extended, to cross "
        f"beyond B and before C, with a turn of at most {most}."
    )
    if (limit := teller.result.settings.max_patch) is not None:
        frame.sentence += f" They must cross within {teller.length(limit)} of the track."
    frame.draw("ended", c, d)
    frame.draw("extension", b, b + into * 2 * size)
    frame.draw("extension", c, c - out_of * 2 * size)
    frame.segment = [a, b, c, d]
    frame.needed = [b, c, b - into * min(abs(b - a), size), c + out_of * min(abs(d - c), size)]
    frame.wanted = [b + into * size, c - out_of * size]
    for name, at, near in (("B", b, b), ("C", c, c), ("A", a, b), ("D", d, c)):
        frame.draw("start", at)
        frame.labels.append(Label("corner", name, at, unit(into - out_of), f"to {name}", near))
