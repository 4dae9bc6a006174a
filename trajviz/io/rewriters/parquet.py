"""Parquet back in its own layout: the same schema, and the kept rows in the file's order."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj

from trajviz.io.rewriters.alike import value_between
from trajviz.io.writers.rest import Writing, documents_of
from trajviz.model.interpolation import FLAG
from trajviz.model.lineage import Places, home_of
from trajviz.model.track import Track


def rewrite(tracks: list[Track], writing: Writing) -> bytes | None:
    """A new position needs two columns of floats to go into, and no shape beside them."""
    (document,) = documents_of(tracks)
    file, used = pq.ParquetFile(pa.BufferReader(document.content)), document.form
    table, homes = file.read(), [home for home in map(home_of, tracks) if home]
    axes = [used.lon or used.x, used.lat or used.y]
    order = np.argsort(np.concatenate([home.places.before for home in homes]), kind="stable")
    fields = zip(*(home.places for home in homes), strict=True)
    places = Places(*(np.concatenate(parts)[order] for parts in fields))
    if axes[0] == axes[1] and len(np.unique(places.before)) < len(order):  # A line in each row.
        return None
    small, is_new = table.take(places.before), places.made | homes[0].is_moved
    if is_new.any():
        are_floats = all(
            name in table.column_names and pa.types.is_float64(table[name].type) for name in axes
        )
        if not are_floats or b"geo" in (table.schema.metadata or {}):
            return None
        x = np.concatenate([track.x for track in tracks])[order]
        y = np.concatenate([track.y for track in tracks])[order]
        ways = [(x, y)]
        if used.crs:
            back = pyproj.Transformer.from_crs("OGC:CRS84", used.crs, always_xy=True)
            ways.append(back.transform(x, y))
        old = [small[name].to_numpy() for name in axes]
        new = min(ways, key=lambda way: np.abs(np.subtract(way, old)).sum())
        for place, field in enumerate(table.schema):
            if field.name in axes:
                axis = axes.index(field.name)
                column = pa.array(np.where(is_new, new[axis], old[axis]))
            elif field.name == FLAG and pa.types.is_boolean(field.type):
                column = pa.array(places.made | small[place].fill_null(False).to_numpy())
            else:
                column = _between(small[place], table[place].take(places.after), places, field.name)
            small = small.set_column(place, field, column)
    writing.note_made_rows(tracks, table.column_names)
    codec = file.metadata.row_group(0).column(0).compression
    codec = codec.replace("UNCOMPRESSED", "NONE").removesuffix("_RAW")
    pq.write_table(small, output := io.BytesIO(), compression=codec)
    return output.getvalue()


def _between(
    first: pa.ChunkedArray, second: pa.ChunkedArray, places: Places, name: str
) -> pa.Array:
    kind = first.type
    if pa.types.is_timestamp(kind):
        first, second = first.cast(pa.int64()), second.cast(pa.int64())
    elif not (
        pa.types.is_integer(kind) or pa.types.is_floating(kind) or "string" in str(kind)[-6:]
    ):
        return first
    values, others = first.to_pylist(), second.to_pylist()
    for row in np.flatnonzero(places.share > 0).tolist():
        values[row] = value_between(values[row], others[row], float(places.share[row]), name)
    return pa.array(values, first.type).cast(kind)
