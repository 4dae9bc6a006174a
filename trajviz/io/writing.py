"""Turns tracks into the content of a file, in any format that has a writer."""

from trajviz.errors import InputError
from trajviz.io.formats import WRITERS
from trajviz.model.track import Track
from trajviz.plural import either


def format_of(name: str) -> str:
    """The format that a file's name asks for.

    >>> format_of("Ride.GPX.gz")
    'gpx'
    """
    for format, writer in WRITERS.items():
        if name.lower().removesuffix(".gz").endswith(writer.endings):
            return format
    endings = ", ".join(writer.endings[0] for writer in WRITERS.values())
    raise InputError(
        f"Cannot tell what to write from the name {name!r}. End it in one of {endings}, "
        f"or give the format."
    )


def to_bytes(tracks: list[Track], format: str) -> bytes:
    """The content of a file that holds the tracks."""
    if not isinstance(format, str) or format.lower() not in WRITERS:
        raise InputError(f"Unknown format {format!r}. Choose one of: {', '.join(WRITERS)}.")
    writer = WRITERS[format.lower()]
    if not tracks:
        raise InputError("There are no tracks to write. Pass at least one.")
    if not writer.takes_planar and any(track.is_planar for track in tracks):
        able = either(other.label for other in WRITERS.values() if other.takes_planar)
        raise InputError(
            f"{writer.label} holds longitude and latitude, but these positions are planar x and y. "
            f"Write {able}, or give their CRS when reading them."
        )
    return writer.write(tracks)
