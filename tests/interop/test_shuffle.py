"""A shuffle gives back every row as it was, with each track whole and in order."""

import datetime
import decimal
import gc
from itertools import pairwise

import dask
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from fleets import lazy
from pandas.testing import assert_frame_equal

from trajviz.interop.fleet import Fleet
from trajviz.interop.shuffle import label_of, sizes_in

ROWS = np.arange(300)
COLUMNS = {
    "text": pd.array([f"é{n}" if n % 7 else None for n in ROWS], "str"),
    "text from dask": pd.array([f"{n}" if n > 200 else None for n in ROWS], "string[pyarrow]"),
    "integers with gaps": pd.array([2**60 + n if n % 5 else None for n in ROWS.tolist()], "Int64"),
    "small floats": ROWS.astype("float32"),
    "zoned times": pd.date_range("2024-03-31", periods=len(ROWS), freq="min", tz="Europe/Oslo"),
    "ordered": pd.Categorical.from_codes(ROWS % 3, ["low", "high", "mid", "unused"], ordered=True),
    "periods": pd.period_range("2024-01", periods=len(ROWS), freq="M"),
    "objects": np.resize(np.array([1, "1", {"a": 1}, decimal.Decimal(1), None], object), len(ROWS)),
    "dates": [datetime.date(2024, 1, n % 28 + 1) for n in ROWS.tolist()],
    "complex": ROWS * 1j,
    "sparse": pd.arrays.SparseArray(ROWS % 2),
}
SHAPES = {
    "numbered": lambda rows: rows,
    "a name that is a number": lambda rows: rows.rename(columns={"other": 7}),
    "ids as the index": lambda rows: rows.set_index("vehicle_id"),
    "ids as both": lambda rows: rows.set_index("vehicle_id", drop=False),
    "two levels": lambda rows: rows.set_index(["vehicle_id", "other"]),
    "one label for all": lambda rows: rows.set_axis(["a"] * len(rows)),
}


def log(ids):
    return pd.DataFrame({"vehicle_id": ids, "x": np.arange(len(ids)) * 1.0, "y": 0.0})


def shuffled(parts):
    fleet = Fleet(lazy(parts), {"track_id": "vehicle_id"})
    assert fleet.is_crossing
    return dask.compute(*fleet.partitions.to_delayed())


def assert_only_moved(frame, rng):
    cuts = [0, *np.sort(rng.integers(0, len(frame) - 20, 4)), len(frame) - 20, None]
    parts = shuffled([frame.iloc[a:b] for a, b in pairwise(cuts)])
    assert_frame_equal(pd.concat(parts).sort_values("x"), frame, check_exact=True)
    tracks = [x for part in parts for _, x in part["x"].groupby(part["y"].to_numpy())]
    assert len(tracks) == frame["y"].nunique()
    assert all(x.is_monotonic_increasing for x in tracks)


@pytest.mark.parametrize("name", COLUMNS)
def test_a_column_comes_back_as_it_went(name):
    ids = (rng := np.random.default_rng(len(name))).integers(5, 15, len(ROWS))
    assert_only_moved(log(ids).assign(y=ids, other=COLUMNS[name]), rng)


@pytest.mark.parametrize("tracks", [1, 280])
@pytest.mark.parametrize("shape", SHAPES)
def test_names_and_labels_come_back_as_they_went(shape, tracks):
    ids = (rng := np.random.default_rng(len(shape))).integers(0, tracks, 3000)
    assert_only_moved(SHAPES[shape](log(ids).assign(y=ids, other=ids % 3)), rng)


@pytest.mark.parametrize("other", [0, {}], ids=["plain", "with objects"])
def test_partitions_may_have_categories_of_their_own(other):
    frame = log(np.arange(900) % 4).assign(other=[other] * 900)
    frame["street"] = [None] * 300 + ["High"] * 300 + [f"Lane {n}" for n in range(300)]
    parts = [frame[a : a + 300].astype({"street": "category"}) for a in (300, 0, 600)]
    found = shuffled(parts)
    assert {part["street"].dtype.name for part in found} == {"category"}
    assert_frame_equal(pd.concat(found).sort_index().astype({"street": "str"}), frame)


def test_no_parcel_outlives_the_shuffle():
    parts = [log(np.arange(100_000) % 4)] * 3
    gc.collect()
    before = pa.total_allocated_bytes()
    assert sum(map(len, shuffled(parts))) == 300_000
    gc.collect()
    assert pa.total_allocated_bytes() - before < 100_000


def test_long_tracks_do_not_pile_up_in_one_partition():
    parts = shuffled([log(np.arange(120) % 12) for _ in range(12)])
    assert [len(part) for part in parts] == [120] * 12


@pytest.mark.parametrize("kind", ["float64", "Int64", "category", "object"])
@pytest.mark.parametrize("longest", [1, 9])
def test_ids_of_any_type_are_counted_in_runs_or_apart(kind, longest):
    rng = np.random.default_rng(longest)
    ids = rng.integers(0, 6, 200).repeat(rng.integers(1, longest + 1, 200))
    rows = pd.DataFrame({"taxi": np.where(ids, ids, np.nan)}).astype(kind)[ids != 5]
    wanted = {str(n or ""): (ids == n).sum() for n in range(5)}
    sizes = sizes_in(rows, "taxi").items()
    assert {label_of(key, lazy([rows]), "taxi"): size for key, size in sizes} == wanted


def test_a_number_has_one_key_as_an_integer_a_float_or_text():
    for ids, kinds in (
        ([-3, 0, 2**53], ["int64", "float64", "str"]),
        ([2**64 - 1], ["uint64", "str"]),
    ):
        first, *others = (
            sizes_in(pd.DataFrame({"taxi": ids}).astype(one), "taxi") for one in kinds
        )
        assert len(first) == len(ids)
        assert all(map(first.equals, others))
