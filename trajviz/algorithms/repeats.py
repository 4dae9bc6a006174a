"""Lets DP pass over fixes that repeat a position exactly, as an indoor trainer's laps do.

Measured in time, the error of one position is convex in its time. So of the fixes at that position
between a chord's ends, only the first or the last can be the furthest.
"""

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import inline, kernel
from trajviz.algorithms.rule import Rule, drift_of, multiple

_SAMPLE = 2048  # Fixes.
NO_LINKS = np.empty((2, 2, 0), np.int64)


def links_of(points: Floats) -> Ints:
    """(2, 2, n). For each fix: the one before at its position, or -1; and the next fix for which
    that is earlier. Then the same for the track run backwards. Empty unless many fixes repeat.
    """
    sample = points[:: len(points) // _SAMPLE + 1]
    if (
        len(points) < 2 * _SAMPLE
        or len(np.unique(sample[:, 0] + 1j * sample[:, 1])) > len(sample) * 2 / 3
    ):
        return NO_LINKS
    links = np.full((2, 2, len(points)), -1)
    for own, line in zip(links, (points, points[::-1]), strict=True):
        order = np.lexsort((line[:, 0], line[:, 1]))
        is_repeat = (line[order[1:], :2] == line[order[:-1], :2]).all(axis=1)
        own[0, order[1:][is_repeat]] = order[:-1][is_repeat]
        _link_to_next_lower(own[0], own[1])
    return links


@kernel
def _link_to_next_lower(values: Ints, links: Ints) -> None:
    for i in range(len(values) - 1, -1, -1):
        later = i + 1
        while later < len(values) and values[later] >= values[i]:
            later = links[later]
        links[i] = later


@inline
def worst_of_repeats(
    points: Floats, first: int, last: int, rule: Rule, links: Ints
) -> tuple[int, float, int]:
    """As `worst_between`, and how many fixes it measured."""
    worst, most, drift = (first + last + 1) // 2, 0.0, drift_of(points, first, last, rule)
    measured, end = 0, len(points) - 1
    for side in range(2):
        start, stop = (end - last, end - first) if side else (first, last)
        k = start + 1
        while k < stop:
            if links[side, 0, k] > start:
                k = links[side, 1, k]
                continue
            i = end - k if side else k
            found = multiple(points, first, last, i, drift, rule)
            if found > most or (found == most > 0 and i < worst):
                worst, most = i, found
            k, measured = k + 1, measured + 1
    return worst, most, measured
