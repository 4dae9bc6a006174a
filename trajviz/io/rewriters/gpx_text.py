"""Finds GPX's elements in its text, and edits single points there."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from html import unescape

from trajviz.io.rewriters.alike import plain, text_between
from trajviz.io.syntax.xml_text import ASIDE, ATTRIBUTES, PREFIX, whole

NAMESPACE = b' xmlns:trajviz="urn:trajviz:1"'
_FLAG = b'<trajviz:column name="interpolated">true</trajviz:column>'
_START = re.compile(rb"<(%b)[\w.-]+%b(/?)>" % (PREFIX, ATTRIBUTES))
_AXIS = re.compile(rb"""(\s(lat|lon)\s*=\s*["'])([^"']*)""")
_LEAF = re.compile(rb"(<(%b([\w.-]+))%b>)([^<]*)(?=</)" % (PREFIX, ATTRIBUTES))
_OWN_NAME = re.compile(rb"""\sname\s*=\s*(["'])(.*?)\1""", re.S)
_CUES = (b"sym", b"type", b"ViaPoint", b"trkpt_idx")
_LABELS = (b"name", b"cmt", b"desc", b"link", b"url", b"urlname")  # Of one place, and no other.


def find(
    names: bytes, text: bytes, start: int = 0, end: int | None = None
) -> Iterator[re.Match[bytes]]:
    """Each element of some names, given as a pattern."""
    found = _finder(names).finditer(text, start, len(text) if end is None else end)
    return (match for match in found if match["name"])


@cache
def _finder(names: bytes) -> re.Pattern[bytes]:
    return re.compile(ASIDE + b"|" + whole(names), re.S)


def start_tag(element: bytes) -> re.Match[bytes]:
    """Its groups are the prefix, and the slash of an empty element."""
    tag = _START.match(element)
    assert tag is not None
    return tag


def axes_of(point: bytes) -> dict[bytes, bytes]:
    """`lat` and `lon`, as they are spelled."""
    return {axis: text for _, axis, text in _AXIS.findall(start_tag(point)[0])}


def placed(point: bytes, lon: float, lat: float) -> bytes:
    """A point at another position."""
    tag, values = start_tag(point)[0], {b"lon": plain(lon).encode(), b"lat": plain(lat).encode()}
    return _AXIS.sub(lambda axis: axis[1] + values[axis[2]], tag) + point[len(tag) :]


def between(before: bytes, after: bytes, share: float, *, is_route: bool) -> bytes:
    """The first point, with its values so far on towards the second's, and without any cue."""
    names = [name for name in (_LABELS + _CUES if is_route else _LABELS) if name in before]
    for label in list(find(b"|".join(names), before)) if names else ():
        if is_route or label[0] not in after:
            before = re.sub(rb"\s*" + re.escape(label[0]), b"", before, count=1)
    for time in [] if any(find(b"time", after)) else list(find(b"time", before)):
        before = before.replace(time[0], b"", 1)  # Nothing lies between a time and none.
    others = defaultdict(list)
    for leaf in _LEAF.finditer(after):
        others[leaf[1]].append(leaf[4].decode())

    def shifted(leaf: re.Match[bytes]) -> bytes:
        if not others[leaf[1]]:
            return leaf[0]
        own_name = _OWN_NAME.search(leaf[1])
        name = unescape((own_name[2] if own_name else leaf[3]).decode())
        text = text_between(leaf[4].decode(), others[leaf[1]].pop(0), share, name)
        return leaf[1] + text.encode()

    return _LEAF.sub(shifted, before)


def with_child(element: bytes, child: bytes, *, first: bool = False) -> bytes:
    """An element with one more child, after the others or before them."""
    tag = start_tag(element)
    if tag[2]:
        name = re.split(rb"[\s/]", tag[0])[0][1:]
        return b"%b>%b</%b>" % (tag[0][:-2], child, name)
    at = tag.end() if first else len(element[: element.rindex(b"</")].rstrip())
    return element[:at] + child + element[at:]


def flagged(point: bytes) -> bytes:
    """A point of GPX 1.1, marked as made."""
    if b'name="interpolated"' in point:
        return re.sub(rb'(name="interpolated">)false', rb"\1true", point)
    if b"extensions" in point and (own := next(find(b"extensions", point), None)):
        return point[: own.start()] + with_child(own[0], _FLAG) + point[own.end() :]
    name = start_tag(point)[1] + b"extensions"
    return with_child(point, b"<%b>%b</%b>" % (name, _FLAG, name))


def removed(names: bytes, text: bytes) -> bytes:
    """The text without the elements of some names, and without the white space before them."""
    elements = list(find(names, text))
    starts, ends = [0, *(one.end() for one in elements)], [one.start() for one in elements]
    kept = (text[start:end].rstrip() for start, end in zip(starts, ends, strict=False))
    return b"".join([*kept, text[starts[-1] :]])


def with_true_bounds(text: bytes) -> bytes:
    """The document, with any bounds that it states set to those of all its points."""
    if b"bounds" not in text or (bounds := next(find(b"bounds", text), None)) is None:
        return text
    tags = re.finditer(
        rb"%b|<%b(wpt|rtept|trkpt|rpt)%b/?>" % (ASIDE, PREFIX, ATTRIBUTES), text, re.S
    )
    found: dict[bytes, list[tuple[float, bytes]]] = defaultdict(list)
    for tag in filter(lambda tag: tag[1], tags):
        for axis, value in axes_of(tag[0]).items():
            if re.fullmatch(rb"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", value := value.strip()):
                found[axis].append((float(value), value))

    def true(limit: re.Match[bytes]) -> bytes:
        return (
            limit[1]
            + (min if limit[2] == b"min" else max)(found[limit[3]], default=(0, limit[4]))[1]
        )

    mended = re.sub(rb"""(\s(min|max)(lat|lon)\s*=\s*["'])([^"']*)""", true, bounds[0])
    return text[: bounds.start()] + mended + text[bounds.end() :]
