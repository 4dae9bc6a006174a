"""Reads Parquet, with positions in plain columns or as GeoParquet's points and lines."""

import re
from contextlib import suppress
from typing import Any

import orjson
import pandas as pd
import pyarrow as pa

from trajviz.errors import InputError
from trajviz.io.capacity import limits
from trajviz.io.reading import Reading
from trajviz.io.table import names
from trajviz.io.table.tracks import tracks_of
from trajviz.model.track import Track

_NOT_STANDARD = "Its coordinate system is not a standard one. Save it in EPSG:4326."


def read_parquet(data: bytes, reading: Reading) -> list[Track]:
    """The tracks in a Parquet file. Its columns keep their types."""
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
        limits.check_points(sum(group.num_rows for group in groups), file.metadata.num_columns)
        limits.Allowance(len(data)).expect(sum(group.total_byte_size for group in groups))
        table = file.read()
        frame = table.to_pandas()
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        raise InputError("It is not a whole Parquet file: it is cut off or damaged.") from None
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_integer(column.type) and column.null_count and name in frame:
            frame[name] = column.to_pandas(types_mapper=pd.ArrowDtype).convert_dtypes().array
    shapes, crs = _geometry(table.schema.metadata or {})
    if not shapes and not reading.choices.crs:
        shapes, crs = _native_geometry(file, table.schema.metadata or {})
    records = len(table)
    del table
    reading.progress(0.5)
    chosen = shapes in (reading.choices.lon, reading.choices.x)
    if not chosen and names.named(frame, names.LON) and names.named(frame, names.LAT):
        frame = frame.drop(columns=shapes, errors="ignore")
    tracks = tracks_of(frame, reading, shapes_crs=crs)
    assert reading.table is not None
    reading.document.keep(data, reading.table[0], records)
    return tracks


def _geometry(metadata: dict[bytes, bytes]) -> tuple[str, str | None]:
    """GeoParquet's column of shapes and its coordinate system."""
    try:
        about = orjson.loads(metadata[b"geo"])
        name = str(about["primary_column"])
        crs = about["columns"][name].get("crs")
    except (KeyError, TypeError, AttributeError, ValueError):
        return "", None
    return name, _definition(crs)


def _native_geometry(file: Any, metadata: dict[bytes, bytes]) -> tuple[str, str | None]:
    """The same for Parquet's own types. Their CRS is a code, PROJJSON, or the key of that."""
    for column in file.schema:
        if column.physical_type != "BYTE_ARRAY":
            continue
        about = orjson.loads(column.logical_type.to_json())
        if about.get("Type") not in ("Geometry", "Geography"):
            continue
        crs = about.get("crs") or ""
        if isinstance(crs, str) and crs.startswith(("projjson:", "{")):
            with suppress(ValueError):
                crs = orjson.loads(metadata.get(crs.removeprefix("projjson:").encode(), crs))
        if isinstance(crs, dict) or not crs:
            return column.path, _definition(crs)
        if not (code := re.fullmatch(r"(\w+):(\w+)", crs)):
            raise InputError(_NOT_STANDARD)
        return column.path, f"EPSG:{code[2]}" if code[1].lower() == "srid" else crs
    return "", None


def _definition(crs: Any) -> str | None:
    if not isinstance(crs, dict):
        return None
    text = orjson.dumps(crs).decode()
    if "BoundCRS" in text or "PROJ" in text:  # Only these can name a grid file for PROJ to open.
        crs = crs.get("source_crs", {})
        if "BoundCRS" in (text := orjson.dumps(crs).decode()) or "PROJ" in text or not crs:
            raise InputError(_NOT_STANDARD)
    return text
