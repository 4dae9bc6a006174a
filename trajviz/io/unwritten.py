"""What a file will not say of its tracks, so that no point need be kept for its sake."""

from collections.abc import Iterable

from trajviz.io.dropping import removed_by
from trajviz.io.formats import WRITERS
from trajviz.model.track import Track


def unwritten(
    format: str, drop: Iterable[str] = (), tracks: Iterable[Track] = ()
) -> frozenset[str]:
    """Return those of "times" and "heights" that a format has no place for, or that are dropped.

    With the tracks, their files' own headers for the two are known too.
    """
    removed = removed_by(drop, tracks)._asdict()
    return WRITERS[format].omits | {name for name in removed if removed[name]}
