"""Explains a patch attempt of OPERB-A."""

import cmath
import math

from trajviz.algorithms.base import Verdict
from trajviz.explain.scene import Frame, Label, arc, must, outline, unit
from trajviz.explain.storyteller import Step, Storyteller
from trajviz.explain.wording import degrees, metres

_FURTHEST_SHOWN = 6  # A refused G more than this many times |BC| away is left off the map.


def tell_patch(teller: Storyteller, step: Step, frame: Frame) -> None:
    """Fill in the frame of a patch, taken or refused."""
    taken = step.verdict == Verdict.PATCH
    frame.title = "A patch point cuts in" if taken else "The patch is refused"
    frame.lines, frame.tested = (
        ["cross", "patch" if taken else "refuse"],
        [] if taken else ["patch"],
    )
    _narrate(teller, step, frame)
    _draw(teller, step, frame)


def corner_texts(teller: Storyteller, step: Step) -> tuple[str, str]:
    """The angle inside the corner at G, and γm, the least that it may be."""
    corner, least = math.pi - step.turn, teller.result.settings.gamma_m
    return degrees(corner, least), degrees(least, corner)


def whose_between(first: int, last: int, owner: str) -> str:
    """A sentence on any points that lie along an anomalous segment."""
    if last - first < 2:
        return ""
    return f" {_names(first, last)} belong{'s' if last - first == 2 else ''} to {owner}."


def _names(first: int, last: int) -> str:
    return f"P{first + 1}" + (f" to P{last - 1}" if last - first > 2 else "")


def shortfall(teller: Storyteller, step: Step) -> float:
    """How far short of B the lines cross. It is negative if they cross beyond it."""
    a, b = teller.vertex(step.emitted - 1), teller.at(step.held_point)
    return ((b - complex(step.patch_x, step.patch_y)) / unit(b - a)).real


def outcome_of(teller: Storyteller, step: Step) -> str:
    """What came of trying a patch on BC, and why."""
    stay = "B and C stay"
    if not teller.is_kept(step.anomalous_point):
        stay = "B stays. The next patch replaces C"
    if math.isnan(step.reach):
        return f"Its neighbours are parallel, or all but, so {stay}."
    (corner, gamma), short = corner_texts(teller, step), shortfall(teller, step)
    if step.verdict == Verdict.PATCH:
        slack = f" G is {teller.length(short)} short of B, and ζ/2 is allowed." if short > 0 else ""
        return (
            f"Its neighbours, extended, meet at G in a corner of {corner}, so G replaces both B "
            f"and C and saves a segment.{slack}"
        )
    faults = {
        f"lies {metres(short, teller.zeta, 0)} short of B": step.reaches,
        f"lies {metres(abs(step.lead), teller.zeta, 0)} past C": step.leads,
        f"makes a corner of {corner}, sharper than γm = {gamma}": step.gentle,
    }
    if (limit := teller.result.settings.patch_limit) < math.inf:
        stray, furthest = teller.against(step.stray, limit)
        faults[f"lies {stray} from the track, over the {furthest} allowed"] = step.near
    reasons = " and ".join(fault for fault, met in faults.items() if not met)
    return f"But G, where its neighbours cross, {reasons}, so {stay}."


def _narrate(teller: Storyteller, step: Step, frame: Frame) -> None:
    b, c = f"P{step.held_point}", f"P{step.anomalous_point}"
    frame.sentence = (
        f"The segment from B = {b} to C = {c} is anomalous: it stands for no point but its end."
        f"{whose_between(step.held_point, step.anomalous_point, 'AB')} {outcome_of(teller, step)}"
    )
    if math.isnan(step.reach):
        frame.checks = [must("Do the lines AB and CD cross?", "parallel", False)]
        return
    reach, least = teller.against(step.reach, step.least_reach)
    lead, (corner, gamma) = metres(abs(step.lead), teller.zeta, 0), corner_texts(teller, step)
    frame.checks = [
        must(
            "AG at least AB?" if teller.to_segment else "AG at least AB − ζ/2?",
            f"{reach} {'≥' if step.reaches else '<'} {least}",
            step.reaches,
        ),
        must("G at or before C?", f"{lead} {'before' if step.leads else 'past'}", step.leads),
        must("Corner at least γm?", f"{corner} {'≥' if step.gentle else '<'} {gamma}", step.gentle),
    ]
    if (limit := teller.result.settings.patch_limit) < math.inf:
        working = teller.working(step.stray, limit, step.near)
        frame.checks.append(must("G near the track?", working, step.near))


def _draw(teller: Storyteller, step: Step, frame: Frame) -> None:
    a = teller.vertex(step.emitted - 1)
    b, c, d = map(teller.at, (step.held_point, step.anomalous_point, step.end_point))
    g, taken = complex(step.patch_x, step.patch_y), step.verdict == Verdict.PATCH
    into, out_of = unit(b - a), unit(d - c)
    size = max(abs(c - b), 1.5 * teller.zeta)
    shown = taken or abs(g - b) <= _FURTHEST_SHOWN * size
    outside = unit(into - out_of)  # Away from the inside of the corner.

    frame.draw("held", c, d)
    frame.segment = [a, b, c, d]
    frame.needed = [b, c, b - into * min(abs(b - a), size), c + out_of * min(abs(d - c), size)]
    frame.wanted = [end for end, near in ((a, b), (d, c)) if abs(end - near) < 2 * size]
    if shown:
        role = "patch" if taken else "no-patch"
        if taken:
            frame.draw("patched", a, g, d)
        frame.draw("extension", b if step.reach > 0 else a, g, g + into * 0.7 * size)
        frame.draw("extension", c, g)
        frame.draw(role, g)
        frame.label(role, "G" if taken else "G refused", g, outside)
        frame.needed.append(g + into * 0.5 * size)
    else:
        frame.draw("extension", b, b + into * 3 * size)
        frame.draw("extension", c, c - out_of * 3 * size)

    for name, at, along in (("B", b, into), ("C", c, out_of)):
        frame.draw("start", at)
        side = 1j * along * (1 if (outside / along).imag > 0 else -1)
        frame.label("corner", name, at, side)
    if shown:
        _draw_conditions(teller, step, frame, (a, b, c, g), into, out_of, 0.45 * size)
    for name, at, near in (("A", a, b), ("D", d, c)):
        frame.draw("start", at)
        frame.labels.append(Label("corner", name, at, outside, f"to {name}", near))
    frame.label("anomalous", "anomalous", (b + c) / 2, -outside)
    if step.anomalous_point - step.held_point > 1:
        middle = teller.at((step.held_point + step.anomalous_point) // 2)
        frame.label("anchor", f"{_names(step.held_point, step.anomalous_point)}: AB's", middle)


def _draw_conditions(
    teller: Storyteller,
    step: Step,
    frame: Frame,
    corners: tuple[complex, ...],
    into: complex,
    out_of: complex,
    radius: float,
) -> None:
    """The corner at G against γm, and any length that is at fault."""
    _, b, c, g = corners
    if not step.reaches:
        frame.draw("fault", g, b)
        frame.label(
            "check-fail", f"{metres(abs(b - g), teller.zeta, 0)} short of B", (g + b) / 2, 1j * into
        )
    if not step.leads:
        frame.draw("fault", g, c)
        frame.label(
            "check-fail", f"{metres(-step.lead, teller.zeta, 0)} past C", (g + c) / 2, 1j * out_of
        )
    back, gamma = cmath.phase(-into), teller.result.settings.gamma_m
    corner = cmath.phase(out_of / -into)
    role = "pass" if step.gentle else "fail"
    frame.curve(f"turn-{role}", arc(g, radius, back, back + corner))
    text = (" ≥ " if step.gentle else " < ").join(corner_texts(teller, step))
    edge = cmath.rect(1, back + corner * 0.85)
    words = f"corner {text}" if step.gentle else f"too sharp: {text}"
    frame.label(f"check-{role}", words, g + radius * edge, edge)
    least = math.copysign(gamma, corner)
    frame.curve("gamma", outline([g], arc(g, 0.8 * radius, back, back + least)))
    middle = cmath.rect(1, back + least / 2)
    frame.label("gamma", f"γm = {degrees(gamma)}", g + 0.8 * radius * middle, middle)
