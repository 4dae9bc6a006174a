"""GPX 1.0 and 1.1: each track segment is a Track, and so is each route of a file with none."""

from functools import lru_cache

from lxml import etree

from trajviz.errors import InputError
from trajviz.io.readers.fixes import LAT, LON, TIME, Fixes
from trajviz.io.readers.safe_xml import Element, elements, local, text_of
from trajviz.io.reading import Reading
from trajviz.model.interpolation import FLAG
from trajviz.model.track import Track

_COLUMN = "{urn:trajviz:1}column"
_KEYS = {"ele": "elevation", "time": TIME}


def read(data: bytes, reading: Reading) -> list[Track]:
    """Positions and times, and a column for each other value that a point has."""
    tracks, routes, waypoints = Fixes(reading), Fixes(reading), 0
    texts = {"name", "cmt", "desc", "src", "sym", "type", "link"}
    for element in elements(data, reading, "trkpt", "trkseg", "trk", "rtept", "rte", "wpt"):
        match local(element.tag):
            case "trkpt":
                tracks.add(_fix(element, texts))
            case "trkseg":
                tracks.end_segment()
            case "trk":
                tracks.end_track(text_of(element, "name"))
            case "rtept":
                routes.add(_fix(element, texts))
            case "rte":
                routes.end_track(text_of(element, "name"))
            case "wpt":
                waypoints += 1
    if not (fixes := tracks or routes):
        raise InputError(f"It holds no track or route{', only waypoints' * bool(waypoints)}.")
    reading.left_out(waypoints, "waypoint", "beside the tracks")
    reading.left_out(len(routes) if tracks else 0, "route point", "beside the tracks")
    table = fixes.table(texts)
    if FLAG in table and table[FLAG].dtype.kind == "b":  # Only the made points carry it.
        table[FLAG] = table[FLAG].fillna(False).astype(bool)
    return fixes.tracks(table)


def _fix(point: Element, texts: set[str]) -> dict[str, str | None]:
    """A point's values. Those that trajviz wrote as text have their names added to `texts`."""
    fix = {LON: point.get("lon"), LAT: point.get("lat")}
    for child in point.iterdescendants(etree.Element):
        key = _key(child.tag)
        if key == _COLUMN:
            fix[name := child.get("name", "column")] = child.text or ""
            if child.get("type") == "text":
                texts.add(name)
        elif (text := child.text) and (text := text.strip()):
            fix[f"{local(child.tag)}_2" if key in fix else key] = text
        elif key == "link":
            fix[key] = child.get("href")
    return fix


@lru_cache(maxsize=1024)
def _key(tag: str) -> str:
    return tag if tag == _COLUMN else _KEYS.get(local(tag), local(tag))
