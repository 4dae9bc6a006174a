"""CSV in UTF-8, with times in ISO 8601."""

import pandas as pd

from trajviz.io.syntax.cells import table_csv
from trajviz.io.writers.plain import plain_values
from trajviz.io.writers.rest import Writing
from trajviz.io.writers.table import point_table
from trajviz.model.track import Track


def write(tracks: list[Track], _: Writing) -> bytes:
    """One row a point."""
    table = point_table(tracks)
    for name, values in table.items():
        if values.dtype.kind == "M":
            table[name] = pd.array(plain_values(values), dtype="str")
    return table_csv(table).encode(errors="replace")
