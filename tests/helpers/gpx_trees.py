"""Says, with lxml alone, whether one GPX file is another less some points."""

from lxml import etree

POINTS = ("trkpt", "rtept", "rpt")


def parsed(data):
    return etree.fromstring(data.strip(), etree.XMLParser(recover=True, remove_comments=True))


def name_of(element):
    return str(element.tag).rpartition("}")[2].rpartition(":")[2]


def whole(element):
    """An element as plain values, less the points inside it and the numbers of any bounds."""
    attributes = set(element.attrib) if name_of(element) == "bounds" else element.attrib.items()
    children = tuple(whole(child) for child in element if name_of(child) not in POINTS)
    return element.tag, tuple(sorted(attributes)), (element.text or "").strip(), children


def points_of(root):
    return [element for element in root.iter() if name_of(element) in POINTS]


def faults(before, after, made=0):
    """What is wrong with `after`, which may have so many points of its own."""
    old, new = parsed(before), parsed(after)
    known = set(map(whole, points_of(old)))
    found = {
        "lost something": whole(old) != whole(new),
        "changed a point": sum(whole(point) not in known for point in points_of(new)) > made,
        "grew": len(after) > len(before),
    }
    for bounds in new.iter("{*}bounds") if before.strip() != after.strip() else ():
        for axis in ("lat", "lon"):
            values = [float(e.get(axis)) for e in new.iter() if e.get(axis)]
            limits = float(bounds.get(f"min{axis}")), float(bounds.get(f"max{axis}"))
            found[f"has false bounds in {axis}"] = limits != (min(values), max(values))
    return [fault for fault, is_so in found.items() if is_so]
