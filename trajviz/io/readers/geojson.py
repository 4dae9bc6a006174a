"""GeoJSON: each feature with lines is a track. Points make tracks only in a file with no line."""

import re
from collections.abc import Iterator
from typing import Any

import orjson
import pandas as pd

from trajviz.errors import InputError
from trajviz.io.readers.fixes import LAT, LON, TIME, Fixes
from trajviz.io.reading import Reading
from trajviz.io.text import to_utf8
from trajviz.model.track import Track

Json = dict[str, Any]

_AXES = (LON, LAT, "elevation", "measure")
_TIMES = ("coordtimes", "times", "timestamps", "time", "timestamp", "datetimes")
_NAMES = ("name", "title", "track_id", "trajectory_id")
_NOT_JSON = re.compile(rb'("(?:[^"\\]|\\.)*+"?)|-?Infinity|NaN')


def read(data: bytes, reading: Reading) -> list[Track]:
    """Lines with their times, and their properties as columns."""
    document = _parse(to_utf8(data, reading))
    lines, points, areas = Fixes(reading), Fixes(reading), 0
    for feature in _features(document):
        found = feature.get("properties")
        properties = dict(found) if isinstance(found, dict) else {}
        parts, places = [], []
        for shape in _shapes(feature.get("geometry")):
            match str(shape.get("type")).lower():
                case "linestring":
                    parts.append(_listed(shape.get("coordinates")))
                case "multilinestring":
                    parts.extend(map(_listed, _listed(shape.get("coordinates"))))
                case "point":
                    places.append(shape.get("coordinates"))
                case "multipoint":
                    places.extend(_listed(shape.get("coordinates")))
                case _:
                    areas += 1
        if parts:
            name = _take_name(properties) or feature.get("id", "")
            _add(lines, parts, _take_lists(properties, parts, reading), {})
            lines.end_track(str(name), _flat(properties))
        elif places or feature.get("geometry") is None:
            lists = _take_lists(properties, [places], reading) if len(places) > 1 else {}
            _add(points, [places or [None]], lists, _flat(properties))
    if not (fixes := lines or points):
        only = ", only polygons" * bool(areas)
        raise InputError(f"It holds no track: it has no GeoJSON line or point{only}.")
    reading.left_out(areas, "polygon", "beside the tracks")
    reading.left_out(len(points) if lines else 0, "feature", "with no line")
    table = _in_degrees(fixes.table(None), document, reading)
    return lines.tracks(table) if lines else points.journeys(table)


def _parse(data: bytes) -> Any:
    """One document, or a list of those that follow each other a line or a record at a time."""
    data = data.strip(b"\0\x1a\x1e \t\r\n")
    try:
        return orjson.loads(data)
    except orjson.JSONDecodeError as error:
        cause, line, at_end = error.msg, error.lineno, error.pos >= len(error.doc) - 8
    if "depth" in cause or "recursion" in cause:
        raise InputError("Its JSON is nested past the limit of 1,024 levels.")
    # Python's json module writes NaN, which JSON does not have.
    if b"NaN" in data or b"Infinity" in data:
        mended = _NOT_JSON.sub(lambda match: match[1] or b"null", data)
        if mended != data:
            return _parse(mended)
    if "after document" in cause:
        records = data.split(b"\x1e") if b"\x1e" in data else data.splitlines()
        documents = []
        try:
            for record in records:
                documents.append(orjson.loads(record.strip().rstrip(b",") or b"null"))
            return documents
        except orjson.JSONDecodeError as error:
            if documents:
                cause, line = error.msg, len(documents) + 1
                at_end = line == len(records)
    if "end of data" in cause or (at_end and not data.endswith((b"}", b"]"))):
        raise InputError("It is cut off: its JSON stops before the closing bracket. Copy it again.")
    raise InputError(f"Its JSON is broken on line {line}: {cause}. Mend that line.")


def _features(document: Any) -> Iterator[Json]:
    """Every feature, in order. A bare geometry counts as one."""
    waiting, any_found = [document], False
    while waiting:
        item = waiting.pop()
        if isinstance(item, list):
            waiting.extend(reversed(item))
        elif isinstance(item, dict):
            if item.get("type") == "Topology":
                raise InputError("It is TopoJSON. Convert it to GeoJSON.")
            if "features" in item:
                waiting.append(item["features"])
            elif "geometry" in item:
                yield item
            elif "type" in item and ("coordinates" in item or "geometries" in item):
                yield {"geometry": item, "properties": item.get("properties")}
            else:
                continue
            any_found = True
    if not any_found:
        raise InputError(
            "It is JSON, but not GeoJSON: it has no feature or geometry. "
            "Export the track as GeoJSON, GPX or CSV."
        )


def _shapes(geometry: Any) -> Iterator[Json]:
    waiting = [geometry]
    while waiting:
        shape = waiting.pop()
        if isinstance(shape, dict) and "geometries" in shape:
            waiting.extend(reversed(_listed(shape["geometries"])))
        elif isinstance(shape, dict) and "type" in shape:
            yield shape
        elif shape is not None:
            raise InputError(f"{_shown(shape)} is not a GeoJSON geometry. Mend or remove it.")


def _shown(value: Any) -> str:
    return repr(value if isinstance(value, str) else _cell(value))[:60]


def _listed(value: Any) -> list[Any]:
    if value is not None and not isinstance(value, list):
        raise InputError(f"It has {_shown(value)} where a list of coordinates belongs. Mend that.")
    return value or []


def _take_name(properties: Json) -> Any:
    for wanted in _NAMES:
        for key, value in properties.items():
            if key.lower() == wanted and isinstance(value, str | int) and value != "":
                return str(properties.pop(key))
    return None


def _take_lists(properties: Json, parts: list[list[Any]], reading: Reading) -> Json:
    """Remove the properties that have a value for each position, and return them unnested."""
    sizes, lists = [len(part) for part in parts], Json()
    nested = properties.pop("coordinateProperties", None)
    nested = nested if isinstance(nested, dict) else {}
    for owner in (nested, properties):
        for key, items in list(owner.items()):
            if not isinstance(items, list):
                continue
            if len(items) == len(parts) and any(isinstance(item, list) for item in items):
                filled = [item or [None] * size for item, size in zip(items, sizes, strict=True)]
                if [len(item) if isinstance(item, list) else -1 for item in filled] == sizes:
                    items = [value for item in filled for value in item]
            if len(items) == sum(sizes):
                lists.setdefault(key, list(map(_cell, items)))
                del owner[key]
            elif owner is nested or key.lower() in _TIMES:
                del owner[key]
                reading.report.append(f"Left out {key[:40]!r}, which has not one value a position.")
    if found := [key for wanted in _TIMES for key in lists if key.lower() == wanted]:
        lists[TIME] = lists.pop(found[0])
        if lists[TIME][:1] == [properties.get("time")]:  # Converters repeat the first time there.
            properties.pop("time", None)
    return lists


def _cell(value: Any) -> Any:
    """A list or an object becomes its JSON text."""
    if not isinstance(value, list | dict):
        return value
    try:
        return orjson.dumps(value).decode()
    except orjson.JSONEncodeError:
        raise InputError("A value in its JSON is nested past the limit of 254 levels.") from None


def _flat(properties: Json) -> Json:
    return {key: _cell(value) for key, value in properties.items() if value is not None}


def _add(fixes: Fixes, parts: list[list[Any]], lists: Json, constants: Json) -> None:
    others = zip(*lists.values(), strict=True)
    for part in parts:
        for position in part:
            fix = dict(zip(_AXES, _listed(position), strict=False))
            if lists:
                fix.update(zip(lists, next(others), strict=True))
            fixes.add(fix | constants if constants else fix)
        fixes.end_segment()


def _in_degrees(table: pd.DataFrame, document: Any, reading: Reading) -> pd.DataFrame:
    """Before 2016 a file could name its own CRS, and GIS programs still do."""
    match document:
        case _ if reading.choices.crs:
            name = reading.choices.crs
        case {"crs": {"properties": {"name": str(name)}}} | {"crs": str(name)}:
            pass
        case {"crs": {"properties": {"code": code}}}:
            name = f"EPSG:{_cell(code)}"
        case {"crs": {"type": "link"}}:
            raise InputError("Its CRS is a link, which is not followed. Name the CRS yourself.")
        case _:
            return table
    # PROJ would open the files that a fuller definition names, so only a code is taken.
    if not reading.choices.crs:
        code = re.search(r"(?i)(EPSG|ESRI)[:/#][\d.:/]*?(\d+)$|(CRS:?84)$", name[-200:])
        if code is None:
            raise InputError(f"Its CRS {name[:60]!r} is not an EPSG code. Name the CRS yourself.")
        if code[3] or code[2] == "4326":
            return table
        name = f"{code[1].upper()}:{code[2]}"
    import pyproj

    try:
        to_degrees = pyproj.Transformer.from_crs(name, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"The CRS {name[:60]!r} is not known. Give an EPSG code.") from None
    table[LON], table[LAT] = to_degrees.transform(table[LON].to_numpy(), table[LAT].to_numpy())
    reading.report.append(f"Converted the positions from {name} to longitude and latitude.")
    return table
