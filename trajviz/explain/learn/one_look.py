"""Chapters 3 to 5: from a line that never turns to OPERB's, by way of two failures."""

import cmath
import math

import numpy as np

from trajviz.explain.learn import wrong_ways
from trajviz.explain.learn.chapter import ZETA, Chapter, Choice, Example, Sketch, Values
from trajviz.explain.learn.drawing import (
    borrow,
    deviations,
    draw_output,
    draw_rings,
    draw_track,
    draw_turns,
    fate_of,
    foot_on,
    frames_of,
    is_over,
    length,
    measure,
    output_of,
    run,
    segments,
)
from trajviz.explain.learn.wrong_ways import Share, draw_fit, fit, output_from, why_lost
from trajviz.explain.scene import unit
from trajviz.explain.wording import degrees
from trajviz.plural import count

_ROAD = [complex(20 * i, y) for i, y in enumerate([0, 0, 3, -3, 2, -4, 3, -2, 4, -3, 2, -3, 0])]


def _is_straight(road: list[complex]) -> bool:
    """Whether it always moves on, and within ζ/2 of the line between its ends."""
    seen = (np.array(road) - road[0]) / unit(road[-1] - road[0])
    return bool((np.diff(seen.real) > 0).all() and np.abs(seen.imag).max() <= ZETA / 2)


def _draw_fixed_aim(points: list[complex], _: Values) -> Sketch:
    stretches = fit(points, wrong_ways.never)
    output, sketch = output_from(points, stretches), Sketch(title="L never turns")
    draw_fit(sketch, points, stretches)
    draw_track(sketch, points)
    lost = draw_output(sketch, points, output)
    sketch.label("point", "first point", points[1], 1 + 0.6j)
    aim = abs(cmath.phase(stretches[0].ways[0] * (points[-1] - points[0]).conjugate()))
    sketch.numbers = {"aim": degrees(aim), "segments": segments(output)}
    is_straight = _is_straight([points[0], *points[2:]])
    sketch.claims["road"] = (
        "Right now L is {aim} off this straight road, which takes {segments}."
        if is_straight
        else "As you have dragged it, the road is no longer straight, and takes {segments}. Put "
        "the points back to see what noise alone does."
    )
    if len(stretches) > 1:
        sketch.sentence = (
            f"The segment breaks at the first point outside the corridor, and the road takes "
            f"{segments(output)}."
        )
        sketch.feats = ["early"] if is_straight and points[1] != _ROAD[1] else []
    elif lost:
        sketch.sentence = "No point broke the segment."
    else:
        sketch.sentence = "Every point is in the corridor, so one segment will do."
    if lost:
        sketch.sentence += (
            f" But {fate_of(points, output)}. The worst is lost because "
            f"{why_lost(points, stretches)}."
        )
    return sketch


def one_look() -> Chapter:
    """A line aimed once."""
    return Chapter(
        "One look at each point",
        (
            "To work live in a fixed amount of memory, an algorithm should judge each point as it "
            "arrives, and then forget it. What it remembers has to fit in a few numbers, such as "
            "one line.",
            "So draw a line, *L*, from the start through the next fix, and never turn it. Lay a "
            "*corridor* along it, half of ζ to each side (chapter 6 says why half). Points inside "
            "are passed over. The first one outside *breaks* the segment: it ends at the point "
            "before, and a new segment starts there, with a new L.",
            "The trouble is that L rests on a single fix, and GPS is noisy. A small error near "
            "the start is a large one far away. {road}",
        ),
        "Drag the first point a little to one side, as GPS noise would.",
        ("early",),
        "One noisy fix can break a straight road. L has to learn from later points.",
        (),
        (Example(_ROAD, range(1, len(_ROAD)), (-15 - 70j, 265 + 70j)),),
        _draw_fixed_aim,
    )


def _side_by_side(points: list[complex], share: Share, title: str, is_operb: bool) -> Sketch:
    """One of a wrong way and OPERB, with the numbers of both."""
    stretches, trace = fit(points, share), run(points, "raw-operb")
    outputs = output_from(points, stretches), output_of(trace)
    both = [deviations(points, output) for output in outputs]
    wrong, right = (length(errors.max()) for errors in both)
    output, errors = outputs[is_operb], both[is_operb]
    sketch = Sketch(title="OPERB" if is_operb else title, numbers={"wrong": wrong, "right": right})
    sketch.claims["outcome"] = (
        f"Here a point ends up {{wrong}} from the output, against a promise of 20 m, because "
        f"{why_lost(points, stretches)}."
        if is_over(both[0].max())
        else "As you have dragged the points, it gets away with that: the worst is {wrong} from "
        "the output, within the promised 20 m. Put them back to see it fail."
    )
    if is_operb:
        moves = draw_turns(sketch, trace)
    else:
        moves = sum(len(stretch.ways) for stretch in stretches)
        draw_fit(sketch, points, stretches)
    draw_track(sketch, points)
    lost = draw_output(sketch, points, output)
    if not lost and errors.max() > 1:
        worst = points[errors.argmax()]
        text = f"worst: {length(errors.max())}"
        measure(sketch, worst, foot_on(output, worst), text, passed=True)
    opening = "Every check passed, yet" if lost and len(output) == 2 else f"{segments(output)}, and"
    sketch.sentence = (
        f"{opening} {fate_of(points, output)}. The thin lines show where L has been: it moved "
        f"{count(moves, 'time')}."
    )
    sketch.feats = ["operb"] if is_operb else []
    return sketch


CURVE = [cmath.rect(150, math.pi / 2 + 0.7 - 0.1 * i) - 115j for i in range(15)]


def turning() -> Chapter:
    """Why L turns only part of the way."""
    return Chapter(
        "So turn towards each point?",
        (
            "The obvious cure is to swing L round to each new point. On a gentle curve, each "
            "point is then close to L as it arrives, so every check passes.",
            "But each turn also swings L away from the points behind. They were checked against "
            "an L that is gone, and nobody looks at them again. {outcome}",
            "OPERB turns L only *1/j* of the way, where j is the point's distance from the "
            "segment's start, counted in steps of ζ/2. A point 30 m from the start gets a third of "
            "its turn, and one at 100 m a tenth. L learns fast at first and then settles, so it "
            "stays near the points it has passed. When the road bends away, the segment breaks. "
            "With OPERB, the worst point here is {right} from the output.",
        ),
        "Find the crossed points. Then switch to OPERB's turn.",
        ("operb",),
        "It may take more segments, but OPERB leaves no point behind.",
        (Choice("turn", "L turns", ("All the way", "1/j of the way (OPERB)")),),
        (Example(CURVE, range(len(CURVE)), (-115 - 50j, 120 + 85j)),),
        lambda points, values: _side_by_side(
            points, wrong_ways.all_the_way, "L turns all the way", values["turn"] == 1
        ),
    )


STOP_FIXES = 200
_JITTER = np.random.default_rng(4).normal(0, 0.8, (STOP_FIXES, 2)) @ [1, 1j]
_DRIFT = 72 * np.exp(1j * np.linspace(0, 0.7, STOP_FIXES)) + _JITTER
_STOP = [0j, 18, 36, 54, 72, *_DRIFT.tolist(), *(cmath.rect(r, 0.7) for r in (90, 110, 130))]
APPROACH = [0j, 12 + 1j, 22 - 1j, 31 + 1j, 41]


def _draw_zones(points: list[complex], values: Values) -> Sketch:
    if values["view"] < 2:
        is_operb = values["view"] == 1
        sketch = _side_by_side(points, wrong_ways.at_every_fix, "A turn for every fix", is_operb)
        sketch.label("anchor", f"a stop: {STOP_FIXES} fixes", _STOP[STOP_FIXES // 2], 1)
        draw_rings(sketch, points[0], 9 * is_operb)
        return sketch
    frame = next(f for f in frames_of(run(points, "raw-operb")) if f.point == len(points) - 1)
    sketch = Sketch(title="OPERB", feats=[frame.verdict])
    borrow(sketch, frame, "current", "point", "fit", "threshold", "zone", "ring", "corridor")
    draw_track(sketch, points)
    sketch.sentence = {
        "active": "Beyond the dashed ring is a new zone. The point is active: L grows, and turns.",
        "inactive": "Inside the dashed ring, the point is inactive. It is checked, and L stays.",
        "break": "There the point fails its check, and breaks the segment. Try nearer to L's tip.",
    }[frame.verdict]
    return sketch


def zones() -> Chapter:
    """Why L turns only once a ring."""
    stop = Example(_STOP, range(5), (-25 - 30j, 135 + 100j))
    return Chapter(
        "Zones",
        (
            "Small turns are safe only if there are few of them. Suppose the rider stops, and the "
            "GPS drifts sideways for 200 fixes. If each fix gets its small turn, they can drag L "
            "right round. {outcome}",
            "So OPERB rations the turns. It lays rings round each segment's start, ζ/2 wide, "
            "called *zones*; j is a zone's number. Only a point that reaches a new zone is "
            "*active*: it turns L, and L grows to that zone. Any other is *inactive*: it is "
            "checked, but L stays put. With zones, the worst point is {right} from the output.",
            "Now the turns have a ceiling. There is at most one a zone, and the further out the "
            "zone, the smaller it has to be. However long the segment grows, they add up to "
            "little. The next chapter shows how little.",
        ),
        "Look at the stop with zones. Then choose “One point”, and try it on both sides of the "
        "dashed ring.",
        ("operb", "active", "inactive"),
        "To turn L, a point has to make progress.",
        (Choice("view", "Show", ("No zones", "Zones (OPERB)", "One point")),),
        (stop, stop, Example([*APPROACH, 37 + 7j], range(5, 6), (-20 - 40j, 85 + 40j))),
        _draw_zones,
        algebra="Seen from the start, a point in zone j's stretch of the corridor is at most about "
        "1/j radians off L, and L takes 1/j of that: *1/j²*, once a zone. And 1/4 + 1/9 + 1/16 + … "
        "never reaches 1.",
    )
