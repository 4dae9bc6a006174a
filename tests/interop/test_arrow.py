"""Polars frames and Arrow tables go in, and come back in their own types."""

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from paper_options import OPERB_A

import trajviz
from trajviz.samples import DATA

SHIPS = pd.read_csv(DATA / "ships_ny_harbor.csv", parse_dates=["time"]).iloc[:1500]


@pytest.mark.parametrize("build", [pa.table, pl.from_pandas, lambda f: pl.from_pandas(f).lazy()])
@pytest.mark.parametrize("options", [{}, OPERB_A], ids=["default", "operb-a"])
def test_they_give_what_a_pandas_frame_gives(build, options):
    wanted = trajviz.simplify(SHIPS, 40, **options)
    results = trajviz.simplify(build(SHIPS), 40, **options)
    assert wanted.to_frame().interpolated.any() == (options == OPERB_A)
    assert 100 < sum(map(len, results)) < 1000
    for table in (results.to_arrow(), results.to_polars()):
        assert table.to_pandas().to_dict("list") == wanted.to_frame().to_dict("list")
    assert trajviz.compare(build(SHIPS), 40).segments.equals(trajviz.compare(SHIPS, 40).segments)


def test_two_rows_are_two_points():
    frame = pl.DataFrame({"lon": [5.0, 6.0], "lat": [50.0, 51.0]})
    assert trajviz.simplify(frame, 10).to_polars().drop("interpolated").equals(frame)


def test_every_column_keeps_its_type_and_its_gaps():
    frame = pl.DataFrame(
        {
            "lon": [5.0, 5.0001, 5.0002],
            "lat": pl.Series([50, 50, 50], dtype=pl.Float32),
            "n": pl.Series([2**62 + 1, 1, None]),
            "kind": pl.Series(["a", "b", None], dtype=pl.Categorical),
            "time": pl.Series([0, 1000, 2000]).cast(pl.Datetime("ms", "Europe/Paris")),
            "tags": [[1], [], [2, 3]],
        }
    )
    small = trajviz.simplify(frame, 10).to_polars().drop("interpolated")
    assert (small.schema, small.rows()) == (frame.schema, frame.rows()[::2])
    table = frame.drop("kind").to_arrow()
    assert trajviz.simplify(table, 10).to_arrow().drop(["interpolated"]).equals(table.take([0, 2]))


def test_a_list_of_them_is_refused():
    with pytest.raises(trajviz.InputError, match="list of data frames"):
        trajviz.simplify([pa.table(SHIPS)], 10)
