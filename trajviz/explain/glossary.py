"""Every symbol and term of art in the step view, in plain words."""

from typing import NamedTuple


class Term(NamedTuple):
    """`pattern` finds it in a sentence, as a JavaScript regular expression without groups."""

    symbol: str
    pattern: str
    hint: str


_ZETA = Term("ζ", "ζ", "Zeta, the error bound: how far a dropped point may be from its segment.")
_POINTS = Term(
    "P0, P1, …", r"\bP\d+", "The input points, numbered from 0 in the order they were logged."
)
_BECOMES = Term("←", "←", "“Becomes”: the left side takes the value of the right.")

LINE = Term(
    "endless line",
    r"\bendless line\b",
    "The straight line through a segment, running on past both its ends. The paper measures to "
    "it, so a point may pass though it is far beyond an end.",
)

_MADE = Term(
    "made vertex", r"\bmade vertex\b", "A corner of the output that is not an input point."
)

COMMON = [
    _ZETA,
    Term("P", r"\bP\b(?![ₛₑ])", "The point being read."),
    _POINTS,
    Term("Pₛ", "Pₛ", "The start of the segment being built."),
]

OPERB = [
    Term("Pₑ", "Pₑ", "The last active point: where the segment would end if it broke now."),
    Term("L", r"\bL\b", "The fitting line: one arrow that stands in for every point since Pₛ."),
    Term("Z1, Z2, …", r"\bzones?\b", "Zones: rings ζ/2 wide round Pₛ, counted outwards."),
    Term("corridor", r"\bcorridor\b",
         "The band along L in which a point may lie: ζ/2 each way. With optimisation 2, one side "
         "gets all of ζ less what points on the other side have used."),
    _BECOMES,
]  # fmt: skip

PATCHING = [
    Term(
        "anomalous",
        r"\banomalous\b",
        "Of a segment: it stands for no point but its own end. Any others along it belong to "
        "the segment before.",
    ),
    Term(
        "A, B, C, D",
        r"\b(?:A[BG]|CD|[BCD])\b",
        "The ends of three segments in a row: AB, the anomalous BC, and CD.",
    ),
    Term("G", r"\bG\b", "The patch point: where AB and CD, extended, cross."),
    Term("γm", "γm", "Gamma m: the sharpest corner that a patch may make."),
]

DP = [
    _ZETA,
    _POINTS,
    Term("range", r"\b[Rr]anges?\b", "A stretch of the track between two points that are kept."),
    Term("chord", r"\bchord\b", "The straight line that joins the two ends of a range."),
    Term("split", r"\bsplits?\b", "To keep a range's furthest point, which cuts the range in two."),
]

ONE_WAY = [
    *COMMON,
    Term("break", r"\bbreaks?\b", "To end the segment being built, and start the next."),
    _BECOMES,
]

CHORD = Term(
    "chord", r"\bchord\b", "The straight line from Pₛ to P: the segment, if it ended at P."
)

WINDOW = [
    Term("window", r"\bwindow\b", "The points between Pₛ and P. All are kept in memory."),
    Term(
        "scan", r"\b[Ss]cans?\b", "To measure the window's points one by one, until one is too far."
    ),
]

QUADRANTS = [
    Term(
        "quadrant",
        r"\bquadrants?\b",
        "A quarter of the plane round Pₛ. The axes are turned to point along the first five "
        "points.",
    ),
    Term("box", r"\bbox(?:es)?\b", "The smallest rectangle that holds a quadrant's points."),
    Term(
        "bounding lines",
        r"\bbounding lines\b",
        "The two lines from Pₛ between which a quadrant's points lie.",
    ),
    Term(
        "significant point",
        r"\bsignificant points?\b",
        "A corner of the area inside both a box and its bounding lines. It need not be a point "
        "of the track.",
    ),
    Term(
        "upper bound",
        r"\b[Uu]pper bound\b",
        "The furthest significant point's distance from the chord. No point in the boxes can be"
        " further.",
    ),
]

LOWER_BOUND = Term(
    "lower bound",
    r"\b[Ll]ower bound\b",
    "The distance from the chord of the furthest real point on a bounding line. The worst point "
    "is at least that far.",
)

SLEEVE = [
    Term(
        "sector",
        r"\b[Ss]ector\b",
        "The directions from Pₛ that pass within ζ of every point since.",
    ),
    Term("circle", r"\bcircle\b", "Everywhere within ζ of a point. The segment has to touch it."),
    _MADE,
]


def cised(radius: str) -> list[Term]:
    """CISED's terms, for circles of this radius."""
    return [
        Term(
            "polygon",
            r"\bpolygon\b",
            "Everywhere the output could be at this point's time, going at one steady speed and "
            "heading that suits every point since Pₛ.",
        ),
        Term(
            "circle",
            r"\bcircle\b",
            f"Everywhere within {radius} of a point. A figure of 16 sides stands in for it.",
        ),
        _MADE,
    ]


def beam(*, is_timed: bool, starts: int) -> list[Term]:
    """Beam's terms, for a run that measures in time or in shape, and keeps so many starts."""
    cone = (
        "Where a segment from a start may end, and still pass within ζ of every point since: in "
        "a wedge of directions, and far enough out to pass the furthest. It empties when no "
        "direction is left, or the track comes back by over 2ζ."
    )
    if is_timed:
        cone = (
            "Where a segment from a start may end at this point's time, and at a steady speed "
            "still be within ζ of every point since, each at its own time. It is a polygon; or a "
            "wedge of directions, where no time has passed or times are missing."
        )
    return [
        *COMMON[:3],
        Term(
            "start",
            r"\b[Ss]tarts?\b(?! afresh)",
            "An earlier point where a segment may still begin. The best is the cheapest, and of "
            "equals the latest.",
        ),
        Term(
            "path",
            r"\bpaths?\b",
            "The segments that lead to a point. Its last vertices are held back, since a rival "
            "path may yet turn out better.",
        ),
        Term(
            "cost",
            r"\b(?:costs?|cheapest)\b",
            "How many segments a point's path has, from the beginning of the track.",
        ),
        Term("cone", r"\bcones?\b", cone),
        Term(
            "break",
            r"\bbreak\b",
            "A point that costs more than the one before. Which vertex that adds is settled later.",
        ),
        Term(
            "crowd out",
            r"\bcrowd(?:ed| one) out\b",
            f"There is room for {starts} starts. The one to go is one whose next start costs no "
            f"more, where they stand thickest; or if there is none, the dearest.",
        ),
    ]
