"""What is kept of a file besides its tracks."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Thread
from typing import Any, NamedTuple

import pyarrow as pa


class Waypoint(NamedTuple):
    """A lone place. `about` may have "name", "desc", "cmt", "sym", "type" and "time"."""

    lon: float
    lat: float
    elevation: float | None
    about: dict[str, str]


_LARGE = 1 << 23
WAYPOINT_WORDS = ("time", "name", "cmt", "desc", "sym", "type")  # In GPX's order.


@dataclass(eq=False)
class Document:
    """One file. Its own format's writer starts from `content`; the others take the rest.

    `extras` counts what no other format is given. A name with "the" in front is not counted aloud.
    """

    format: str
    title: str = ""
    waypoints: list[Waypoint] = field(default_factory=list)
    extras: Counter[str] = field(default_factory=Counter)
    starts: list[int] = field(default_factory=list)  # The first record of each track.
    form: Any = None  # What its own writer must know of how it was read. None if it has none.
    _packed: bytes = b""  # Compressed if it is shorter than `_size`.
    _size: int = 0

    def keep(self, content: bytes, form: Any) -> None:
        """Track files shrink about tenfold, so this costs less than their tracks do."""
        self.form, self._size = form, len(content)
        self._packed = content
        if len(content) < _LARGE:
            self._pack(content)
        else:  # Nobody need wait for it.
            with suppress(RuntimeError):  # With no room for a thread, it stays as it is.
                Thread(target=self._pack, args=[content], name="trajviz packing").start()

    def _pack(self, content: bytes) -> None:
        with suppress(MemoryError):
            if len(packed := pa.Codec("zstd", 1).compress(content, asbytes=True)) < len(content):
                self._packed = packed

    @property
    def content(self) -> bytes:
        """What `keep` was given."""
        if len(packed := self._packed) == self._size:
            return packed
        return pa.Codec("zstd").decompress(packed, self._size, asbytes=True)

    def add_waypoint(self, lon: Any, lat: Any, elevation: Any, about: dict[str, Any]) -> None:
        """One that is not on Earth is only counted."""
        try:
            lon, lat = float(lon), float(lat)
            height = None if elevation in (None, "") else float(elevation)
            is_sound = abs(lon) <= 360 and abs(lat) <= 90 and abs(height or 0) < 1e9
        except (TypeError, ValueError):
            is_sound = False
        if is_sound:
            words = {key: str(about[key]) for key in WAYPOINT_WORDS if about.get(key)}
            self.waypoints.append(Waypoint(lon, lat, height, words))
        else:
            self.extras["unreadable waypoint"] += 1
