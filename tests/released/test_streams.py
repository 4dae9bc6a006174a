"""A stream that a release pickled gives what it would have given then."""

import pickle

import numpy as np
import pandas as pd
from releases import recorded

import trajviz


@recorded("streams.json")
def test_a_stored_stream_goes_on_as_it_would_have(folder, name, value):
    x, y = pd.read_csv(folder / "walk.csv").to_numpy()[150:].T
    seconds = 1.7e9 + 2 * np.arange(150, 150 + len(x))
    stored = pickle.loads((folder / "streams" / f"{name}.pickle").read_bytes())
    stream = pickle.loads(pickle.dumps(stored))  # It must survive being stored anew.
    if isinstance(stream, trajviz.Stream):
        found = np.vstack([stream.push(x, y), stream.close()])
    else:
        rest = stream.push(8 + x / 75_000, 47 + y / 111_000, seconds)
        rows = np.concatenate([rest, stream.close()])
        found = np.column_stack([rows["lon"], rows["lat"]])
    assert found.round(7).tolist() == value
