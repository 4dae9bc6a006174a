"""Files that are read together, or not at all: a Shapefile's parts, and a GTFS feed."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from trajviz.errors import InputError

COMPANIONS = (".dbf", ".prj", ".cpg")  # Of a .shp,
_UNUSED = (".shx", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".shp.xml")  # and what else it may have.
_FEED = {"stops.txt", "trips.txt"}


def plan(names: Sequence[str]) -> dict[int, dict[str, int]]:
    """Which of some files to read, each with its companions by ending. All go by their place."""
    places = {name.lower(): place for place, name in enumerate(names)}
    wanted: dict[int, dict[str, int]] = {place: {} for place in range(len(names))}
    for name, place in places.items():
        if name.endswith(".shp"):
            found = {
                end: places[name[:-4] + end]
                for end in COMPANIONS + _UNUSED
                if name[:-4] + end in places
            }
            wanted[place] = {end: found[end] for end in COMPANIONS if end in found}
            for other in found.values():
                wanted.pop(other, None)
    for folder in {PurePosixPath(name).parent for name in places if name.endswith("stops.txt")}:
        own = {
            PurePosixPath(name).name: place
            for name, place in places.items()
            if PurePosixPath(name).parent == folder
        }
        if own.keys() >= _FEED:
            if "shapes.txt" not in own:
                raise InputError(
                    "It is a GTFS feed with no shapes.txt, so it has stops but no lines."
                )
            for name, place in own.items():
                if name.endswith((".txt", "locations.geojson")) and name != "shapes.txt":
                    wanted.pop(place, None)
    return wanted
