"""KML: each placemark with lines is a track. Points make one only in a file with no line."""

import re
from collections.abc import Iterator
from typing import Any

from trajviz.errors import InputError
from trajviz.io.readers.fixes import LAT, LON, TIME, Fixes
from trajviz.io.readers.safe_xml import Element, below, elements, local, text_of
from trajviz.io.reading import Reading
from trajviz.model.track import Track

_AXES = (LON, LAT, "elevation")


def read(data: bytes, reading: Reading) -> list[Track]:
    """LineStrings and gx:Tracks, with their ExtendedData as columns."""
    lines, points, areas, links = Fixes(reading), Fixes(reading), 0, 0
    for mark in elements(data, reading, "Placemark", "NetworkLink"):
        links += local(mark.tag) == "NetworkLink"
        shapes = below(mark, "LineString", "Track", "Point", "Polygon")
        own, has_line = _data_of(mark), False
        for shape in shapes:
            kind = local(shape.tag)
            if kind == "Polygon":
                areas += 1
            elif kind == "Point":
                for fix in _coordinates(shape):
                    points.add({**own, **_about_point(mark), **fix})
            else:
                has_line = True
                for fix in _coordinates(shape) if kind == "LineString" else _timed(shape, reading):
                    lines.add(fix)
                lines.end_segment()
        if has_line:
            lines.end_track(text_of(mark, "name"), own)
    if not lines and not points:
        only = ", only polygons" if areas else ", only links to other files" if links else ""
        raise InputError(f"It holds no track: it has no line or point{only}.")
    reading.left_out(areas, "polygon", "beside the tracks")
    reading.left_out(links, "link", "to other files")
    if lines:
        reading.left_out(len(points), "point placemark", "beside the tracks")
        return lines.tracks()
    reading.report.append("It has no line, so its points were joined.")
    return points.journeys(points.table({"name"}))


def _coordinates(shape: Element) -> Iterator[dict[str, Any]]:
    text = text_of(shape, "coordinates")
    if ", " in text or " ," in text:
        text = re.sub(r"(?<! ) *, *", ",", text)
    for position in re.finditer(r"\S+", text):
        numbers = position[0].rstrip(",").split(",")
        if not 2 <= len(numbers) <= 3:
            raise InputError(
                f"The coordinates on line {shape.sourceline} have {position[0][:40]!r}, "
                f"which is not lon,lat or lon,lat,height. Mend that line."
            )
        yield dict(zip(_AXES, numbers, strict=False))


def _timed(track: Element, reading: Reading) -> Iterator[dict[str, Any]]:
    """The fixes of a gx:Track, which keeps each kind of value in a list of its own."""
    positions = [element.text or "" for element in below(track, "coord")]
    lists = {TIME: [element.text for element in below(track, "when")]}
    for array in below(track, "SimpleArrayData"):
        lists[array.get("name", "value")] = [value.text for value in below(array, "value")]
    for key, items in list(lists.items()):
        if len(items) != len(positions):
            what = "time" if key == TIME else f"{key[:40]!r} value"
            reading.left_out(len(lists.pop(key)), what, f"given for {len(positions):,} positions")
    for position, *others in zip(positions, *lists.values(), strict=True):
        fix: dict[str, Any] = dict(zip(lists, others, strict=True))
        fix.update(zip(_AXES, position.replace(",", " ").split(), strict=False))
        yield fix


def _data_of(mark: Element) -> dict[str, Any]:
    found = {}
    for extended in mark.iterchildren("{*}ExtendedData"):
        for item in below(extended, "Data", "SimpleData"):
            if text := text_of(item, "value") or (item.text or "").strip():
                found[item.get("name", "value")] = text
    return found


def _about_point(mark: Element) -> dict[str, str]:
    stamps = below(mark, "when", "begin")
    about = {TIME: stamps[0].text if stamps else "", "name": text_of(mark, "name")}
    return {key: text for key, text in about.items() if text}
