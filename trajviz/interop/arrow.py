"""Polars frames and Arrow tables: read as pandas frames, and given back in their own types.

pandas cannot hold all that they do. So what a kept point has is taken from the caller's own table.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from trajviz.algorithms.base import Ints
from trajviz.errors import InputError

Table = Any  # Arrow's, or a Polars frame.
_REFUSALS = pa.ArrowException, TypeError, ValueError


def table_of(data: Any) -> Table:
    """Whatever offers Arrow's stream interface, or a Polars frame that has yet to be collected."""
    data = data.collect() if hasattr(data, "collect") else data
    try:
        return data.clone() if hasattr(data, "get_columns") else pa.table(data)
    except _REFUSALS as error:
        raise InputError(f"Cannot take this {type(data).__name__} as a table: {error}") from None


def rows_of(table: Table, rows: Ints) -> Table:
    """A copy of some."""
    return _with_offsets(table).take(rows).cast(table.schema) if _is_arrow(table) else table[rows]


def _is_arrow(table: Table) -> bool:
    return isinstance(table, pa.Table)


def _with_offsets(table: pa.Table) -> pa.Table:
    """Arrow cannot take rows of its own newer kinds of text."""
    older = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}
    fields = [field.with_type(older.get(field.type, field.type)) for field in table.schema]
    return table.cast(pa.schema(fields))


def as_arrow(table: Table) -> pa.Table:
    """What Arrow has no type for, such as Int128, becomes text."""
    if _is_arrow(table):
        return table
    return pa.table(list(map(_column_for_arrow, table.get_columns())), table.columns)


def _column_for_arrow(column: Any) -> pa.Array:
    with suppress(*_REFUSALS):
        if not column.dtype.is_object():
            return pa.table(column.to_frame())[0]
    return pa.array([None if cell is None else str(cell) for cell in column.to_list()], pa.string())


def frame_of(own: Table) -> pd.DataFrame:
    """Whole numbers and truth values stay so beside gaps."""
    frame = (table := as_arrow(own)).to_pandas(ignore_metadata=True)
    for place, column in enumerate(table.columns):
        if column.null_count and (
            pa.types.is_integer(column.type) or pa.types.is_boolean(column.type)
        ):
            frame.isetitem(
                place, column.to_pandas(types_mapper=pd.ArrowDtype).convert_dtypes().array
            )
    return frame


def table_like(frame: pd.DataFrame, own: Table | None) -> pa.Table:
    """The frame as a table, in which a column has the caller's type if that loses nothing."""
    table = pa.Table.from_pandas(frame).replace_schema_metadata()
    kinds = {} if own is None else {field.name: field.type for field in as_arrow(own[:0]).schema}
    for place, name in enumerate(table.column_names):
        column = table[place]
        with suppress(pa.ArrowException, KeyError):
            cast = column.cast(kinds[name])
            if not pa.types.is_floating(column.type) or cast.cast(column.type).equals(column):
                table = table.set_column(place, name, cast)
    return table


def rows_like(frame: pd.DataFrame, rows: Table, made: np.ndarray, changed: list[int]) -> Table:
    """The frame as a table of the caller's kind. Its first columns began as those of `rows`.

    They differ only where a point was `made`, and only in the `changed` columns.
    """
    names, width = list(map(str, frame.columns)), len(rows.columns)
    columns = rows.columns if _is_arrow(rows) else rows.get_columns()
    places = [*changed, *range(width, frame.shape[1])]
    columns += [None] * (frame.shape[1] - width)
    for place, new in zip(places, table_like(frame.iloc[:, places], rows).columns, strict=True):
        if place < width:
            with suppress(pa.ArrowException):  # pandas has one mark for NaN and for null.
                old = columns[place] if _is_arrow(rows) else _column_for_arrow(columns[place])
                new = (
                    pc.if_else(made, new, old.cast(new.type))
                    if pa.types.is_floating(new.type)
                    else new
                )
        columns[place] = new if _is_arrow(rows) else type(rows.to_series())(names[place], new)
    if _is_arrow(rows):
        return pa.table(columns, names)
    return type(rows)([column.alias(name) for column, name in zip(columns, names, strict=True)])
