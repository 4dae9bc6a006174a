"""Keeps uploaded files on disk, where they can be read again under other choices."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from trajviz.errors import InputError
from trajviz.io.limits import MOST_BYTES


class Spool:
    """Files of stated sizes, which arrive one after the other as a single run of bytes."""

    def __init__(self, stated: Sequence[tuple[str, int]]) -> None:
        self.names = [name for name, _ in stated]
        self._missing = [max(size, 0) for _, size in stated]
        self.size = sum(self._missing)
        if self.size > MOST_BYTES:
            raise InputError(
                f"Cannot load {self.title!r}: it has {self.size / 1e6:,.0f} MB, and the limit is "
                f"{MOST_BYTES / 1e6:,.0f} MB. Split it, or load fewer files at once."
            )
        self.received = self._current = 0
        self._folder = TemporaryDirectory(prefix="trajviz-")
        # Numbered, since a visitor's file name is no safe path.
        self._paths = [Path(self._folder.name, str(i)) for i in range(len(stated))]
        for path in self._paths:
            path.touch()

    @property
    def title(self) -> str:
        """What to call the lot."""
        first, *others = self.names
        return f"{first} and {len(others):,} more" if others else first

    @property
    def files(self) -> list[tuple[str, Path]]:
        """Each file's name, and where its content is."""
        return list(zip(self.names, self._paths, strict=True))

    def add(self, data: bytes) -> None:
        """The next bytes. Any beyond the stated sizes are dropped."""
        rest = memoryview(data)
        while rest and self.received < self.size:
            while not self._missing[self._current]:
                self._current += 1
            part = rest[: self._missing[self._current]]
            with self._paths[self._current].open("ab") as file:
                file.write(part)
            self._missing[self._current] -= len(part)
            self.received += len(part)
            rest = rest[len(part) :]

    def discard(self) -> None:
        """Delete the files."""
        self._folder.cleanup()
