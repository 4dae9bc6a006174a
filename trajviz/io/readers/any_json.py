"""JSON: tells GeoJSON from Google's location history and from plain records."""

import re

from trajviz.io import json_tree
from trajviz.io.producers import LINE_PREFIX
from trajviz.io.readers import geojson, google, records
from trajviz.io.reading import Reading
from trajviz.io.syntax.text import to_utf8
from trajviz.model.track import Track


def read(data: bytes, reading: Reading) -> list[Track]:
    """The tracks in a JSON document, or in one that has a document on each line."""
    data = to_utf8(data, reading)
    if re.match(rb"\s*(?:%b)" % LINE_PREFIX, data):
        data = re.sub(rb"(?m)^(?:%b)" % LINE_PREFIX, b"", data)
    document = json_tree.parse(data)
    features = list(json_tree.features_of(document))
    if features or (isinstance(document, dict) and document.get("features") == []):
        return geojson.read_features(features, document, data, reading)
    reading.document.format = "json"
    return google.read(document, reading) or records.read(document, reading)
