"""The check of each exercise. One that is not satisfied raises `Wrong`, with a hint."""

import warnings
from itertools import combinations
from math import dist, isclose, radians
from numbers import Real

import numpy as np

import trajviz

RAW = {"algorithm": "raw-operb", "distance": "line"}
RAW_A = {"algorithm": "raw-operb-a", "distance": "line"}


class NotAttempted(Exception):
    """The `...` is still there."""


class Wrong(Exception):
    """The message is the feedback."""


def require(condition, feedback):
    if not condition:
        raise Wrong(feedback)


def plain(value):
    """Lists, tuples and arrays are all alike."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return tuple(map(plain, value)) if isinstance(value, list | tuple | range) else value


def sample(name):
    (track,) = trajviz.load_sample(name)
    return [tuple(p) for p in trajviz.simplify(track, algorithm="operb").input_xy.tolist()]


def cases(*examples):
    """The check of a function, from (arguments, right answer, hint)."""

    def judge(function):
        for arguments, right, hint in examples:
            got = function(*arguments)
            if got is ...:
                raise NotAttempted
            require(got is not None, "Your function returned None. Is a `return` missing?")
            same = (
                isclose(got, right, abs_tol=1e-9)
                if isinstance(right, Real)
                else plain(got) == plain(right)
            )
            require(same, f"For {arguments} you gave {got!r}, but it should be {right!r}. {hint}")

    return judge


def number(answer):
    require(isinstance(answer, Real), f"The answer is a number; you gave {answer!r}.")
    return answer


def bad_day(points):
    require(len(points) <= 50, f"That is {len(points)} points, and 50 is the most.")
    steps = trajviz.trace(points, 10, algorithm="dp", distance="line").to_frame()
    work = steps.distances.iloc[-1] / len(points)
    require(work > 15, f"DP measures {work:.1f} distances a point. Make each split fall by an end.")


def inactive_record(point):
    points = sample("zones")
    record, r = max(dist((0, 0), p) for p in points), dist((0, 0), point)
    require(r > record, f"It is {r:.1f} m from the start, and P7 is {record:.1f} m. Go further.")
    verdict = trajviz.trace([*points, point], 20, **RAW).to_frame().verdict[8]
    require(verdict != "break", "It is outside the corridor. Keep within 10 m of L.")
    require(verdict == "inactive", f"At {r:.1f} m it is active. Where does L's zone end?")


def greedy_corridor(metres):
    require(round(number(metres)) != 22, "That counts the victim's extra 2 m. Who else gains 2 m?")
    require(round(metres) == 24, "Add the two halves: the victim's offset, and the later swing.")


def near_miss(zeta):
    example = sample("running_example")
    ends = {z: trajviz.simplify(example, z, **RAW).indices[1] for z in range(21, 41)}
    require(number(zeta) in ends, "Look among the whole numbers from 21 to 40.")
    require(ends[zeta] >= 6, f"At ζ = {zeta} the first segment still ends at P{ends[zeta]}.")
    require(all(ends[z] < 6 for z in ends if z < zeta), "That reaches P6, but so does a smaller ζ.")


def best_pair(pair):
    (ride,) = trajviz.load_sample("ride_ardennes")
    options = {"algorithm": "operb", "distance": "line"}
    counts = {
        frozenset(two): len(trajviz.simplify(ride, 10, optimizations=two, **options)) - 1
        for two in combinations(range(1, 6), 2)
    }
    require(frozenset(pair) in counts, "Give two different numbers from 1 to 5.")
    yours, best = counts[frozenset(pair)], min(counts.values())
    require(yours == best, f"That pair gives {yours} segments, and another gives {best}.")


def raw_stream(generator):
    for name in ("running_example", "zones", "mtb_obiszow"):
        points = sample(name)
        unread = iter(points)
        got = [(plain(point), unread.__length_hint__()) for point in generator(unread, 20)]
        if got and got[0][0] is ...:
            raise NotAttempted
        yours, right = [point for point, _ in got], trajviz.simplify(points, 20, **RAW).indices
        require(all(p in points for p in yours), "Yield the points themselves, not their indices.")
        require(
            yours == [points[i] for i in right],
            f"On {name} at ζ = 20 you keep {[points.index(p) for p in yours][:12]}, and Raw-OPERB "
            f"{right.tolist()[:12]} (the first 12 at most). Mind the last point, and read the "
            f"point that breaks a segment again.",
        )
        is_late = len(got) > 3 and got[1][1] == 0
        require(not is_late, "The points are right, but you read the whole track before yielding.")


def largest_gamma(gamma):
    example = sample("running_example")

    def patches(degrees):
        return -1 in trajviz.simplify(example, 20, gamma_m=radians(degrees), **RAW_A).indices

    require(number(gamma) in range(180), "Give a whole number of degrees, below 180.")
    require(patches(gamma), f"At {gamma}° the patch is refused. How sharp is the corner?")
    require(not patches(gamma + 1), f"It patches at {gamma}°, but also at {gamma + 1}°.")


def refused(points):
    steps = trajviz.trace(points, 20, **RAW_A).to_frame()
    tried = steps[steps.verdict.isin(["patch", "no patch"])]
    require(len(tried), "No patch is tried. You need an anomalous segment between two others.")
    require((~tried.leads).any(), "G comes before C there. Aim C→D back towards the first line.")
    alone = ~tried.leads & tried.reaches & tried.gentle
    require(alone.any(), "Condition 2 fails, but so does another, or the lines are parallel.")


def lost(points):
    require(len(points) <= 5, f"That is {len(points)} points, and five is the most.")
    worst = trajviz.compare(points, 1, algorithms=["operb"], distance="line").max_deviation[0]
    hint = "Turn back along the same line. Which point is the last active one?"
    require(worst >= 1000, f"The furthest point is {worst:,.0f} m from the output. {hint}")


def ferry_budget(zeta):
    (ferry,) = trajviz.load_sample("ferry_ny")
    kept = len(trajviz.simplify(ferry, number(zeta), algorithm="sleeve"))
    advice = "larger" if kept > 100 else "smaller"
    require(90 <= kept <= 100, f"Sleeve keeps {kept} points. Try a {advice} ζ, or `zeta_for`.")


def quietest(name):
    ships = trajviz.load_sample("ships_ny_harbor")
    shares = {ship.name: len(trajviz.simplify(ship, 40)) / len(ship) for ship in ships}
    require(str(name) in shares, f"Give a value of the column `ship`, such as {ships[0].name!r}.")
    yours = shares[str(name)]
    least = min(shares.values())
    hint = "Divide each ship's rows in `small` by its rows in `fleet`."
    require(yours == least, f"It kept {yours:.0%}, and another kept {least:.0%}. {hint}")


BUMPS = [(0, 0), (10, 3), (20, 0), (30, -7), (40, 0)]
CORNER = [(0, 0), (10, 0), (20, 0), (20, 10), (20, 20)]
WAVE = [(0, 0), (10, 4), (20, -4), (30, 0), (40, 0)]
ZIGZAG = [(10 * i, 10 * abs(i % 4 - 2)) for i in range(17)]
FLAT = (0, 0), (10, 0)


def whole_ride(promises):
    require(isinstance(promises, dict), f"The answer is a dictionary; you gave {promises!r}.")
    changes = trajviz.simplify(trajviz.load_sample("ride_ardennes")[0], 20, **promises).changes()
    late, high = changes.max_sync_error, changes.max_elevation_error
    require(late <= 20, f"It puts the rider {late:.0f} m from where they were. Measure in time.")
    require(high <= 3, f"Heights are off by {high:.1f} m. Give them a tolerance of their own.")
    require(
        changes.kept_points < 350, f"That keeps {changes.kept_points:.0f} points. Ask for less."
    )


def tame_patches(limit):
    (flight,) = trajviz.load_sample("flight_florida")
    changes = trajviz.simplify(flight, 10, algorithm="operb-a", max_patch=number(limit)).changes()
    far, kept = changes.max_excursion, changes.kept_points
    require(far <= 1000, f"The output is {far:,.0f} m off the track. Lower the limit.")
    require(kept < 330, f"That keeps {kept:.0f} points. Each patch that you allow saves one.")


def attempted(function):
    if function(np.array(CORNER, float), 1.0) is ...:
        raise NotAttempted


def fools_one_step(points):
    require(len(points) <= 6, f"That is {len(points)} points, and six is the most.")
    require(len(points) > 2, "With no point between the ends, none can be dropped.")
    triples = zip(points, points[1:], points[2:], strict=False)
    bends = [len(trajviz.simplify(three, 10, algorithm="dp")) for three in triples]
    require(3 not in bends, "A point is over 10 m from its neighbours' chord, so it would be kept.")
    kept = len(trajviz.simplify(points, 10, algorithm="dp"))
    require(kept > 2, "Every point is within 10 m of the chord between the ends. Bend further.")


def sound(function, **options):
    with warnings.catch_warnings(record=True) as crashes:
        warnings.simplefilter("always")
        track = trajviz.counterexample(function, 10.0, **options)
    if track is not None:
        points = list(zip(track.x.tolist(), track.y.tolist(), strict=True))
        fault = crashes[-1].message if crashes else "It leaves a point beyond ζ = 10."
        raise Wrong(f"Try it on {points}. {fault}")


def radial(function):
    attempted(function)
    sound(function)
    kept = len(trajviz.simplify(sample("ride_ardennes"), 10, algorithm=function))
    require(kept < 6000, f"It keeps the bound, but also {kept:,} of the ride's points.")


def beats_dp(function):
    attempted(function)
    sound(function)
    ride = sample("mtb_obiszow")
    yours, dp = (len(trajviz.simplify(ride, 10, algorithm=one)) for one in (function, "dp"))
    require(yours < dp, f"It keeps {yours} points, and DP keeps {dp}. Look past the first failure.")


CHECKS = {
    "1.1": cases(
        ((BUMPS[:3], [0, 2]), 3, "Measure each point between a segment's two ends."),
        ((BUMPS, [0, 2, 4]), 7, "Take the largest over all the segments."),
        ((CORNER, [0, 2, 4]), 0, "Measure a point against its own segment only."),
    ),
    "1.2": cases(
        ((CORNER[:3], 1), [0, 2], "The first and last points are always kept."),
        ((CORNER, 1), [0, 2, 4], "End the segment at the point before the one that fails."),
        ((BUMPS[:3], 3), [0, 2], "A point exactly ζ away may be dropped."),
        (([(0, 0), (10, 4), (20, 0), (30, -6)], 5), [0, 2, 3], "Check the whole window each time."),
        (([*CORNER, (30, 20)], 1), [0, 2, 4, 5], "The next window starts where the segment ended."),
    ),
    "1.3": bad_day,
    "2.1": cases(
        ((40, 20, 20), True, "It is two zones beyond L's tip."),
        ((23, 20, 20), False, "It is past L's tip, but still in the same zone."),
        ((26, 20, 20), True, "L's tip is in the middle of its zone, so how far off is the edge?"),
        ((25, 20, 20), False, "A point on a boundary belongs to the inner zone."),
        ((5, 20, 20), False, "A point that has fallen back is inactive."),
        ((5.5, 4, 4), True, "Use the zeta that is passed in."),
    ),
    "2.2": inactive_record,
    "2.3": greedy_corridor,
    "3.1": near_miss,
    "3.2": best_pair,
    "3.3": raw_stream,
    "4.1": largest_gamma,
    "4.2": refused,
    "4.3": cases(
        (((0, 0), (10, 0), (10, 10), 0, 60), 30, "G is half way along B→G→C."),
        (((0, 0), (30, 0), (30, 10), 0, 60), 45, "Share the time by the lengths of the two legs."),
        (((0, 0), (30, 0), (30, 10), 100, 160), 145, "The clock does not start at 0."),
    ),
    "5.1": cases(
        (((3, 4), *FLAT), 4, "Beside the segment, it is the distance to the line."),
        (((13, 4), *FLAT), 5, "Beyond b, the nearest spot is b."),
        (((-3, 4), *FLAT), 5, "Before a, the nearest spot is a."),
        (((1, 8), (2, 1), (8, 9)), 5, "A segment may slope, and start anywhere."),
        (((4, 5), (1, 1), (1, 1)), 5, "A segment of no length is a point."),
    ),
    "5.2": lost,
    "5.3": cases(
        ((CORNER[:3], 1), 1, "Count segments, not points."),
        ((CORNER, 1), 2, "Each shortcut is one segment."),
        ((WAVE, 4), 1, "A long shortcut can exist where a shorter one does not."),
        ((WAVE, 1), 4, "Two neighbours are always a shortcut."),
    ),
    "6.1": ferry_budget,
    "6.2": cases(
        ((CORNER[:3], 1), 2, "The first push hands back the first point, and the rest nothing."),
        ((ZIGZAG, 1), 8, "Count in a row."),
    ),
    "6.3": quietest,
    "7.1": cases(
        (
            ((50, 0), 5, (0, 0), 0, (100, 0), 10),
            0,
            "Go the same share of the way as the share of the time.",
        ),
        (((50, 0), 1, (0, 0), 0, (100, 0), 10), 40, "After a tenth of the time, it is at (10, 0)."),
        (((13, 4), 101, (0, 0), 100, (100, 0), 110), 5, "The clock does not start at 0."),
    ),
    "7.2": whole_ride,
    "7.3": tame_patches,
    "8.1": fools_one_step,
    "8.2": radial,
    "8.3": beats_dp,
}
