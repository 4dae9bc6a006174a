"""One line on a whole run."""

from trajviz.algorithms.base import Floats
from trajviz.algorithms.contract import Algorithm
from trajviz.explain.wording import excess, metres
from trajviz.measure.bound import breach_of
from trajviz.measure.excursions import Excursion, largest_excursion
from trajviz.model.result import Simplified
from trajviz.plural import count


def size_words(result: Simplified) -> str:
    """What the run saved."""
    points, after = len(result.input_xy), count(len(result) - 1, "segment")
    return f"Whole track: {count(points, 'point')} become{'s' if points == 1 else ''} {after}."


def summarise(result: Simplified, strays: Floats) -> str:
    """What the run saved, and what it truly cost. `strays` are the deviations that pass ζ."""
    zeta, saved = result.settings.zeta, size_words(result)
    words = f"{saved} Every point is within ζ of the output."
    if breach := breach_of([result]):
        words = (
            f"{saved} The bound is broken at {count(breach.fixes, 'point')}: the worst is "
            f"P{breach.point}, {metres(breach.distance, zeta, zeta, up=True)} away."
        )
    elif len(strays):
        words = (
            f"{saved} Measuring to the line leaves {count(len(strays), 'point')} over ζ from "
            f"the output, the furthest {metres(strays.max(), zeta, zeta, up=True)} away."
        )
    excursion = largest_excursion([result], over=zeta)
    if excursion:
        words += f" {excursion_words(result.algorithm, excursion, zeta)}"
    return words


def excursion_words(algorithm: Algorithm, excursion: Excursion, zeta: float) -> str:
    """How far an output leaves the track, and which of the app's controls limits that."""
    length = excess(excursion.distance, zeta)
    if not excursion.is_at_made_point:
        return f"A segment goes {length} off the track; DP's stay within ζ."
    if algorithm.patches:
        return f"A patch point is {length} off the track; “Furthest patch” limits that."
    return f"A made point is {length} off the track; DP makes none."
