"""Polars frames and Arrow tables: read as pandas frames, and given back in their own types."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa

from trajviz.errors import InputError


def table_of(data: Any) -> pa.Table:
    """Whatever offers Arrow's stream interface, or a Polars frame that has yet to be collected."""
    try:
        return pa.table(data.collect() if hasattr(data, "collect") else data)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"Cannot take this {type(data).__name__} as a table: {error}") from None


def frame_of(table: pa.Table) -> pd.DataFrame:
    """Whole numbers and truth values stay so beside gaps."""
    frame = table.to_pandas(ignore_metadata=True)
    for place, column in enumerate(table.columns):
        if column.null_count and (
            pa.types.is_integer(column.type) or pa.types.is_boolean(column.type)
        ):
            frame.isetitem(
                place, column.to_pandas(types_mapper=pd.ArrowDtype).convert_dtypes().array
            )
    return frame


def table_like(frame: pd.DataFrame, fields: Sequence[pa.Field]) -> pa.Table:
    """The frame as a table, in which a column has its field's type if that loses nothing."""
    table = pa.Table.from_pandas(frame).replace_schema_metadata()
    kinds = {field.name: field.type for field in fields}
    for place, name in enumerate(table.column_names):
        column = table[place]
        with suppress(pa.ArrowException, KeyError):
            cast = column.cast(kinds[name])
            if not pa.types.is_floating(column.type) or cast.cast(column.type).equals(column):
                table = table.set_column(place, name, cast)
    return table
