"""What a file will not say of its tracks, so that no point need be kept for its sake."""

from collections.abc import Sequence

from trajviz.io.dropping import Drop
from trajviz.io.formats import WRITERS


def unwritten(format: str, drop: Sequence[str] = ()) -> frozenset[str]:
    """Return those of "times" and "heights" that a format has no place for, or that are dropped."""
    dropped = Drop(drop)
    is_gone = {"times": dropped.has_times, "heights": "elevation" in dropped}
    return WRITERS[format].omits | {name for name in is_gone if is_gone[name]}
