"""One colour a concept, everywhere. Built on Okabe and Ito's set for colour-blind readers."""

from typing import NamedTuple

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


class Look(NamedTuple):
    """How an algorithm is drawn. Dash and marker back up the colour."""

    colour: str
    dash: str
    marker: str


_LOOKS = {
    "operb": Look(COLOURS["fit"], "solid", "circle"),
    "operb-a": Look(COLOURS["patch"], "solid", "diamond"),
    "raw-operb": Look("#56b4e9", "dotted", "circle"),
    "raw-operb-a": Look("#b58bd6", "dotted", "diamond"),
    "dp": Look("#c98500", "dashed", "square"),
    "fbqs": Look("#009e73", "dotdash", "triangle"),
    "opw": Look("#7a5230", "dashed", "inverted_triangle"),
    "bqs": Look("#8a9a1f", "dotted", "plus"),
    "sleeve": Look("#cc79a7", "dashdot", "hex"),
    "optimal": Look(COLOURS["ink"], "solid", "star"),
}
_SPARE_LOOK = Look(COLOURS["muted"], "dashdot", "circle_dot")


def look_of(algorithm: str) -> Look:
    """An algorithm's colour, dash and marker. One that has none of its own gets a spare."""
    return _LOOKS.get(algorithm, _SPARE_LOOK)
