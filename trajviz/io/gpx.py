"""GPX 1.0 and 1.1: each track segment is a Track, and so is each route of a file with none."""

import math

from lxml import etree

from trajviz.errors import InputError
from trajviz.track import Track


def read(data: bytes, name: str) -> list[Track]:
    """Positions, times and elevations. Segments are never joined."""
    root = _parse(data)
    tracks = []
    for kind, lines, point in (("trk", "{*}trkseg", "{*}trkpt"), ("rte", ".", "{*}rtept")):
        owners = root.findall(f"{{*}}{kind}")
        for number, owner in enumerate(owners, 1):
            title = _text(owner, "name") or (f"{name} {number}" if len(owners) > 1 else name)
            parts = [points for line in owner.findall(lines) if (points := line.findall(point))]
            for part, points in enumerate(parts, 1):
                tracks.append(_track(points, f"{title} ({part})" if len(parts) > 1 else title))
        if tracks:
            return tracks
    only = ", only waypoints" if root.find("{*}wpt") is not None else ""
    raise InputError(f"It holds no track or route{only}.")


def _parse(data: bytes) -> etree._Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        root = etree.fromstring(data.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"It is not well-formed XML, or is cut off: {error.msg}.") from None
    # The parser would still expand an entity inside an attribute.
    declared = root.getroottree().docinfo.internalDTD
    if declared is not None and declared.entities():
        raise InputError("It declares XML entities, which GPX does not use. Remove its DOCTYPE.")
    if (tag := root.tag.rpartition("}")[2]) != "gpx":
        raise InputError(f"It is XML but not GPX: its root element is {tag!r}.")
    return root


def _text(element: etree._Element, child: str) -> str | None:
    return (element.findtext(f"{{*}}{child}") or "").strip() or None


def _number(text: str | None, what: str, point: etree._Element) -> float:
    try:
        return float(text or "")
    except ValueError:
        found = f"has no {what}" if not text else f"has {what} {text[:40]!r}, not a number"
        raise InputError(f"The point on line {point.sourceline} {found}.") from None


def _track(points: list[etree._Element], name: str) -> Track:
    times = [_text(point, "time") for point in points]
    heights = [_number(_text(point, "ele") or "nan", "ele", point) for point in points]
    return Track(
        [_number(point.get("lon"), "lon", point) for point in points],
        [_number(point.get("lat"), "lat", point) for point in points],
        times if any(times) else None,
        name,
        columns=None if all(map(math.isnan, heights)) else {"elevation": heights},
    )
