"""Remembers which files tracks were read from, so that they are not written over."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

from trajviz.errors import InputError
from trajviz.model.track import Track

_FILES: WeakKeyDictionary[Track, frozenset[str]] = WeakKeyDictionary()


def remember(tracks: Iterable[Track], paths: Iterable[str | Path]) -> None:
    """Note that the tracks came from these files, or from the files in these folders."""
    found = []
    for path in map(os.path.realpath, paths):
        found += [path, *(os.path.join(at, name) for at, _, own in os.walk(path) for name in own)]
    if files := frozenset(found):
        _FILES.update(dict.fromkeys(tracks, files))


def check_not_source(target: Path, tracks: Iterable[Track]) -> None:
    """Refuse a file that was read along with any of the tracks, however its path is spelled."""
    if not os.path.isfile(target):
        return
    for file in frozenset().union(*{_FILES[track] for track in tracks if track in _FILES}):
        with suppress(OSError):
            if os.path.samefile(file, target):
                raise InputError(
                    f"Writing {str(target)!r} would overwrite the input. Choose another name."
                )
