"""The properties of a GeoJSON line that refer to its positions by their numbers, as routers' do."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from trajviz.io.json_tree import Json

# By the keys that lead to a value, whatever lists lie between: how many numbers at its start are
# indices, or at the start of each of its rows. With 0, it has a value for each edge.
_KINDS = {
    r"way_points|waypoint_indices|instructions/interval": 10**9,  # OpenRouteService, GraphHopper.
    r"extras/[^/]+/values|details/[^/]+": 2,  # The same two.
    r"(begin|end)_shape_index|geometry_index": 1,  # Valhalla, Mapbox.
    r"steps/(from|to)_index|voicehints": 1,  # Geoapify, BRouter.
    r"legs/annotation": 0,  # OSRM.
}
_PATTERNS = [(re.compile(rf"/(?:{keys})$"), size) for keys, size in _KINDS.items()]
_DEEPEST = 12


class Reference(NamedTuple):
    """`owner[key]`, under the property `top`, has an index at each of some places."""

    top: str
    owner: Json
    key: str
    places: list[tuple[Any, Any]]  # A list or an object, and a key of it.

    @property
    def indices(self) -> list[int]:
        """As they now are."""
        return [holder[key] for holder, key in self.places]


def references_in(properties: Json, positions: int) -> Iterator[Reference]:
    """Of a line of so many positions. Numbers that lie outside it are something else."""
    waiting: list[tuple[Any, str, str]] = [(properties, "", "")]
    while waiting:
        item, path, top = waiting.pop()
        for key, value in item.items():
            size = next((n for keys, n in _PATTERNS if keys.search(f"{path}/{key}")), None)
            found = Reference(top or key, item, key, _places(item, key, size) if size else [])
            are_indices = all(type(n) is int and 0 <= n < positions for n in found.indices)
            if size == 0 or (found.places and are_indices):
                yield found
            elif isinstance(value, dict | list) and path.count("/") < _DEEPEST:
                inner = [value] if isinstance(value, dict) else value
                if inner and isinstance(inner[0], dict):
                    below = f"{path}/{key}", top or key
                    waiting += ((one, *below) for one in inner if isinstance(one, dict))


def _places(owner: Json, key: str, size: int) -> list[tuple[Any, Any]]:
    if not isinstance(value := owner[key], list):
        return [(owner, key)] if size == 1 else []
    are_rows = all(isinstance(row, list) for row in value)
    rows = value if are_rows else [value] if size > 2 else []
    return [(row, n) for row in rows for n in range(min(size, len(row)))]


def renumber(properties: Json, positions: int, numbers: Mapping[int, int]) -> list[str]:
    """Give each index its new number. Returns the keys that had none, and so were removed."""
    found = list(references_in(properties, positions))
    lost = {one.key for one in found if not one.places or not numbers.keys() >= set(one.indices)}
    for reference in found:
        if reference.key in lost:
            del reference.owner[reference.key]
        else:
            for holder, key in reference.places:
                holder[key] = numbers[holder[key]]
    return sorted(lost)
