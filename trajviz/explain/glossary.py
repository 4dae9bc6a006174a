"""Every symbol and term of art in the step view, in plain words."""

from typing import NamedTuple


class Term(NamedTuple):
    """`pattern` finds it in a sentence, as a JavaScript regular expression without groups."""

    symbol: str
    pattern: str
    hint: str


COMMON = [
    Term("ζ", "ζ", "Zeta, the error bound: how far a dropped point may be from its segment."),
    Term("P", r"\bP\b(?![ₛₑ])", "The point being read."),
    Term(
        "P0, P1, …", r"\bP\d+", "The input points, numbered from 0 in the order they were logged."
    ),
    Term("Pₛ", "Pₛ", "The start of the segment being built."),
]

OPERB = [
    Term("Pₑ", "Pₑ", "The last active point: where the segment would end if it broke now."),
    Term("L", r"\bL\b", "The fitting line: one arrow that stands in for every point since Pₛ."),
    Term("Z1, Z2, …", r"\bzones?\b", "Zones: rings ζ/2 wide round Pₛ, counted outwards."),
    Term("corridor", r"\bcorridor\b", "The band along L in which a point may lie."),
    Term("←", "←", "“Becomes”: the left side takes the value of the right."),
]  # fmt: skip

PATCHING = [
    Term("anomalous", r"\banomalous\b", "Of a segment: it stands for no point but its own end."),
    Term(
        "A, B, C, D",
        r"\b(?:A[BG]|CD|[BCD])\b",
        "The ends of three segments in a row: AB, the anomalous BC, and CD.",
    ),
    Term("G", r"\bG\b", "The patch point: where AB and CD, extended, cross."),
    Term("γm", "γm", "Gamma m: the sharpest corner that a patch may make."),
]
