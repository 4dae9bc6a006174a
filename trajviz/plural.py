"""Counts and lists in sentences. Every layer says them."""

import re
from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """A number of things.

    >>> count(1, "point"), count(2048, "point"), count(2, "fix")
    ('1 point', '2,048 points', '2 fixes')
    """
    ending = "" if number == 1 else "es" if noun.endswith("x") else "s"
    return f"{number:,} {noun}{ending}"


def either(words: Iterable[str]) -> str:
    """Alternatives.

    >>> either(["GPX"]), either(["GPX", "KML", "TCX"])
    ('GPX', 'GPX, KML or TCX')
    """
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def size_of(size: int) -> str:
    """So many bytes.

    >>> size_of(94), size_of(4_438), size_of(516_272), size_of(12_300_000)
    ('94 B', '4.4 kB', '516 kB', '12 MB')
    """
    for unit, scale in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= 0.9995 * scale:
            return f"{size / scale:.{int(size < 9.95 * scale)}f} {unit}"
    return f"{size} B"


def bytes_in(text: str) -> int:
    """The other way. A ValueError says what would do.

    >>> bytes_in("1.5 GB"), bytes_in("800m")
    (1500000000, 800000000)
    """
    if not (match := re.fullmatch(r"(?i)(\d{1,9}(?:\.\d{1,9})?) ?([kmgt])b?", text.strip())):
        raise ValueError(f"expected a size such as 800MB or 4GB; got {text!r}")
    return int(float(match[1]) * 1000 ** " kmgt".index(match[2].lower()))
