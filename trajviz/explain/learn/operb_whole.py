"""Chapters 6 to 8: the check, the patch and the five refinements."""

import cmath
import math
from functools import cache

from trajviz.engine.options import OPTIMIZATIONS
from trajviz.explain.learn.chapter import ZETA, Chapter, Choice, Example, Sketch, Slider, Values
from trajviz.explain.learn.drawing import (
    borrow,
    deviations,
    draw_output,
    draw_track,
    foot_on,
    frames_of,
    length,
    output_of,
    run,
    segments,
)
from trajviz.explain.learn.one_look import APPROACH
from trajviz.explain.operb.regions import regions
from trajviz.explain.scene import Frame, Shape

_WITNESS = 2  # The point of the worst case that is left behind.


@cache
def _regions() -> Frame:
    return regions(run(APPROACH, "raw-operb").result, len(APPROACH), [-150, -150, 250, 150])


def _worst_case() -> list[complex]:
    """One point at the corridor's right edge, and then one a zone at its left edge."""
    points, edge = [0j, 30 + 0j, 33 - 9.9j], 0.495 * ZETA
    for zone in range(4, 13):
        last = run(points, "raw-operb").steps[len(points) - 1]
        radius = zone * ZETA / 2
        way = complex(last["new_ux"], last["new_uy"])
        points.append(way * cmath.rect(radius, math.asin(edge / radius)))
    return points


_VERDICTS = {
    "active": "Active: in the corridor, and in a new zone. L grows, and turns from its paler self.",
    "inactive": "Inactive: in no new zone, in the corridor, and within ζ of the segment so far. "
    "That reaches ζ behind the start.",
    "break": "A break: the point is outside the corridor, or over ζ from the segment so far.",
}


def _draw_check(points: list[complex], values: Values) -> Sketch:
    trace, sketch = run(points, "raw-operb"), Sketch(title="OPERB")
    frames = frames_of(trace)
    if values["view"] == 1:
        frame = next(frame for frame in frames if frame.point == len(points) - 1)
        borrow(sketch, frame, "current", "point", "fit", "check", "threshold", "ended")
        sketch.shapes += _regions().shapes
        for name, at in (("active", 68 - 4j), ("inactive", 20 - 5j), ("break", 62 - 24j)):
            sketch.label(f"region-{name}", f"here: {name}", at, 0)
        draw_track(sketch, points)
        sketch.sentence, sketch.feats = _VERDICTS[frame.verdict], [frame.verdict]
        return sketch

    frame, here, output = frames[_WITNESS], points[_WITNESS], output_of(trace)
    then, now = abs(trace.steps["offset"][_WITNESS]), deviations([here], output)[0]
    sketch.numbers = {"then": length(then), "now": length(now)}
    sketch.draw(
        "corridor", *(x + side * ZETA / 2 for x, side in ((0, 1j), (125, 1j), (125, -1j), (0, -1j)))
    )
    for later in frames[_WITNESS + 1 :]:
        sketch.shapes += [Shape("fan", one.points) for one in later.shapes if one.role == "fit"]
    sketch.draw("fit", 0, 125)
    sketch.label("fit-before", "L, at the time of the check", 110, -1j)
    sketch.draw("check-pass" if then <= ZETA / 2 else "check-fail", here, here.real)
    sketch.draw("gap", here, foot := foot_on(output, here))
    sketch.label("check-pass", f"{length(then)} from L at its check", here, 1 - 1j)
    sketch.label("made", f"{length(now)} from the segment in the end", foot, -0.4 + 1j)
    draw_track(sketch, points)
    draw_output(sketch, points, output)
    sketch.sentence = (
        "One point is low in the corridor, and each later one pulls L upwards. The low point was "
        f"{length(then)} from L, and ends up {length(now)} from the output: within ζ = 20 m."
    )
    if frame.verdict == "break":
        sketch.sentence = "There the point fails its check, and so starts a new segment."
    return sketch


def the_check() -> Chapter:
    """Why the corridor is ζ/2."""
    return Chapter(
        "The check, and the break",
        (
            "The promise is ζ, so why is the corridor only ζ/2? Because a point is checked against "
            "L as it is now, but the output is the line to the segment's *last active point*, "
            "which is yet to come. So half of ζ is spent on the check, and *half is kept in "
            "reserve*.",
            "The reserve is just enough. Take a point in zone j, and a segment that ends in zone "
            "n. The turns between them, 1/j² at a time, add up to under 1/j − 1/n radians. The end "
            "is at most another 1/n off L. That makes 1/j in all, and at j steps of ζ/2 from the "
            "start, such an angle moves the line by ζ/2. In the figure, {then} at the check grows "
            "to {now}.",
            "That is why one look is enough: once a point has passed, nothing later can spoil it. "
            "An inactive point may prove to lie past the segment's end, so as it arrives it must "
            "also be within ζ of the segment that would be output now. A point that fails either "
            "check breaks the segment, and becomes the first that the next one reads.",
        ),
        "Choose “The verdicts”, and drag the last point into each of the three shaded regions.",
        ("active", "inactive", "break"),
        "Those three verdicts are the whole of plain OPERB.",
        (Choice("view", "Show", ("The worst case", "The verdicts")),),
        (
            Example(_worst_case(), range(_WITNESS, _WITNESS + 1), (-12 - 30j, 130 + 55j)),
            Example([*APPROACH, 56 + 7j], range(5, 6), (-20 - 40j, 85 + 40j)),
        ),
        _draw_check,
    )


_CORNER = [0j, 40 + 1j, 80 - 1j, 120 + 0j, 165 + 45j, 166 + 85j, 165 + 125j]


def _draw_patch(points: list[complex], values: Values) -> Sketch:
    gamma = values["gamma"]
    trace = run(points, "raw-operb-a", gamma_m=math.radians(gamma))
    output, sketch = output_of(trace), Sketch(title="OPERB-A")
    sketch.numbers = {
        "gamma": f"{gamma:.0f}°",
        "plain": segments(output_of(run(points, "raw-operb"))),
        "patched": segments(output),
    }
    sketch.sentence = "No segment here stands for only its own end, so there is nothing to patch."
    if frame := next((f for f in frames_of(trace) if f.verdict.endswith("patch")), None):
        borrow(sketch, frame, "anomalous", "extension", "patch", "no-patch", "corner", "gamma")
        borrow(sketch, frame, "turn", "fault", "check")
        sketch.sentence = frame.sentence
        failed = [check.outcome == "fail" for check in frame.checks]
        sketch.feats = [*["place"] * any(failed[:2]), *["sharp"] * any(failed[2:])]
    draw_track(sketch, points)
    draw_output(sketch, points, output)
    return sketch


def patches() -> Chapter:
    """OPERB-A."""
    return Chapter(
        "Corners between fixes",
        (
            "A car drives from A to D, and turns between two fixes, B and C. The corner then costs "
            "a whole segment, BC, that drops no point at all. The paper calls such a segment "
            "*anomalous*.",
            "*OPERB-A* holds AB and BC back until it knows CD. It extends AB and CD, and puts one "
            "new *patch point*, G, where they cross. G replaces both B and C. Every fix is still "
            "as near the output, since both lines only grew. Here OPERB needs {plain}, and OPERB-A "
            "{patched}.",
            "A patch is *refused* if the lines do not cross in the gap. Crossing before the car "
            "reaches B, or after it has left C, they would cut a segment back, and strand its "
            "points. It is also refused if the corner is sharper than a limit, *γm* (gamma m, the "
            "grey wedge, now {gamma}): G would be the tip of a long spike that the car never "
            "drove.",
        ),
        "Get the patch refused both ways: raise γm past the corner's angle, and drag C below the "
        "line AB.",
        ("sharp", "place"),
        "Too sharp, or in the wrong place: either way B and C stay.",
        (Slider("gamma", "γm", 0, 180, 60),),
        (Example(_CORNER, range(len(_CORNER)), (-15 - 55j, 240 + 140j)),),
        _draw_patch,
    )


# For each refinement: a track on which it alone saves a segment, and what it does there.
_REFINED = {
    1: (
        [0j, 7 + 4j, 30, 55 + 1j, 80 - 1j, 105 + 1j, 130, 155],
        "A fix close to the start shows the direction badly, so L is aimed only at one over ζ "
        "away.",
    ),
    2: (
        [0j, 25, 50 + 1j, 75 + 15j, 100 + 4j, 125 + 2j, 150 + 2j],
        "The corridor's sides share ζ. What points on one side have not used, the other may.",
    ),
    3: (
        [
            0j,
            20,
            23 + 9j,
            32 + 4j,
            42 + 6j,
            52 + 9j,
            62 + 12j,
            75 + 16j,
            95 + 21j,
            120 + 26j,
            150 + 36j,
        ],
        "Once a point has lain far to one side, later points on that side turn L further.",
    ),
    4: (
        [0j, 20, 85 + 9j, 160 + 17j],
        "A point that jumps several zones gets the turn of each, so L keeps up with sparse fixes.",
    ),
    5: (
        [0j, 30 + 1j, 60 - 1j, 90 + 1j, 120, 126 + 16j, 150 - 2j, 175 - 2j],
        "A point that broke the segment, but is within ζ of it, is taken along after all.",
    ),
}
_LOWER = -85j


def _draw_refinement(points: list[complex], values: Values) -> Sketch:
    number = int(values["which"]) + 1
    sketch = Sketch(title=f"OPERB: {OPTIMIZATIONS[number].name.lower()}", copies=(0j, _LOWER))
    sketch.feats, deciding = [str(number)], None
    for name, offset, chosen in (("off", 0j, ()), ("on", _LOWER, (number,))):
        trace, half = run(points, "operb", optimizations=chosen), Sketch()
        frames, output = frames_of(trace), output_of(trace)
        deciding = deciding or next((f.point for f in frames if f.verdict == "break"), None)
        looks = [frame for frame in frames if frame.point == deciding]
        if look := next((f for f in looks if f.verdict == "absorbed"), looks[0] if looks else None):
            borrow(half, look, "current", "point", "corridor", "check", "absorb-band")
        draw_track(half, points)
        draw_output(half, points, output)
        sketch.numbers[name] = segments(output)
        sketch.label("heading", f"{name.title()}: {segments(output)}", offset + 15 + 32j, 0)
        sketch.shapes += [Shape(r, [at + offset for at in path], c) for r, path, c in half.shapes]
        sketch.labels += [label._replace(at=label.at + offset) for label in half.labels]
    sketch.sentence = _REFINED[number][1]
    return sketch


def refinements() -> Chapter:
    """The paper's five optimisations."""
    names = tuple(f"{number}. {about.name}" for number, about in OPTIMIZATIONS.items())
    box = -20 - 28j + _LOWER, 180 + 45j
    return Chapter(
        "Five refinements",
        (
            "Chapters 4 to 7 showed plain OPERB. It is cautious: it keeps half of ζ in reserve, "
            "and seldom needs all of it. The paper's five refinements, which the sidebar calls "
            "*optimisations*, spend what is spare, so that segments run longer. The promise still "
            "holds, with no second look. All five are on unless you say not.",
            "The figure runs one track twice: above with the chosen refinement off, and below "
            "with it on. That gives {off} without it, and {on} with it. The caption says how.",
            "Each track was picked to suit its refinement. On another, one alone may save "
            "nothing, or even cost a segment.",
        ),
        "Look at all five. Drag a point, and both copies follow.",
        tuple(map(str, _REFINED)),
        "Sharing is why the corridor in Step through is often wider than ζ/2.",
        (Choice("which", "Refinement", names),),
        tuple(Example(track, range(1, len(track)), box) for track, _ in _REFINED.values()),
        _draw_refinement,
    )
