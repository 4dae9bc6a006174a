"""Numba's cache of machine code, made to survive damage and a full disk.

This rests on private parts of Numba. Hence the cap on its version, and tests/project/test_hooks.py.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile


@cache
def _helpers_stamp(home: Path) -> bytes:
    """A hash of this folder's sources and a kernel's own, which hold all that it calls."""
    sources = sorted({*Path(__file__).parent.rglob("[!.]*.py"), *home.glob("[!.]*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


class _CheckedFiles(IndexDataCacheFile):
    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # A damaged pickle may raise anything.
            return {}

    def save(self, key: Any, data: Any) -> None:
        """With a checksum, since damaged machine code would crash, and with its key.

        Two processes that save at once may give one file to different keys.
        """
        content = self._dump((key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        checksum, content = super().load(key) or (None, b"")
        if checksum != zlib.crc32(content):
            return None
        own, data = pickle.loads(content)
        return data if own == key else None


class SturdyCache(FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved is done without."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        home = Path(function.__code__.co_filename).parent  # Numba's stamp covers one file.
        stamp = self._impl.locator.get_source_stamp(), _helpers_stamp(home)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(*arguments)

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)
