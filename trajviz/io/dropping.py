"""Leaves columns out of what is written, under whichever names the file has them."""

import re
from collections.abc import Callable, Iterable
from copy import copy
from typing import Any

from trajviz.errors import InputError
from trajviz.io.json_tree import TIMES
from trajviz.model.columns import ELEVATION, plain_name
from trajviz.model.interpolation import FLAG
from trajviz.model.lineage import home_of
from trajviz.model.track import Track
from trajviz.plural import either

# What goes by several names. Any file may lack one of these, so that is no mistake.
_FAMILIES = {
    "time": (*TIMES, "timeofday"),
    "elevation": ELEVATION,
    "hr": ("hr", "heartrate", "heartrates", "heartratebpm", "heart", "pulse", "bpm"),
    "cad": ("cad", "cads", "cadence", "cadences", "runcadence", "fractionalcadence"),
    "power": ("power", "powers", "powerw", "watts", "powerinwatts", "accumulatedpower"),
    "temperature": ("temperature", "temperatures", "temp", "atemp", "atemps"),
    "speed": ("speed", "speeds", "enhancedspeed", "speedknots"),
    "track_id": ("trackid",),
    FLAG: (FLAG,),
}
_FAMILY_OF = {name: family for family, names in _FAMILIES.items() for name in names}
_POSITIONS = {"lon", "lat", "longitude", "latitude", "x", "y"}
_MOMENT = (  # Not a part of an address, of a version or of a CRS's name.
    r"(?<![\d./:])(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./](19|20)\d\d|\d\d?:\d\d(:\d\d)?)(?![\d/])"
)
_MOST_LISTED = 12


def names_to_drop(drop: Any) -> list[str]:
    """What `drop=` names: one column, several with commas between them, or a list."""
    names = [] if drop is None else drop.split(",") if isinstance(drop, str) else drop
    names = list(names) if isinstance(names, Iterable) else [None]
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError(f"drop must name columns, such as ['hr', 'time']; got {drop!r}.")
    if found := [name for name in names if plain_name(name) in _POSITIONS]:
        raise InputError(f"Cannot drop {found[0]!r}: every point needs its position.")
    return [name.strip() for name in names]


def _key(name: object) -> str:
    """Without a unit, and without the number that tells a repeat from the first."""
    return plain_name(re.sub(r"[(\[].*|_\d$", "", str(name))) or str(name)


class Drop:
    """Says of any name in a file whether it is to go. `unknown` are those that name nothing."""

    def __init__(
        self,
        names: Iterable[str] = (),
        tracks: Iterable[Track] = (),
        holds_times: Callable[[str, Any], bool] = lambda name, values: False,
    ) -> None:
        self._keys: set[str] = set()
        self._families: set[str] = set()
        self._names, self.unknown = list(names), list[str]()
        self._roles: dict[str, str] = {}
        self._columns: dict[str, Any] = {}  # Each name, with some of its values.
        for track in tracks if self._names else ():
            self._columns |= {str(name): values for name, values in track.columns.items()}
            if home := home_of(track):
                self._roles |= {_key(name): role for name, role in home.document.roles.items()}
        for name in self._names:
            self._add(name)
        if self.has_times:
            self._keys |= {_key(n) for n, values in self._columns.items() if holds_times(n, values)}

    def _add(self, name: str) -> None:
        key, is_column = _key(name), _key(name) in map(_key, self._columns)
        family = self._roles.get(key) if self._roles.get(key) in _FAMILIES else _FAMILY_OF.get(key)
        if family == "time" and is_column and key != "time":  # Some other time than the track's.
            family = None
        if self._roles.get(key) == "position":
            raise InputError(f"Cannot drop {name!r}: every point needs its position.")
        if not (family or is_column):
            self.unknown.append(name)
        self._keys.add(key)
        self._families |= {family} if family else set()

    def __bool__(self) -> bool:
        return bool(self._names)

    def __contains__(self, name: object) -> bool:
        key = _key(name)
        families = {self._roles.get(key), _FAMILY_OF.get(_key(str(name).rpartition(".")[2]))}
        return key in self._keys or bool(families & self._families)

    @property
    def has_times(self) -> bool:
        """Whether they go."""
        return "time" in self._families

    def is_everywhere(self, name: str) -> bool:
        """Whether a name means the same outside the points, where `name` or `type` would not."""
        return _FAMILY_OF.get(_key(name)) in self._families

    def is_told_by(self, text: str) -> bool:
        """Whether some free text may give away what is dropped."""
        is_dated = self.has_times and re.search(_MOMENT, text)
        return bool(is_dated or any(word in self for word in re.findall(r"\w+", text)))

    @property
    def problem(self) -> str:
        """For the `unknown`, if there are any."""
        if not self.unknown:
            return ""
        names = [repr(name[:40]) for name in self._columns if name != FLAG][:_MOST_LISTED]
        offer = either(["'time'", *names])
        return f"There is no column {self.unknown[0][:40]!r} to drop. Choose among {offer}."

    def notes(self, data: bytes) -> list[str]:
        """What else went, and what in the file's content may still tell."""
        asked, notes = set(map(_key, self._names)), []
        if others := [repr(n[:40]) for n in self._columns if n in self and _key(n) not in asked]:
            notes.append(f"Also dropped {', '.join(others)}, as the same thing by another name.")
        if self.has_times and (found := re.search(_MOMENT, data.decode(errors="replace"))):
            notes.append(
                f"A name, a comment or other free text still gives a date or a time: {found[0]!r}."
            )
        return notes

    def renamed(self, tracks: list[Track]) -> list[Track]:
        """The same tracks, numbered in place of their names if those are to go."""
        if "track_id" not in self._families:
            return tracks
        found, number = [], 0
        for track in map(copy, tracks):
            number += not (track.segment and number)
            track.name = f"track {number}"
            found.append(track)
        return found

    def from_track(self, track: Track) -> Track:
        """The same track without them."""
        other = copy(track)
        other.columns = track.columns.loc[:, [name not in self for name in track.columns]]
        other.time = None if self.has_times else track.time
        return other
