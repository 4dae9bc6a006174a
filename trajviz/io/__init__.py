"""Reads tracks from files. A new format is one module and one line in `READERS`."""

import os
from collections.abc import Callable
from pathlib import Path

from trajviz.errors import InputError
from trajviz.io import csv, gpx
from trajviz.track import Track

# A reader takes the file's bytes, and a name for the tracks that have none of their own.
READERS: dict[str, Callable[[bytes, str], list[Track]]] = {".csv": csv.read, ".gpx": gpx.read}


def read(path: str | os.PathLike[str]) -> list[Track]:
    """The tracks in a CSV or GPX file, in the file's order."""
    file = Path(path)
    try:
        data = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {str(file)!r}: {error.strerror}.") from None
    return read_bytes(data, file.name)


def read_bytes(data: bytes, name: str) -> list[Track]:
    """The tracks in a file's content. The name's ending tells the format."""
    file = Path(name)
    try:
        if (reader := READERS.get(file.suffix.lower())) is None:
            raise InputError(f"Its name must end in {' or '.join(READERS)}.")
        if not data or data.isspace():
            raise InputError("The file is empty.")
        return reader(data, file.stem)
    except InputError as error:
        raise InputError(f"Cannot read {name!r}. {error}") from None
