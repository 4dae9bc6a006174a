"""The formats that can be read. A new one is a module, a line here and its mark in `sniffing`."""

from importlib import import_module

from trajviz.io.reading import Reading
from trajviz.model.track import Track

# Each is `(data, reading) -> list[Track]`, and is imported when a file first needs it.
READERS = {
    "gpx": "readers.gpx.read",
    "geojson": "readers.geojson.read",
    "kml": "readers.kml.read",
    "tcx": "readers.tcx.read",
    "fit": "readers.fit.read",
    "nmea": "readers.nmea.read",
    "text": "table.read_text",
    "xlsx": "table.read_xlsx",
    "parquet": "table.read_parquet",
}


def read_as(kind: str, data: bytes, reading: Reading) -> list[Track]:
    """The tracks in a file of a known format."""
    module, function = READERS[kind].rsplit(".", 1)
    return getattr(import_module(f"trajviz.io.{module}"), function)(data, reading)
