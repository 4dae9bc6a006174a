"""What the commands say, unasked, of what a run changed. With nothing to tell, they say nothing."""

from collections.abc import Mapping, Sequence

from trajviz.algorithms.base import Algorithm
from trajviz.cli.terminal import say
from trajviz.explain.changes import climb_words, has_moved, length_words, stop_words
from trajviz.explain.wording import excess
from trajviz.measure.metrics import ROUNDING
from trajviz.model.degrees import DEGREES_AS_METRES, looks_like_degrees
from trajviz.model.track import Track


def say_if_degrees(tracks: Sequence[Track], zeta: float) -> None:
    """The command's form of the library's warning."""
    if looks_like_degrees(tracks, zeta):
        say(f"{DEGREES_AS_METRES.format(zeta)} If they are degrees, give --crs EPSG:4326.")


def say_excursion(changes: Mapping[str, float], algorithm: Algorithm, is_planar: bool) -> None:
    """How far the output leaves the track, if by more than ζ."""
    far, zeta = changes["max_excursion"], changes["zeta"]
    if far > zeta * (1 + ROUNDING):
        length = f"{far:.4g}" if is_planar else excess(far, zeta)
        kind, cure = (
            ("patch", f"--max-patch {zeta:.10g} limits that")
            if algorithm.patches
            else ("made", "--algorithm dp makes none")
        )
        say(f"{algorithm.label} puts a {kind} point {length} off the track; {cure}.")


def say_changes(
    changes: Mapping[str, float], options: Mapping[str, object], is_timed: bool
) -> None:
    """Length, climb and stops that have moved, each with the flag that would hold it."""
    if has_moved(changes, "length"):
        say(length_words(changes))
    if has_moved(changes, "climb"):
        say(
            climb_words(changes) + " --within elevation=2 bounds heights." * (not options["within"])
        )
    if has_moved(changes, "stops"):
        say(stop_words(changes) + " --distance time keeps stops." * (not is_timed))
