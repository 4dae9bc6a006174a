"""A record of the files that trajviz wrote in a folder, so that it replaces those and no others.

Each line has a file's name, within the folder, and a stamp of what was written there. A line
stands by itself, so damage to one costs only the right to replace that file.
"""

import ast
import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from trajviz.errors import InputError
from trajviz.io.writers.atomic import replace_file

# A site's manifest is JSON, whose lines differ only in their punctuation.
_LINE = re.compile(r"""(?P<name>'.*'|".*"):? "?(?P<stamp>\w+)"?,?""")


def digest_of(content: bytes) -> str:
    """The usual stamp, of a file's content."""
    return hashlib.sha256(content).hexdigest()


def digest_on_disk(file: Path) -> str:
    """The same, of a file that may be large."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def listing_of(entries: Iterable[tuple[str, str]]) -> bytes:
    """A manifest's content, from names and their stamps."""
    return "".join(f"{name!a} {stamp}\n" for name, stamp in entries).encode()


class Manifest:
    """The record at `path`, of files in the same folder or below. It need not exist."""

    def __init__(self, path: Path, stamp_of: Callable[[Path], str] = digest_on_disk) -> None:
        self._path = path
        self._folder = path.parent
        self._stamp_of = stamp_of
        self._stamps = _stamps_in(path)
        self._written: dict[str, set[str]] = {}

    def owns(self, name: str) -> bool:
        """Whether the file is listed, and has not been changed since."""
        file = self._folder / name
        try:
            if name not in self._stamps or not _is_plain_file(file):
                return False
            is_inside = file.resolve().is_relative_to(self._folder.resolve())
            return is_inside and self._stamp_of(file) in self._stamps[name]
        except (OSError, ValueError):
            return False

    def own_names(self) -> set[str]:
        """All the files that it owns."""
        return set(filter(self.owns, self._stamps))

    def write(self, name: str, content: bytes) -> None:
        """Put a file in place. It is listed first, so that it is ours wherever the run is ended."""
        if os.path.lexists(self._path) and not _is_plain_file(self._path):
            raise InputError(f"{str(self._path)!r} must be an ordinary file. Move it away.")
        stamp = digest_of(content)
        with self._path.open("ab") as stream:
            # The line before may have been cut off.
            stream.write(b"\n" + listing_of([(name, stamp)]))
        self._stamps[name].add(stamp)
        replace_file(self._folder / name, content)
        self._written[name] = {stamp}

    def tidy(self) -> None:
        """Forget the files that are gone, and what was in those that have been replaced."""
        if not self._written:
            return
        stamps = _stamps_in(self._path) | self._written  # Another run may have added some.
        present = [name for name in stamps if os.path.lexists(self._folder / name)]
        entries = [(name, stamp) for name in sorted(present) for stamp in sorted(stamps[name])]
        with suppress(InputError):  # As it stands, it is only longer.
            replace_file(self._path, listing_of(entries))


def _is_plain_file(path: Path) -> bool:
    return os.path.isfile(path) and not os.path.islink(path)


def _stamps_in(path: Path) -> defaultdict[str, set[str]]:
    """A file has two stamps if a run was ended while replacing it."""
    stamps: defaultdict[str, set[str]] = defaultdict(set)
    try:
        content = path.read_bytes() if _is_plain_file(path) else b""
    except OSError:
        return stamps
    for line in content.splitlines():
        entry = _LINE.fullmatch(line.decode(errors="replace"))
        if entry:
            with suppress(SyntaxError, ValueError, TypeError):
                stamps[str(ast.literal_eval(entry["name"]))].add(entry["stamp"])
    return stamps
