"""Counts and lists in sentences. Every layer says them."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """A number of things.

    >>> count(1, "point"), count(2048, "point")
    ('1 point', '2,048 points')
    """
    return f"{number:,} {noun}{'s' * (number != 1)}"


def either(words: Iterable[str]) -> str:
    """Alternatives.

    >>> either(["GPX"]), either(["GPX", "KML", "TCX"])
    ('GPX', 'GPX, KML or TCX')
    """
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last
