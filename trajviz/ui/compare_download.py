"""The files that the "Compare" tab hands out, as messages to the browser."""

import pandas as pd

from trajviz.comparison import Run
from trajviz.io.cells import table_csv
from trajviz.io.writers import to_bytes
from trajviz.plots.wire import Json


def table_file(table: pd.DataFrame) -> Json:
    """The figures, unrounded."""
    return {"file": "comparison.csv", "content": table_csv(table)}


def output_file(run: Run, stem: str, format: str) -> Json:
    """What one algorithm made of the tracks. An InputError if the format cannot hold them."""
    zeta = float(f"{run.zeta:.3g}")
    name = f"{stem}-{run.algorithm}-{zeta:g}m.{format}"
    return {"file": name, "content": to_bytes(run.results, format)}
