"""GeoPackage and Shapefile: layers of shapes, each read as a table."""

import codecs
import io
import re
import sqlite3
import struct
import warnings
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapefile
import shapely

from trajviz.errors import InputError
from trajviz.io import limits, memory
from trajviz.io.reading import Reading
from trajviz.io.table import names
from trajviz.io.table.tracks import tracks_of
from trajviz.model.track import Track

_ENVELOPES = (0, 32, 48, 48, 64, 0, 0, 0)  # Bytes, for each code in a GeoPackage shape's header.
_POINTS, _LINES = (0, 4), (1, 5)  # Shapely's kinds.
_LAYERS = """
    SELECT g.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition
    FROM gpkg_geometry_columns g LEFT JOIN gpkg_spatial_ref_sys s USING (srs_id)
"""


class _Layer(NamedTuple):
    name: str
    fields: pd.DataFrame
    shapes: np.ndarray
    crs: str | None

    def holds(self, kinds: tuple[int, ...]) -> np.ndarray:
        return np.isin(shapely.get_type_id(self.shapes), kinds)


def read_geopackage(data: bytes, reading: Reading) -> list[Track]:
    """Its layers of lines; or its layers of points, if it has no others or they add times."""
    if data[18:20] == b"\2\2":  # A file in write-ahead mode cannot be opened in memory.
        data = data[:18] + b"\1\1" + data[20:]
    try:
        with closing(sqlite3.connect(":memory:")) as base:
            base.deserialize(data)
            base.execute("PRAGMA trusted_schema = OFF")
            base.text_factory = lambda text: text.decode(errors="replace")
            layers = _layers_in(base, limits.Allowance(len(data)))
    except (sqlite3.Error, shapely.errors.ShapelyError, IndexError, TypeError, UnicodeError):
        raise InputError("It is a GeoPackage that is cut off or damaged. Copy it again.") from None
    lines = [layer for layer in layers if layer.holds(_LINES).any()]
    points = [one for one in layers if one.holds(_POINTS).any() and not one.holds(_LINES).any()]
    vertices = sum(shapely.get_num_coordinates(layer.shapes).sum() for layer in lines)
    timed = [
        one for one in points if len(one.shapes) == vertices and names.named(one.fields, names.TIME)
    ]
    if not (chosen := timed or lines or points):
        raise InputError("It holds no track: none of its layers has a line or a point.")
    if skipped := [
        one.name for one in layers if len(one.shapes) and not any(one is c for c in chosen)
    ]:
        reading.report.append(f"Skipped the layers {names.listed(skipped)}.")
    tracks = []
    for layer in chosen:
        part = replace(reading, name=layer.name if len(chosen) > 1 else reading.name, table=None)
        tracks += _tracks_in(layer, part)
        reading.table = reading.table or part.table
    return tracks


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _layers_in(base: sqlite3.Connection, allowance: limits.Allowance) -> list[_Layer]:
    """Only plain tables are read: a view or a computed column could run any query, for ever."""
    tables = {
        name
        for (name,) in base.execute(
            "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        )
    }
    if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
        raise InputError(
            "It is an SQLite database, but not a GeoPackage with shapes. "
            "Export the track as GPX, GeoJSON or CSV."
        )
    layers = []
    for table, column, authority, code, definition in base.execute(_LAYERS).fetchall():
        if table not in tables:
            continue
        about = base.execute(f"PRAGMA table_info({_quoted(table)})").fetchall()
        kinds = {
            name: kind.upper()
            for _, name, kind, _, _, is_key in about
            if not is_key and name.lower() != column.lower()
        }
        (size,) = base.execute(f"SELECT count(*) FROM {_quoted(table)}").fetchone()
        limits.check_points(size, len(kinds) + 1)
        allowance.spend(8 * size * len(kinds))
        wanted = ", ".join(map(_quoted, [column, *kinds]))
        rows = base.execute(f"SELECT {wanted} FROM {_quoted(table)} ORDER BY rowid").fetchall()
        blobs = [row[0] and row[0][8 + _ENVELOPES[row[0][3] >> 1 & 7] :] for row in rows]
        fields = pd.DataFrame(
            [row[1:] for row in rows], columns=list(kinds), index=range(len(rows))
        )
        fields = fields.astype(
            {
                name: "boolean"
                for name in kinds
                if kinds[name] == "BOOLEAN" and fields[name].dropna().isin([0, 1]).all()
            }
        )
        is_listed = str(authority).upper() in ("EPSG", "ESRI") and isinstance(code, int)
        crs = f"{authority.upper()}:{code}" if is_listed else definition
        layers.append(_Layer(table, fields, shapely.from_wkb(np.array(blobs, object)), crs))
    return layers


def read_shapefile(data: bytes, reading: Reading) -> list[Track]:
    """A .shp, with the fields in its .dbf and the CRS in its .prj."""
    limits.check_points(len(data) // 48)  # No point takes more bytes than that.
    if data[32:33] in b"\x01\x0b\x15":  # Each of its points is a shape.
        memory.expect(50 * len(data) + 8 * len(reading.beside.get(".dbf", b"")))
    beside, encoding = reading.beside, _encoding_of(reading)
    try:
        if len(data) < 2 * struct.unpack(">i", data[24:28])[0]:
            raise EOFError
        parts: dict[str, Any] = {"dbf": io.BytesIO(beside[".dbf"])} if ".dbf" in beside else {}
        with warnings.catch_warnings(action="ignore"):
            file = shapefile.Reader(
                shp=io.BytesIO(data), **parts, encoding=encoding, encodingErrors="replace"
            )
            shapes = np.array([*map(_geometry, file.iterShapes()), None], object)[:-1]
            fields = pd.DataFrame(index=range(len(shapes)))
            if parts:
                limits.check_points(len(shapes), len(file.fields))
                rows = [
                    record and list(record) for record in file.iterRecords(deleted_as_None=True)
                ]
                shapes = shapes[np.array([row is not None for row in rows], bool)]
                fields = pd.DataFrame(
                    [row for row in rows if row is not None],
                    columns=[f[0] for f in file.fields[1:]],
                )
    except (InputError, MemoryError):
        raise
    except Exception:  # pyshp meets damage with errors of many kinds.
        raise InputError("It is a Shapefile that is cut off or damaged. Copy it again.") from None
    if not parts:
        reading.report.append("It has no .dbf beside it, so it has no names or times.")
    layer = _Layer(
        reading.name,
        fields,
        shapes,
        beside.get(".prj", b"").decode("latin-1").strip("\xef\xbb\xbf \r\n"),
    )
    if not layer.holds(_POINTS + _LINES).any():
        raise InputError("It holds no track: it is a Shapefile with no line or point.")
    return _tracks_in(layer, reading)


def _encoding_of(reading: Reading) -> str:
    declared = reading.beside.get(".cpg", b"").decode("latin-1").strip().removeprefix("ANSI ")
    for name in (
        reading.choices.encoding,
        declared,
        f"cp{declared}",
        declared.replace("8859", "iso8859-"),
    ):
        try:
            return codecs.lookup(name or "?").name
        except (LookupError, ValueError):
            continue
    fields = reading.beside.get(".dbf", b"")
    try:
        fields[int.from_bytes(fields[8:10], "little") :].decode()
    except UnicodeDecodeError:
        reading.report.append(
            "Its fields were read as cp1252. If names look wrong, give `encoding`."
        )
        return "cp1252"
    return "utf-8"


def _geometry(shape: Any) -> Any:
    if not shape.points:
        return None
    points = np.array(shape.points, float)[:, :2]
    if len(heights := getattr(shape, "z", ())) == len(points):
        points = np.column_stack([points, heights])
    if shape.shapeTypeName.startswith("POLYLINE"):
        lines = [line for line in np.split(points, shape.parts[1:]) if len(line)]
        return shapely.MultiLineString(
            [line.repeat(1 + (len(line) == 1), axis=0) for line in lines]
        )
    if "POINT" not in shape.shapeTypeName:
        return shapely.Polygon()
    return shapely.Point(points[0]) if len(points) == 1 else shapely.MultiPoint(points)


def _checked(crs: str | None) -> str | None:
    """A definition may name grid files for PROJ to open. Such a one is not taken."""
    if not crs or crs.lower() == "undefined":
        return None
    is_plain = re.fullmatch(r"\w+:\d+|[A-Z_]+\s*\[.*", crs, re.S) and not re.search(
        r"(?i)PROJ4|PROJ[ -]|FILE|GRID\w*\s*[\[=]|\+\w+=", crs
    )
    try:
        if is_plain and ((system := pyproj.CRS(crs)).is_geographic or system.is_projected):
            return ":".join(code) if (code := system.to_authority(min_confidence=90)) else crs
    except pyproj.exceptions.CRSError:
        pass
    raise InputError("Its coordinate system is not a standard one. Give its `crs`.")


def _tracks_in(layer: _Layer, reading: Reading) -> list[Track]:
    wanted = layer.holds(_LINES) if layer.holds(_LINES).any() else layer.holds(_POINTS)
    reading.left_out(int((~wanted).sum()), "feature", "with another kind of shape, or none")
    if shapely.has_m(layer.shapes[wanted]).any():
        reading.report.append("Left out its M values.")
    column = names.distinct([*layer.fields, "geometry"])[-1]
    frame = layer.fields.assign(**{column: layer.shapes})[wanted]
    crs = reading.choices.crs or _checked(layer.crs)
    if not crs:
        reading.report.append("It names no CRS, so its positions were taken as WGS 84.")
    choices = reading.choices
    if not (choices.lon or choices.lat or choices.x or choices.y):
        choices = replace(choices, lon=column, lat=column)
    inner = replace(reading, choices=choices)
    tracks = tracks_of(frame, inner, shapes_crs=crs)
    reading.table = inner.table
    return tracks
