"""The formats, each declared once. Sniffing, writing, the command and the app follow `FORMATS`.

Readers and writers are named here, and imported when a file first needs them.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from trajviz.io.reading import Reading
    from trajviz.model.track import Track


class Format(NamedTuple):
    """The first of its `endings` is the usual one. Its content shows one of the four signatures."""

    name: str
    label: str
    endings: tuple[str, ...]
    reader: str = ""  # (data, reading) -> list[Track]
    writer: str = ""  # (tracks) -> bytes
    magic: bytes = b""  # A pattern that a binary file begins with.
    roots: tuple[str, ...] = ()  # XML's root elements, in lower case.
    opening: bytes = b""  # A pattern that its text begins with.
    member: str = ""  # A file that it holds, as a zip.
    takes_planar: bool = False

    def read(self, data: bytes, reading: "Reading") -> "list[Track]":
        """The tracks in a file of this format."""
        return resolve_name(self.reader)(data, reading)

    def write(self, tracks: "list[Track]") -> bytes:
        """The content of a file that holds the tracks."""
        return resolve_name(self.writer)(tracks)


TEXT = "csv"  # What any other text is taken for.

FORMATS = {
    format.name: format
    for format in (
        Format(
            "gpx",
            "GPX",
            (".gpx",),
            "trajviz.io.readers.gpx:read",
            "trajviz.io.writers.gpx:write",
            roots=("gpx",),
        ),
        Format(
            "geojson",
            "GeoJSON",
            (".geojson", ".json"),
            "trajviz.io.readers.geojson:read",
            "trajviz.io.writers.geojson:write",
            opening=rb'[\x1e\s\[]*\{\s*("|\}|$)|\[\s*(\[|\]\s*$)',
        ),
        Format(
            "kml",
            "KML",
            (".kml",),
            "trajviz.io.readers.kml:read",
            roots=("kml", "document", "folder", "placemark"),
        ),
        Format("kmz", "KMZ", (".kmz",), member="doc.kml"),  # Read as any zip is.
        Format(
            "tcx",
            "TCX",
            (".tcx",),
            "trajviz.io.readers.tcx:read",
            roots=("trainingcenterdatabase",),
        ),
        Format(
            "fit", "FIT", (".fit",), "trajviz.io.readers.fit:read", magic=rb"[\x0c\x0e].{7}\.FIT"
        ),
        Format(
            "nmea",
            "NMEA",
            (".nmea",),
            "trajviz.io.readers.nmea:read",
            # A sentence anywhere, unless the first line is a table's header.
            opening=rb"(?!(?i:[^#$\r\n]*\blat(itude)?\b))(?s:.*?)"
            rb"[$!][A-Z]{2}(RMC|GGA|GLL|GNS|GSA|GSV|VTG|ZDA|VDM),",
        ),
        Format("plt", "PLT", (".plt",)),  # GeoLife's, which is read as text.
        Format(
            TEXT,
            "CSV",
            (".csv",),
            "trajviz.io.table:read_text",
            "trajviz.io.writers.csv:write",
            takes_planar=True,
        ),
        Format("xlsx", "xlsx", (".xlsx",), "trajviz.io.table:read_xlsx", member="xl/workbook.xml"),
        Format(
            "parquet",
            "Parquet",
            (".parquet", ".pq"),
            "trajviz.io.table:read_parquet",
            "trajviz.io.writers.parquet:write",
            magic=rb"PAR1[\x00-\x1f]",
            takes_planar=True,
        ),
    )
}
WRITERS = {name: format for name, format in FORMATS.items() if format.writer}
READABLE = ", ".join(format.label for format in FORMATS.values())
