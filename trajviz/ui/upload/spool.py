"""Keeps uploaded files on disk, where they can be read again under other choices."""

import shutil
import weakref
from collections.abc import Sequence
from pathlib import Path
from time import monotonic

from trajviz.errors import InputError
from trajviz.io.capacity.limits import MOST_BYTES, check_members
from trajviz.ui.dataset import title_of
from trajviz.ui.upload.store import new_folder
from trajviz.ui.work.budgets import DISK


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
        try:
            check_members(len(stated))
            DISK.reserve(self.size)
        except InputError as error:
            raise InputError(f"Cannot load {self.title!r}. {error}") from None
        self._sizes, self._folders = list(self._missing), list[Path]()
        self._discard = weakref.finalize(self, _remove, self._folders, self.size)
        self.received, self._current, self._holders = 0, 0, 1
        self.last_heard = monotonic()

    def _path(self, number: int) -> Path:
        """Numbered, since a visitor's file name is no safe path."""
        if not self._folders:
            self._folders.append(new_folder())
        return self._folders[0] / str(number)

    @property
    def title(self) -> str:
        """What to call the lot."""
        return title_of(self.names)

    @property
    def files(self) -> list[tuple[str, Path | bytes]]:
        """Each file's name, and where its content is."""
        return [
            (name, self._path(i) if self._sizes[i] else b"") for i, name in enumerate(self.names)
        ]

    def add(self, data: bytes) -> None:
        """The next bytes. Any beyond the stated sizes are dropped. After an error, try again."""
        rest, self.last_heard = memoryview(data), monotonic()
        while rest and self.received < self.size:
            while not self._missing[self._current]:
                self._current += 1
            part = rest[: self._missing[self._current]]
            with self._path(self._current).open("ab") as file:
                file.truncate(self._sizes[self._current] - self._missing[self._current])
                file.write(part)
            self._missing[self._current] -= len(part)
            self.received += len(part)
            rest = rest[len(part) :]

    def hold(self) -> bool:
        """Keep the files until one more `discard`. False if they are gone already."""
        self._holders += 1
        return self._discard.alive

    def discard(self) -> None:
        """Delete the files, unless another page holds them."""
        self._holders -= 1
        if self._holders <= 0:
            self._discard()


def _remove(folders: list[Path], size: int) -> None:
    DISK.release(size)
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
