"""Chapters 9 and 10: what ζ does not promise, and where to go next."""

import numpy as np

from trajviz.explain.learn.chapter import ZETA, Chapter, Choice, Example, Sketch, Slider, Values
from trajviz.explain.learn.drawing import (
    deviations,
    draw_output,
    draw_track,
    foot_on,
    length,
    measure,
    output_of,
    run,
    segments,
)
from trajviz.explain.scene import unit
from trajviz.explain.wording import metres
from trajviz.measure.metrics import synchronous_errors
from trajviz.model.track import plane_of
from trajviz.samples import load_sample

_OUT_AND_BACK = [0j, 40 - 2j, 80 - 3j, 120 - 2j, 85 + 6j, 40 + 7j, -20 + 6j, -80 + 4j, -150 + 2j]
_HALT = [0j, 30 + 2j, 60, 61 + 1j, 90 - 2j, 120 + 1j, 150, 180 + 2j, 210, 240]
_HALT_SECONDS = [0, 5, 10, 610, 615, 620, 625, 630, 635, 640]


def _flight() -> Example:
    """The stretch of a real flight round its furthest patch point."""
    points = (plane_of(load_sample("flight_florida")[0], ZETA).xy @ [1, 1j]).tolist()
    trace = run(points, "operb-a")
    furthest = int(deviations(output_of(trace), points).argmax())
    vertex, patch = trace.result.vertices[furthest], output_of(trace)[furthest]
    stretch = points[vertex["before_point"] - 1 : vertex["after_point"] + 2]
    shown = np.array([patch, *stretch])
    low, high = (complex(pick(shown.real), pick(shown.imag)) for pick in (np.min, np.max))
    margin = 0.15 * (high - low)
    return Example(stretch, range(len(stretch)), (low - margin, high + margin))


def _turning_back(points: list[complex], is_mended: bool) -> Sketch:
    outputs = [output_of(run(points, "operb", distance=to)) for to in ("line", "segment")]
    errors = [length(deviations(points, output).max()) for output in outputs]
    rule = "the segment" if is_mended else "the endless line"
    sketch = Sketch(title=f"OPERB, measuring to {rule}", numbers={"lost": errors[0]})
    first, second = outputs[0][:2]
    if not is_mended:
        sketch.draw("chord-line", *(first + unit(second - first) * far for far in (-400, 400)))
    sketch.label("anchor", "out this way →", points[1], -1j)
    sketch.label("anchor", "← and back", points[5])
    draw_output(sketch, points, outputs[is_mended])
    sketch.sentence = (
        f"Each point was checked against {rule}, and passed. The worst is {errors[is_mended]} from "
        f"the output, the black line."
    )
    return sketch


def _far_patch(points: list[complex], is_mended: bool) -> Sketch:
    outputs = [output_of(run(points, "operb-a", max_patch=most)) for most in (None, ZETA)]
    strays = [deviations(output, points) for output in outputs]
    title = "OPERB-A, with patches limited to ζ" if is_mended else "OPERB-A"
    sketch = Sketch(title=title, numbers={"far": length(strays[0].max())})
    output, off = outputs[is_mended], strays[is_mended]
    draw_output(sketch, points, output)
    if off.max() > ZETA:
        patch = output[off.argmax()]
        measure(sketch, patch, foot_on(points, patch), f"{length(off.max())} off", passed=False)
    sketch.sentence = (
        "Every fix of this flight is within ζ of the output. The output's own corners are "
        + (f"up to {length(off.max())} from the track." if off.max() else "all on the track.")
    )
    return sketch


def _lost_stop(points: list[complex], is_mended: bool) -> Sketch:
    traces = [run(points, name, time=_HALT_SECONDS) for name in ("operb", "cised-s")]
    errors = [np.asarray(synchronous_errors(trace.result)) for trace in traces]
    title = "CISED-S, measuring in time" if is_mended else "OPERB"
    sketch = Sketch(title=title, numbers={"late": length(errors[0].max())})
    trace, off = traces[is_mended], errors[is_mended]
    output, worst = output_of(trace), int(off.argmax())
    draw_output(sketch, points, output)
    sketch.label("point", "a ten-minute stop", points[2], -1j)
    if off.max() > ZETA:
        times = np.take(_HALT_SECONDS, trace.result.indices)
        there = complex(np.interp(_HALT_SECONDS[worst], times, output))
        sketch.draw("current-question", there)
        sketch.label("point-question", "the output, at the same moment", there)
        sketch.draw("fault", points[worst], there)
        sketch.label("check-fail", f"{length(off.max())} apart", (points[worst] + there) / 2, -1j)
    sketch.sentence = (
        f"Moving steadily along its {segments(output)}, the output puts the rider up to "
        f"{length(off.max())} from where they were at the time."
    )
    return sketch


def _draw_limit(points: list[complex], values: Values) -> Sketch:
    case, is_mended = int(values["case"]), values["mended"] == 1
    sketch = (_turning_back, _far_patch, _lost_stop)[case](points, is_mended)
    draw_track(sketch, points)
    sketch.feats = [str(case)] * is_mended
    return sketch


def no_promise() -> Chapter:
    """Three things that go wrong within the bound."""
    return Chapter(
        "What ζ does not promise",
        (
            "*An out-and-back can vanish.* The paper measures to the endless line through a "
            "segment, and such a trip stays near that line. Here a point ends {lost} from the "
            "output. Measuring to the segment itself mends it. The figures so far and Export do "
            "that; Step through and Compare open on the paper's rule.",
            "*The output can leave the track.* ζ keeps each fix near the output, not the other way "
            "round. On a real flight with few fixes, a patch point with a gentle corner lies "
            "{far} from the track. Refusing any G that is over ζ from the track mends it.",
            "*Stops and hills can vanish.* ζ knows only the flat map. A stop on a straight road "
            "leaves no corner, so it is dropped, and the output puts the rider {late} from where "
            "they were. The mend is to measure to where the output is at that same moment, as "
            "OPERB's sequel, CISED, does.",
        ),
        "Look at each of the three, and mend it.",
        ("0", "1", "2"),
        "Export makes these choices for you: tick what must survive.",
        (
            Choice("case", "Show", ("Out and back", "A far patch", "A stop")),
            Choice("mended", "Rule", ("As in the paper", "Mended")),
        ),
        (
            Example(_OUT_AND_BACK, range(len(_OUT_AND_BACK)), (-165 - 70j, 140 + 70j)),
            _flight(),
            Example(_HALT, range(len(_HALT)), (-20 - 70j, 260 + 70j)),
        ),
        _draw_limit,
    )


def _draw_freely(points: list[complex], values: Values) -> Sketch:
    zeta = values["zeta"]
    output, sketch = output_of(run(points, "operb-a", zeta)), Sketch(title="OPERB-A", band=zeta)
    draw_track(sketch, points)
    draw_output(sketch, points, output, zeta)
    worst = metres(deviations(points, output).max(), zeta, zeta)
    sketch.numbers = {"zeta": metres(zeta, zeta)}
    sketch.sentence = (
        f"{len(points)} points become {segments(output)}, and the worst is {worst} from them."
    )
    sketch.feats = ["two"] * (len(output) <= 3)
    return sketch


def your_turn() -> Chapter:
    """The argument again, and the ways on."""
    (track,) = load_sample("running_example")
    points = (track.x + 1j * track.y).tolist()
    return Chapter(
        "Your turn",
        (
            "Here is the whole argument. One line, L, stands in for all the points so far. A "
            "point must be within ζ/2 of L. L turns only once a zone, and only 1/j of the way, so "
            "nothing that comes later can cost that point more than the other ζ/2. So it never "
            "needs a second look.",
            "OPERB and OPERB-A are from Xuelian Lin, Shuai Ma, Han Zhang, Tianyu Wo and Jinpeng "
            "Huai, “One-Pass Error Bounded Trajectory Simplification”, PVLDB 10(7), 2017, which "
            "proves it without rounding the angles.",
        ),
        "This is OPERB-A with all five refinements. Get it down to two segments, by ζ or by "
        "dragging.",
        ("two",),
        "Now try it on a real track.",
        (Slider("zeta", "ζ", 2, 100, 10, True),),
        (Example(points, range(len(points)), (-25 - 35j, 235 + 125j)),),
        _draw_freely,
    )
