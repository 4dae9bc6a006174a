"""One colour a concept, everywhere. Built on Okabe and Ito's set for colour-blind readers."""

from trajviz.algorithms.base import Look
from trajviz.algorithms.registry import ALGORITHMS

COLOURS = {
    "ink": "#1c2733",  # The output.
    "muted": "#5d6b79",
    "track": "#9aa5b1",  # The input.
    "paper": "#f8f7f3",  # The map's ground when there are no tiles.
    "fit": "#0072b2",  # L, and the active points that move it.
    "corridor": "#56b4e9",
    "zone": "#e69f00",
    "zone-text": "#8f6200",
    "pass": "#007f5c",
    "fail": "#cc4400",
    "absorbed": "#cc79a7",
    "absorbed-text": "#a3477c",
    "patch": "#6f2da8",
}


def look_of(algorithm: str) -> Look:
    """An algorithm's colour, dash and marker."""
    return ALGORITHMS[algorithm].look
