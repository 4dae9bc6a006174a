"""Parquet, in which every column keeps its type."""

import pandas as pd

from trajviz.io.writers.plain import plain_values
from trajviz.io.writers.rest import Writing
from trajviz.io.writers.table import point_table
from trajviz.model.track import Track


def write(tracks: list[Track], _: Writing) -> bytes:
    """One row a point. A column of mixed kinds, which Parquet cannot hold, becomes text."""
    import pyarrow as pa

    table = point_table(tracks)
    for name, values in table.items():
        try:
            if values.dtype.kind == "O":
                pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError, UnicodeError, TypeError):
            texts = [None if value is None else str(value) for value in plain_values(values)]
            table[name] = pd.array(texts, dtype="str")
    return table.to_parquet(index=False)
