"""The one file that holds all of a run's results."""

from collections.abc import Sequence

from trajviz.api.budget import content_within
from trajviz.api.content import Content, content_of
from trajviz.io.writing import has_own_layout
from trajviz.model.result import Simplified
from trajviz.plural import count


def file_of(
    results: Sequence[Simplified], format: str, budget: str | None, *, keep_layout: bool = False
) -> Content:
    """No file holds both kinds of position, so planar tracks give way to those on the ground."""
    tracks = [result.as_track() for result in results]
    kept = [one for one, track in zip(results, tracks, strict=True) if not track.is_planar]
    planar, kept = [t.name for t in tracks if t.is_planar] if kept else [], kept or list(results)
    tracks = [result.as_track() for result in kept]
    keep_layout = keep_layout and has_own_layout(tracks, format)
    if budget is None:
        content = content_of(tracks, format, keep_layout=keep_layout)
    else:
        content = content_within(budget, kept, format, keep_layout=keep_layout)
    if planar:
        more = f" and {count(len(planar) - 1, 'other')}" if len(planar) > 1 else ""
        content.notes.insert(
            0,
            f"Left out {planar[0][:60]!r}{more}: planar x and y cannot share a file with "
            "longitude and latitude. Give a CRS in “Columns and options…”, or take the zip.",
        )
    return content
