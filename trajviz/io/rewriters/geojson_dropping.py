"""Takes what is dropped out of a GeoJSON file's properties and other members, at any depth."""

from typing import Any

from trajviz.io.dropping import Drop
from trajviz.io.json_tree import Json, lines_of, name_key, shapes_of

_STRUCTURE = ("type", "features", "geometry", "geometries", "coordinates", "bbox", "crs")
_NAMING = ("name", "key", "type")  # A member that says what its object's value is.
_VALUES = ("value", "values", "data")


def remove_members(tree: Any, drop: Drop) -> None:
    """Edit a collection, a feature, a geometry or a list of those."""
    if isinstance(tree, list):
        for item in tree:
            remove_members(item, drop)
    if not isinstance(tree, dict):
        return
    if drop.has_ids:
        _remove_labels(tree)
    for key, value in list(tree.items()):
        if key in ("features", "geometry", "geometries"):
            remove_members(value, drop)
        elif key == "properties":
            _clean(value, drop)
        elif key not in _STRUCTURE:
            if drop.takes_detail(key, _text_of(value)):
                del tree[key]
            else:
                _clean(value, drop)


def _remove_labels(item: Json) -> None:
    """A collection's title, and a line's id, name the tracks as their own names do."""
    if "features" in item:
        item.pop(name_key(item) or "name", None)
    elif any(map(lines_of, shapes_of(item.get("geometry")))):
        item.pop("id", None)


def _clean(item: Any, drop: Drop) -> None:
    if isinstance(item, list):
        for inner in item:
            if isinstance(inner, dict | list):
                _clean(inner, drop)
    if not isinstance(item, dict):
        return
    is_named = any(isinstance(item.get(key), str) and item[key] in drop for key in _NAMING)
    for key, value in list(item.items()):
        if (is_named and key in _VALUES) or drop.takes(key, _text_of(value)):
            del item[key]
            continue
        if isinstance(value, list):
            drop.keep_text(*dict.fromkeys(text for text in value if isinstance(text, str)))
        _clean(value, drop)


def _text_of(value: Any) -> str:
    """A list is judged by its first value."""
    while isinstance(value, list):
        value = next((inner for inner in value if inner is not None), None)
    return "" if value is None or isinstance(value, dict) else str(value)
