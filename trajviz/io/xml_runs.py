"""Finds the points of a long XML file without parsing each one.

A device writes nearly every point alike: the same text, with other values in a few slots. A kernel
matches the points against such patterns, and notes where their values lie. The parser then needs to
see only the rest of the file, and one example of each pattern.
"""

import re
from typing import NamedTuple

import numpy as np

from trajviz.algorithms.base import Ints
from trajviz.algorithms.compiler import inline, kernel
from trajviz.io.xml_text import ASIDE, whole

LEAST_BYTES = 100_000  # A shorter file is parsed sooner than the kernel is loaded.
SLOT = "\ue000"  # In an example, a value is this and its slot's number.
_MOST_PATTERNS = 200
_VALUE = (
    rb"[!#-%(-;=?-\\^-~]+"  # What a parser gives back unchanged: no space, quote, <, >, & or ].
)
_SLOTS = re.compile(rb"""(?:\s(?:lat|lon)=["'](?=%b["'])|>(?=%b</))(%b)""" % ((_VALUE,) * 3))
_IS_VALUE = np.array([bool(re.fullmatch(_VALUE, bytes([code]))) for code in range(256)])


class Runs(NamedTuple):
    """In a run, only white space lies between one point and the next."""

    cuts: Ints  # The first point of each run, and the number of points.
    spans: np.ndarray  # (points, 2): where each begins and ends in the text.
    kinds: np.ndarray  # Each one's pattern.
    values: np.ndarray  # (values, 2): where each slot of each point begins and ends.
    patterns: list[list[bytes]]  # The text round the slots.

    def example(self, kind: int) -> bytes:
        """A point of one pattern."""
        first, *others = self.patterns[kind]
        return first + b"".join(f"{SLOT}{n}".encode() + text for n, text in enumerate(others))


def find_runs(text: bytes, name: bytes) -> Runs | None:
    """All the elements of one name. None for a short file, or one with little pattern to it."""
    if len(text) < LEAST_BYTES or SLOT.encode() in text or b"<!DOCTYPE" in text:
        return None
    most = text.count(name)
    spans, kinds = np.empty((most, 2), np.uint32), np.empty(most, np.uint8)
    values = np.empty((text.count(b"</") + 2 * most, 2), np.uint32)
    finder, characters = re.compile(ASIDE + b"|" + whole(name), re.S), np.frombuffer(text, np.uint8)
    patterns: list[list[bytes]] = []
    cuts, done = [0], np.zeros(3, np.int64)  # Bytes, points and values.
    while match := finder.search(text, int(done[0])):
        if not match["name"]:
            done[0] = match.end()
            continue
        if (pattern := _pattern_of(match[0])) not in patterns:
            if len(patterns) == _MOST_PATTERNS or re.search(ASIDE, match[0], re.S):
                return None
            patterns.append(pattern)
            tables = _tables(patterns)
        done[0] = match.start()
        _match(characters, *tables, _IS_VALUE, spans, kinds, values, done)
        if done[1] == cuts[-1] or len(cuts) > 100 + done[1] // 8:
            return None
        cuts.append(int(done[1]))
    found = Runs(np.array(cuts), spans[: done[1]], kinds[: done[1]], values[: done[2]], patterns)
    return found if patterns else None


def _pattern_of(element: bytes) -> list[bytes]:
    edges = [0, *(edge for slot in _SLOTS.finditer(element) for edge in slot.span(1)), len(element)]
    return [element[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _tables(patterns: list[list[bytes]]) -> tuple[np.ndarray, Ints, Ints]:
    """All the fixed text, where each piece of it begins, and each pattern's first piece."""
    pieces = [piece for pattern in patterns for piece in pattern]
    starts, firsts = (np.cumsum([0, *map(len, parts)]) for parts in (pieces, patterns))
    return np.frombuffer(b"".join(pieces), np.uint8), starts, firsts


@inline
def _end_of(
    text: np.ndarray,
    at: int,
    fixed: np.ndarray,
    starts: Ints,
    is_value: np.ndarray,
    into: np.ndarray,
) -> int:
    """Where the point at a place ends, if it has the pieces that `starts` gives; otherwise -1."""
    for piece in range(len(starts) - 1):
        if piece:
            begun = at
            while at < len(text) and is_value[text[at]]:
                at += 1
            if at == begun or piece > len(into):
                return -1
            into[piece - 1, 0], into[piece - 1, 1] = begun, at
        wanted, found = fixed[starts[piece] : starts[piece + 1]], text[at:]
        if len(found) < len(wanted):
            return -1
        differs = False
        for i in range(len(wanted)):
            differs |= found[i] != wanted[i]
        if differs:
            return -1
        at += len(wanted)
    return at


@kernel
def _match(
    text: np.ndarray,
    fixed: np.ndarray,
    starts: Ints,
    firsts: Ints,
    is_value: np.ndarray,
    spans: np.ndarray,
    kinds: np.ndarray,
    values: np.ndarray,
    done: Ints,
) -> None:
    """Take one run of points. The last one's pattern is tried first."""
    kind, count, at = 0, len(firsts) - 1, done[0]
    while done[1] < len(spans):
        end = -1
        for _ in range(count):
            own = starts[firsts[kind] : firsts[kind + 1] + 1]
            end = _end_of(text, at, fixed, own, is_value, values[done[2] :])
            if end >= 0:
                break
            kind = (kind + 1) % count
        if end < 0:
            return
        spans[done[1], 0], spans[done[1], 1], kinds[done[1]] = at, end, kind
        done[0], done[1], done[2] = end, done[1] + 1, done[2] + firsts[kind + 1] - firsts[kind] - 1
        at = end
        while at < len(text) and (
            text[at] == 32 or text[at] == 10 or text[at] == 13 or text[at] == 9
        ):
            at += 1


@kernel
def gather(text: np.ndarray, values: np.ndarray, wanted: Ints) -> tuple[np.ndarray, Ints]:
    """Some values end to end, and their offsets. One that is wanted as -1 is empty."""
    offsets = np.zeros(len(wanted) + 1, np.int64)
    for i, value in enumerate(wanted):
        size = np.int64(values[value, 1]) - np.int64(values[value, 0]) if value >= 0 else 0
        offsets[i + 1] = offsets[i] + size
    joined = np.empty(offsets[-1], np.uint8)
    for i, value in enumerate(wanted):
        source, target = text[values[max(value, 0), 0] :], joined[offsets[i] : offsets[i + 1]]
        for k in range(len(target)):
            target[k] = source[k]
    return joined, offsets
