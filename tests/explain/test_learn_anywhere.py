"""Wherever the reader drags, each sentence and each colour of Learn is true of the figure.

The geometry is worked out here, from what is drawn. A sentence that no rule knows fails too.
"""

import math
import re
from itertools import pairwise

import numpy as np
import pytest
from sketches import by_the_library, distances, drawn, errors, looks_of_dp, xy

from trajviz.explain.learn.book import chapters
from trajviz.explain.learn.chapter import ZETA, Choice

DRAGS = 300
N = r"([\d,.]+)"


def wander(number):
    """Figures as a reader reaches them: by nudges, long drags, controls and putting back."""
    chapter, random = chapters()[number - 1], np.random.default_rng(number)
    values, moves = chapter.values({}), {}
    for _ in range(DRAGS):
        if chapter.controls and random.random() < 0.4:
            control = chapter.controls[random.integers(len(chapter.controls))]
            ends = (0, len(control.options) - 1) if isinstance(control, Choice) else control[2:4]
            high = min(ends[1], 25) if control.name == "moment" else ends[1]
            values[control.name] = int(random.integers(ends[0], high + 1))
        example = chapter.example(values)
        moved = moves.setdefault(chapter.examples.index(example), {})
        if random.random() < 0.25:
            moved.clear()
        if example.movable:
            point, (low, high) = int(random.choice(example.movable)), example.box
            near = moved.get(point, example.points[point])
            nudged = near + abs(high - low) / 30 * complex(*random.normal(size=2))
            anywhere = complex(*random.uniform(*xy([low, high])))
            moved[point] = complex(np.round(nudged if random.random() < 0.6 else anywhere, 2))
        yield dict(values), chapter.points(values, moved), chapter.sketch(values, moved)


def is_shown(text, value):
    """Whether a figure in a text is a value, to its last digit."""
    digits = text.replace(",", "").rstrip(".")
    return abs(float(digits) - value) <= 0.5001 * 10.0 ** -max(
        len(digits.partition(".")[2]), int(value < 50)
    )


def holds(text, rules, seen):
    """Every sentence matches a rule. A rule is a truth, or a function of what it caught."""
    for sentence in re.split(r"(?<=[a-zζ°BCD]\.) (?=[A-Z“])", text):
        matches = [(p, m) for p in rules if (m := re.fullmatch(rf"(?:{p})\.?", sentence))]
        assert matches, f"No rule for: {sentence}"
        pattern, match = matches[0]
        rule = rules[pattern]
        assert rule(*match.groups()) if callable(rule) else rule, f"False: {sentence}"
        seen.add(pattern)


def words_of(figure):
    return " ".join([figure.sentence, *figure.claims.values()]).format(**figure.numbers)


def is_(value):
    return lambda text: is_shown(text, value)


def check_marks(figure, zeta=ZETA):
    """Crosses are on the lost points only, and a measure's label is its length, in its colour."""
    if drawn(figure, "output") and len(figure.copies) == 1:
        lost = np.array(drawn(figure, "track")[0])[errors(figure) > zeta * (1 + 1e-9)].tolist()
        crosses = [at for (at,) in drawn(figure, "lost")]
        assert set(crosses) <= set(lost)
        assert len(crosses) == len(lost) or len(lost) >= 20
    for role in ("check-pass", "check-fail"):
        lengths = [abs(a - b) for a, b in drawn(figure, role) + drawn(figure, "fault")]
        for label in figure.labels:
            if label.role == role and (found := re.search(rf"{N} m", label.text)):
                assert any(is_shown(found[1], length) for length in lengths), label.text
                assert (">" if role == "check-pass" else "≤") not in label.text


def fate_rules(points, figure):
    lost = (errors(figure) > ZETA + 1e-9).sum()
    return (
        rf"(?:every point is within ζ of the output|{N} points? \(.*✕\) ended up further than ζ "
        r"from the output)"
    ), lambda number: int(number or 0) == lost


def one_pass(points, share):
    """The corners that a line gives which turns by a share of the angle to each point."""
    corners, heading = [0], None
    for i in range(1, len(points)):
        seen = points[i] - points[corners[-1]]
        if heading is not None:
            turn = math.remainder(np.angle(seen) - heading, math.tau)
            if abs(seen * math.sin(turn)) <= ZETA / 2 and abs(turn) <= math.pi / 2:
                heading += share(abs(seen)) * turn
                continue
            corners.append(i - 1)
        heading = np.angle(points[i] - points[corners[-1]])
    return [*corners, len(points) - 1]


def cause_is(points, corners):
    off = distances(points, [points[i] for i in corners])
    first, last = next(pair for pair in pairwise(corners) if pair[1] >= off.argmax())
    is_beyond = abs(points[off.argmax()] - points[first]) > abs(points[last] - points[first])
    return lambda cause: ("turns back" if is_beyond else "swung away") in cause


def rules_1(values, points, figure):
    (ride,), (output,) = chapters()[0].backdrop, drawn(figure, "thin-output")
    return {
        rf"The amber ride has {N} points, and the line drawn over it {N}": lambda a, b: (
            is_shown(a, len(ride.points)) and is_shown(b, len(output))
        ),
        rf"The blue band reaches ζ = {N} m to each side of the output": is_(figure.band),
        "No fix of the amber ride is outside it": lambda: (
            distances(ride.points[::7], output).max() <= values["zeta"]
        ),
        "Drag the figure to follow": True,
    }


def rules_2(values, points, figure):
    looks, checks = looks_of_dp(points), drawn(figure, "check-pass") + drawn(figure, "check-fail")

    def is_furthest(text, verdict):
        ((a, b),) = drawn(figure, "trial")
        far = distances(points[points.index(a) : points.index(b)], [a, b]).max()
        is_green = bool(drawn(figure, "check-pass"))
        return is_shown(text, far) and checks and (far <= ZETA) == is_green == (verdict == "within")

    return {
        rf"DP has {N} of the 12 points, and no answer yet": is_(len(drawn(figure, "fix"))),
        rf"Of the points between the blue line's ends, the furthest is {N} m away: (\w+) ζ, .*": (
            is_furthest
        ),
        rf"Finished: {N} segments?": lambda n: is_shown(n, len(by_the_library(figure, "dp")) - 1),
        "Beside each point: how often it was measured": lambda: (
            [f"{n}×" for n in looks[1:-1]] == [a.text for a in figure.labels if a.role == "count"]
        ),
        rf"This dozen takes {N} measurements, and a point is measured up to {N} times": (
            lambda total, most: (int(total), int(most)) == (looks.sum(), looks.max())
        ),
        "As this dozen lies now, .* one round of 10 measurements will do": looks.max() == 1,
    }


def rules_3(values, points, figure):
    corners, (fate, is_fate) = one_pass(points, lambda _: 0), fate_rules(points, figure)
    assert drawn(figure, "output") == [[points[i] for i in corners]]
    road, corridor = [points[0], *points[2:]], drawn(figure, "corridor")[0]
    along = (np.array(road) / (road[-1] - road[0])).real
    is_straight = distances(road, [road[0], road[-1]]).max() <= 10 and (np.diff(along) > 0).all()
    aim = abs(np.angle(points[1] / points[-1], deg=True))
    axis = [(corridor[0] + corridor[3]) / 2, (corridor[1] + corridor[2]) / 2]
    is_inside = distances(points, axis).max() <= 10
    return {
        "Every point is in the corridor, so one segment will do": (
            is_inside and len(corners) == 2 and errors(figure).max() <= ZETA
        ),
        "No point broke the segment": len(corners) == 2,
        rf"The segment breaks at the first point outside the corridor, and the road takes {N} "
        "segments": is_(len(corners) - 1),
        f"But {fate}": is_fate,
        "The worst is lost because (.*)": cause_is(points, corners),
        rf"Right now L is (?:under )?{N}° off this straight road, which takes {N} segments?": (
            lambda angle, n: (
                is_straight and abs(float(angle) - aim) < 0.51 and int(n) == len(corners) - 1
            )
        ),
        rf"As you have dragged it, the road is no longer straight, and takes {N} segments?": (
            lambda n: not is_straight and int(n) == len(corners) - 1
        ),
        "Put the points back to see what noise alone does": True,
    }


def against_operb(points, figure, share):
    corners, (fate, is_fate) = one_pass(points, share), fate_rules(points, figure)
    outputs = [points[i] for i in corners], by_the_library(figure, "raw-operb")
    wrong, right = (distances(points, output).max() for output in outputs)
    assert drawn(figure, "output") == [outputs[not figure.is_wrong_way]]
    assert is_shown(figure.numbers["right"][:-2], right)
    size = len(drawn(figure, "output")[0]) - 1
    return {
        rf"{N} segments?, and {fate}": lambda n, lost: int(n) == size and is_fate(lost),
        f"Every check passed, yet {fate}": lambda lost: size == 1 and lost and is_fate(lost),
        rf"The thin lines show where L has been: it moved {N} times?": is_(
            len(points) - 1 if figure.is_wrong_way else len(drawn(figure, "fan"))
        ),
        rf"Here a point ends up {N} m from the output, against a promise of 20 m, because (.*)": (
            lambda far, why: (
                is_shown(far, wrong) and wrong > ZETA and cause_is(points, corners)(why)
            )
        ),
        rf"As you have dragged the points, it gets away with that: the worst is {N} m .*": (
            lambda far: is_shown(far, wrong) and wrong <= ZETA
        ),
        "Put them back to see it fail": True,
    }


def rules_4(values, points, figure):
    return against_operb(points, figure, lambda _: 1)


def verdict_on(points, figure):
    """From L as the approach leaves it: in zone 4, and along its corridor."""
    ((_, tip),) = drawn(figure, "fit-before") or drawn(figure, "fit")
    seen = points[-1] / (tip / abs(tip))
    if abs(seen.imag) > 10 or (seen.real < 0 and abs(seen) > ZETA):
        return "break"
    return "active" if abs(seen) > 45 else "inactive"


def rules_5(values, points, figure):
    if values["view"] < 2:
        return against_operb(points, figure, lambda out: 1 / max(math.ceil(out / 10 - 0.5), 1))
    verdict = verdict_on(points, figure)
    return {
        "Beyond the dashed ring is a new zone|The point is active: .*": verdict == "active",
        "Inside the dashed ring, the point is inactive": verdict == "inactive",
        "It is checked, and L stays": verdict == "inactive",
        "There the point fails its check, and breaks the segment": verdict == "break",
        "Try nearer to L's tip": True,
    }


def rules_6(values, points, figure):
    if values["view"] == 1:
        verdict = verdict_on(points, figure)
        assert bool(drawn(figure, "check-fail")) == (verdict == "break")
        return {
            "(?:Active: |L grows).*": verdict == "active",
            "(?:Inactive: |That reaches).*": verdict == "inactive",
            "A break: .*": verdict == "break",
            "Choose that view to see it": figure.bar is None,
        }
    here, (output,) = points[int(values["point"])], drawn(figure, "output")
    assert output == by_the_library(figure, "raw-operb")
    sizes, off = [size for _, size in figure.bar.pieces], distances([here], output)[0]
    assert min(sizes, default=0) >= -1e-9
    assert off - 1e-9 <= sum(sizes) <= ZETA
    assert figure.bar.actual == pytest.approx(off)
    from_l = math.nan
    for start, tip in drawn(figure, "fit"):
        from_l = abs(((here - start) / (tip - start)).imag * abs(tip - start))
    is_red, is_green = bool(drawn(figure, "check-fail")), bool(drawn(figure, "check-pass"))
    assert is_red + is_green == (not math.isnan(from_l))
    if figure.bar.key and figure.bar.key[0][1].startswith("check") and is_green:
        assert sizes[0] == pytest.approx(from_l, abs=1e-9)
    ending = rf"fills to {N} m, and the point ends up {N} m from the output"

    def is_ending(total, now):
        return is_shown(total, sum(sizes)) and is_shown(now, off)

    return {
        rf"The amber point is {N} m from L, and passes its check": lambda far: (
            is_shown(far, from_l) and from_l <= 10 and is_green
        ),
        rf"The amber point is {N} m from L, over ζ/2, so it fails .*": lambda far: (
            is_shown(far, from_l) and from_l > 10 and is_red
        ),
        rf"The amber point is {N} m from the segment so far, over ζ, so it fails .*": lambda far: (
            float(far) > ZETA and from_l <= 10 and is_red
        ),
        "The next one takes it|Here point .* fails its check, so the bar is for .*": is_red,
        "The amber point is the one that L is aimed at, .*": math.isnan(from_l)
        and sizes[:1] < [1e-9],
        "The amber point comes before L is aimed, .*": lambda: (
            min(abs(here - corner) for corner in output) <= 5
        ),
        "It ends its segment, so the output runs through it": here in output,
        rf"It is {N} m from its segment's start, which never moves": lambda far: any(
            is_shown(far, abs(here - corner)) for corner in output
        ),
        "No later point turns L, .*": not drawn(figure, "fan"),
        rf"L then turns {N} times?, and .* can cost it {N} m": lambda turns, cost: (
            int(turns) == len(drawn(figure, "fan")) and is_shown(cost, sum(sizes[1:]))
        ),
        rf"(?:Here the bar of point \d+|It) {ending}": is_ending,
    }


def rules_7(values, points, figure):
    plain, (output,) = by_the_library(figure, "raw-operb"), drawn(figure, "output")
    assert output == by_the_library(figure, "raw-operb-a", gamma_m=math.radians(values["gamma"]))
    assert [int(figure.numbers[name].split()[0]) + 1 for name in ("plain", "patched")] == [
        len(plain),
        len(output),
    ]
    places = {label.text: label.at for label in figure.labels}
    assert [places[letter] for letter in "ABCD"] == [points[i] for i in (0, 3, 4, 6)]
    made, (b, c) = [at for at in output if at not in points], points[3:5]
    assert all(any(at == label.at for label in figure.labels) for at in made)
    is_tried = b in plain[1:] and c in plain[:-1] and plain.index(c) == plain.index(b) + 1
    g, corner, into, out_of = None, 0, 1, 1
    if is_tried:
        into, out_of = b - plain[plain.index(b) - 1], plain[plain.index(c) + 1] - c
        g = b + into * ((c - b) / out_of).imag / (into / out_of).imag
        corner = 180 - abs(np.angle(out_of / into, deg=True))

    def are_faults(reasons, rest):
        said = [word in reasons for word in ("short of B", "past C", "sharper than")]
        true = [((g - b) / into).real < 0, ((g - c) / out_of).real > 0, corner < values["gamma"]]
        is_red = bool(drawn(figure, "turn-fail"))
        is_rest = (b in output or b - into not in output) and (c in output) == ("C stay" in rest)
        return said == true and is_rest and (is_red == true[2] or not drawn(figure, "no-patch"))

    return {
        "BC is anomalous": is_tried,
        rf"Its neighbours, extended, meet at G in a corner of {N}°, so G replaces both .*": (
            lambda angle: (
                abs(float(angle) - corner) < 0.51
                and min(abs(g - at) for at in made) < 1e-6
                and not {b, c} & {*output}
            )
        ),
        "But G, where its neighbours cross, (.*), so (B and C stay|B stays)": are_faults,
        "The next patch replaces C": c not in output and made,
        "No patch is tried on BC": not drawn(figure, "anomalous") and g not in made,
        "C is near enough to the line AB to join that segment": plain[1] == c,
        "Drag it further off": True,
        "As the points lie now, no segment ends at (.*)": lambda names: (
            ("B" in names, "C" in names) == (b not in plain, c not in plain)
        ),
        "An earlier patch has replaced B, .*": is_tried and b not in output and made,
        "BC now stands for the fix after C as well": distances(points[5:6], [b, c])[0] <= ZETA,
        rf"Elsewhere the output has {N} patch points?": lambda n: (
            int(n) == sum(g is None or abs(at - g) > 1e-6 for at in made)
        ),
    }


def rules_8(values, points, figure):
    chosen = [], [int(values["which"]) + 1]
    outputs = [by_the_library(figure, "operb", optimizations=one) for one in chosen]
    off, on = (len(output) - 1 for output in outputs)
    assert max(distances(points, output).max() for output in outputs) <= ZETA
    sizes = rf"{N} segments? without it, and {N} segments? with it"
    return {
        f"That gives {sizes}": lambda *said: said == (str(off), str(on)) and on < off,
        f"As you have dragged this one, it saves nothing: {sizes}": lambda *said: (
            said == (str(off), str(on)) and on >= off
        ),
        # The rule of each refinement, which says nothing of the figure.
        "(?:A fix close|The corridor's sides|What points on|Once a point|A point that) .*": True,
    }


def rules_9(values, points, figure):
    (output,), off = drawn(figure, "output"), errors(figure)
    if values["case"] == 0:
        lost = distances(points, by_the_library(figure, "operb", distance="line")).max()
        return {
            "Each point is within ζ of its segment": off.max() <= ZETA,
            "Each point is within ζ of the endless line through its segment": all(
                min(abs(((at - a) / (b - a)).imag * abs(b - a)) for a, b in pairwise(output))
                <= ZETA
                for at in points
            ),
            rf"The worst is {N} m from the output, the thick line": is_(off.max()),
            rf"Here it leaves a point {N} m from the output": lambda far: (
                is_shown(far, lost) and lost > ZETA
            ),
            rf"As you have dragged this trip, nothing vanishes: the worst point is {N} m .*": (
                lambda far: is_shown(far, lost) and lost <= ZETA
            ),
        }
    if values["case"] == 1:
        free = by_the_library(figure, "operb-a")
        far = distances(free, points).max()
        return {
            "Every fix of this flight is within ζ of the output": off.max() <= ZETA,
            rf"The output's furthest corner is {N} m from the track": is_(
                distances(output, points).max()
            ),
            "The output's own corners are all on the track": {*output} <= {*points},
            rf"On this flight, one lies {N} m from the track": lambda text: (
                is_shown(text, far) and far > ZETA
            ),
            "As you have dragged this flight, none is over ζ from the track": far <= ZETA,
            "As you have dragged this flight, it gets no patch point at all": {*free} <= {*points},
        }
    seconds = np.array([0, 5, 10, *range(610, 645, 5)])

    def lateness(line):
        return np.abs(np.interp(seconds, seconds[[*map(points.index, line)]], line) - points).max()

    late = lateness(by_the_library(figure, "operb"))
    assert bool(drawn(figure, "fault")) == (lateness(output) > ZETA)
    is_stop = any(label.text == "a ten-minute stop" for label in figure.labels)
    assert is_stop == (abs(points[3] - points[2]) < 10)
    return {
        rf"Moving steadily along its {N} segments?, the output is at worst {N} m from .*": (
            lambda n, far: int(n) == len(output) - 1 and is_shown(far, lateness(output))
        ),
        rf"Here, at one moment, the output puts the rider {N} m from where they were": lambda far: (
            is_shown(far, late) and late > ZETA
        ),
        rf"As you have dragged this ride, the output keeps time anyway: at worst it is {N} m .*": (
            lambda far: is_shown(far, late) and late <= ZETA
        ),
    }


def rules_10(values, points, figure):
    size = len(by_the_library(figure, "operb-a", values["zeta"])) - 1
    return {
        rf"{N} points become {N} segments?": lambda *said: said == (str(len(points)), str(size)),
        rf"The worst is {N} m from the output": lambda far: (
            abs(float(far) - errors(figure).max()) < 0.51 and float(far) <= values["zeta"]
        ),
    }


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, 11))
def test_each_sentence_and_colour_is_true_wherever_the_reader_goes(number):
    seen = set()
    for values, points, figure in wander(number):
        holds(words_of(figure), globals()[f"rules_{number}"](values, points, figure), seen)
        check_marks(figure, values.get("zeta", ZETA))
    assert len(seen) >= 2


def test_2_the_task_counts_whatever_was_nudged_first_but_not_for_the_nudge_alone():
    chapter = chapters()[1]
    assert chapter.sketch({}, {3: 66 + 61j, 11: 240 - 10j}).feats == ["changed"]
    assert chapter.sketch({}, {2: 20 + 88j}).feats == []


def test_6_the_worst_cases_pieces_get_smaller_and_all_but_fill_the_bar():
    roles, sizes = zip(*chapters()[5].sketch({}, {}).bar.pieces, strict=True)
    assert roles == ("check-pass", *["fit"] * 9, "gap")
    assert list(sizes[:-1]) == sorted(sizes[:-1], reverse=True)
    assert 0.9 * ZETA < sum(sizes) < ZETA
