"""GeoJSON: a feature a track, with times in `coordTimes` and the rest in `coordinateProperties`."""

from typing import Any

import orjson

from trajviz.io.writers.plain import (
    encodable,
    iso_times,
    journeys,
    named_columns,
    plain_values,
)
from trajviz.model.columns import elevation_name
from trajviz.model.track import Track


def write(tracks: list[Track]) -> bytes:
    """A FeatureCollection, with one feature on each line of the file."""
    features = b",\n".join(orjson.dumps(_feature(parts)) for parts in journeys(tracks))
    return b'{"type":"FeatureCollection","features":[\n' + features + b"\n]}\n"


def _feature(parts: list[Track]) -> dict[str, Any]:
    def nested(lists: list[list[Any] | None]) -> list[Any]:
        """Values for each segment, in the geometry's shape. A line needs two positions."""
        filled = [values or [None] * len(part) for values, part in zip(lists, parts, strict=True)]
        lines = [values * 2 if len(values) == 1 else values for values in filled]
        return lines if len(parts) > 1 else lines[0]

    tables = [named_columns(part) for part in parts]
    columns = [{name: plain_values(values) for name, values in t.items()} for t in tables]
    axes = [[part.lon.tolist(), part.lat.tolist()] for part in parts]
    # A position cannot have a gap for its height, so heights with gaps stay a property.
    height = elevation_name(tables[0])
    if height and all(
        elevation_name(table) == height and None not in own[height]
        for table, own in zip(tables, columns, strict=True)
    ):
        axes = [[*xy, own.pop(height)] for xy, own in zip(axes, columns, strict=True)]

    properties: dict[str, Any] = {"name": encodable(parts[0].name)}
    if any(part.time is not None for part in parts):
        times = [None if part.time is None else iso_times(part.time) for part in parts]
        properties["coordTimes"] = nested(times)
    if names := dict.fromkeys(name for own in columns for name in own):
        properties["coordinateProperties"] = {
            name: nested([own.get(name) for own in columns]) for name in names
        }
    geometry = {
        "type": "MultiLineString" if len(parts) > 1 else "LineString",
        "coordinates": nested([list(zip(*own, strict=True)) for own in axes]),
    }
    return {"type": "Feature", "properties": properties, "geometry": geometry}
