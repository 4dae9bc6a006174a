"""Pickles of release 364b1f2 hold compiled code, so these are rebuilt with the names it used."""

import io
import pickle

import pandas as pd

import trajviz
from trajviz.algorithms import base
from trajviz.algorithms.contract import Algorithm
from trajviz.api.result import Result


class Earlier(pickle.Pickler):
    def reducer_override(self, thing):
        if isinstance(thing, Result):
            return object.__new__, (Result,), vars(thing)
        if isinstance(thing, Algorithm):
            return base.Algorithm, (), {"name": thing.name, "family": "operb"}
        return NotImplemented


def test_a_result_of_a_frame_loads_under_its_earlier_names():
    frame = pd.DataFrame({"id": [1, 1, 1, 2, 2], "x": [0, 50, 99, 0, 9], "y": [0, 1, 0, 5, 5]})
    result, stream = trajviz.simplify(frame, 10, track_id="id")[0], io.BytesIO()
    Earlier(stream, 0).dump(result)
    data = stream.getvalue()
    for now, then in (
        (b"model.packed_run", b"engine.packed"),
        (b"api.earlier_pickles\n_Entry", b"algorithms.base\nAlgorithm"),
        (b"Voffsets", b"Vcuts"),
    ):
        assert now in data
        data = data.replace(now, then)
    loaded = pickle.loads(data)
    assert loaded.to_frame().equals(result.to_frame())
    assert repr(pickle.loads(pickle.dumps(loaded))) == repr(result)
