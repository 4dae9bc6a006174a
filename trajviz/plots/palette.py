"""One colour a concept, everywhere. Built on Okabe and Ito's set for colour-blind readers."""

from trajviz.algorithms.contract import Style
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
    "fail": "#c23f00",
    "absorbed": "#cc79a7",
    "absorbed-text": "#a3477c",
    "patch": "#6f2da8",
}

# The page round the pictures.
SURFACES = {
    "ground": "#ffffff",
    "wash": "#f3f5f7",
    "line": "#dde2e7",
    "edge": "#c4ccd4",  # Of a control.
    "note": "#fff8e6",
    "lit": "#fdeec9",
    "alarm": "#fdf3ec",
}

_INVERSION = 0.92
_LUMINANCE = (0.213, 0.715, 0.072)  # As CSS's hue-rotate() weighs red, green and blue.


def in_the_dark(colour: str) -> str:
    """A colour as ui/kit/theme.js's filter shows it in pictures: inverted, but of the same hue."""
    inverted = [_INVERSION * 255 + (1 - 2 * _INVERSION) * v for v in bytes.fromhex(colour[1:])]
    grey = sum(weight * value for weight, value in zip(_LUMINANCE, inverted, strict=True))
    return "#" + bytes(round(min(max(2 * grey - value, 0), 255)) for value in inverted).hex()


def style_of(algorithm: str) -> Style:
    """An algorithm's colour, dash and marker."""
    return ALGORITHMS[algorithm].style
