"""Turns tracks into the content of a file, in any format that has a writer."""

import math
from numbers import Integral

import numpy as np

from trajviz.errors import InputError
from trajviz.io.formats import TEXT, WRITERS, Format
from trajviz.io.polylines import USUAL_DECIMALS
from trajviz.io.writers.rest import Writing, documents_of
from trajviz.model.lineage import Places, home_of, inherit, is_true_to_home
from trajviz.model.track import Track, moved_to
from trajviz.plural import count, either

_DEGREE = 111_700.0  # Metres, at most.
_MOST_DECIMALS = 12
_OWN_ENDINGS = (".txt", ".tsv", ".tab", ".dat", ".log", ".plt")  # Of tables that keep their layout.


def format_of(name: str, *, keep_layout: bool = False) -> str:
    """The format that a file's name asks for.

    >>> format_of("Ride.GPX.gz")
    'gpx'
    """
    for format, writer in WRITERS.items():
        if name.lower().removesuffix(".gz").endswith(writer.endings):
            return format
    if keep_layout and name.lower().removesuffix(".gz").endswith(_OWN_ENDINGS):
        return TEXT
    endings = ", ".join(writer.endings[0] for writer in WRITERS.values())
    raise InputError(
        f"Cannot tell what to write from the name {name!r}. End it in one of {endings}, "
        f"or give the format."
    )


def writer_of(format: object) -> Format:
    """The format of this name."""
    if not isinstance(format, str) or format.lower() not in WRITERS:
        raise InputError(f"Unknown format {format!r}. Choose one of: {', '.join(WRITERS)}.")
    return WRITERS[format.lower()]


def check_decimals(decimals: object) -> None:
    """Refuse what is no number of decimals."""
    if decimals is not None and (
        isinstance(decimals, bool)
        or not isinstance(decimals, Integral)
        or not 0 <= int(decimals) <= _MOST_DECIMALS
    ):
        raise InputError(
            f"decimals must be a whole number from 0 to {_MOST_DECIMALS}; got {decimals!r}."
        )


def has_own_layout(tracks: list[Track], format: str) -> bool:
    """Whether they came from one table of this format, so that `keep_layout` applies."""
    return WRITERS[format].is_table and _is_from(tracks, format) and len(documents_of(tracks)) == 1


def _is_from(tracks: list[Track], format: str) -> bool:
    homes = list(map(home_of, tracks))
    return all(home and home.document.format == format and home.document.form for home in homes)


def to_bytes(
    tracks: list[Track], format: str, writing: Writing | None = None, *, keep_layout: bool = False
) -> bytes:
    """The content of a file that holds the tracks. `writing.notes` gets what there is to say."""
    writer, writing = writer_of(format), writing or Writing()
    if not tracks:
        raise InputError("There are no tracks to write. Pass at least one.")
    if not writer.takes_planar and any(track.is_planar for track in tracks):
        able = either(other.label for other in WRITERS.values() if other.takes_planar)
        raise InputError(
            f"{writer.label} holds longitude and latitude, but these positions are planar x and y. "
            f"Write {able}, or give their CRS when reading them."
        )
    if writing.decimals is not None or writer.name == "polyline":
        tracks = _rounded(
            tracks, USUAL_DECIMALS if writing.decimals is None else writing.decimals, writing
        )
    wanted = (
        keep_layout and has_own_layout(tracks, writer.name)
        if writer.is_table
        else _is_from(tracks, writer.name)
    )
    if wanted and writer.rewriter and all(map(is_true_to_home, tracks)):
        own = Writing(writing.decimals)
        if (data := writer.rewrite(tracks, own)) is not None:
            own.note_losses(writer.label)
            writing.notes += own.notes
            return data
    if keep_layout and writer.is_table:
        why = (
            "its rows cannot hold these points as they now are"
            if wanted
            else f"the tracks are not all from one {writer.label} file"
        )
        writing.notes.append(f"The layout was not kept, since {why}.")
    writing.take_over(tracks, writer.holds)
    data = writer.write(tracks, writing)
    writing.note_losses(writer.label)
    return data


def _rounded(tracks: list[Track], decimals: int, writing: Writing) -> list[Track]:
    """Every position to so many decimals, and a note of how far that moves one."""
    found, furthest = [], 0.0
    for track in tracks:
        other = moved_to(track, track.x.round(decimals), track.y.round(decimals))
        east, north = other.x - track.x, other.y - track.y
        if not track.is_planar:
            east, north = east * _DEGREE * np.cos(np.radians(track.y)), north * _DEGREE
        furthest = max(furthest, np.hypot(east, north).max())
        found.append(inherit(other, track, Places.on(np.arange(len(track))), moved=True))
    if furthest:
        step = 10.0 ** (math.floor(math.log10(furthest)) - 1)
        most = np.format_float_positional(
            math.ceil(furthest / step) * step, 2, fractional=False, trim="-"
        )
        unit = " m" * (not tracks[0].is_planar)
        writing.notes.append(
            f"Rounding to {count(decimals, 'decimal')} adds up to {most}{unit} to the error."
        )
    return found
