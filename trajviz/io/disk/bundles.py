"""Files that are read together: a Shapefile's parts, a GeoPackage and its log, and a GTFS feed."""

import os
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from trajviz.errors import InputError

# By a file's ending: what takes its place in the names of those that are read with it,
_COMPANIONS = {".shp": (".dbf", ".prj", ".cpg", ".shx"), ".gpkg": (".gpkg-wal",)}
# and of others that belong to it.
_UNUSED = {".shp": (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".shp.xml"), ".gpkg": (".gpkg-shm",)}
_FEED = {"stops.txt", "trips.txt"}


def companions_on_disk(path: Path) -> dict[str, Path]:
    """Those that lie beside a file, or beside the one that it is a link to, by their endings."""
    found: dict[str, Path] = {}
    for end in _COMPANIONS.get(path.suffix.lower(), ()):
        spellings = end, end.upper(), path.suffix + end[len(path.suffix) :]
        files = path, Path(os.path.realpath(path))
        others = (
            file.with_suffix(one) for file in files for one in spellings if one.lower() == end
        )
        if other := next(filter(os.path.isfile, others), None):
            found[end] = other
    return found


def plan(names: Sequence[str]) -> dict[int, dict[str, int]]:
    """Which of some files to read, each with its companions by ending. All go by their place."""
    places = {name.lower(): place for place, name in enumerate(names)}
    wanted: dict[int, dict[str, int]] = {place: {} for place in range(len(names))}
    for name, place in places.items():
        stem, ending = os.path.splitext(name)
        for end in _COMPANIONS.get(ending, ()) + _UNUSED.get(ending, ()):
            if (other := places.get(stem + end)) is not None:
                wanted.pop(other, None)
                if end in _COMPANIONS[ending]:
                    wanted[place][end] = other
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
