"""Brings the rows of each track of a Dask data frame into one partition.

Dask's shuffle writes every row to disk as it is, and may send several long tracks to one partition.
So we choose each track's partition, its *home*, and Dask moves *parcels*. A parcel holds,
compressed, all the rows that go from one partition to another.
"""

import pickle
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from trajviz.io.table.grouping import labelled, labelled_runs
from trajviz.io.table.layout import plain

_CODEC = "lz4"


def sizes_in(rows: pd.DataFrame, track_id: str) -> pd.Series:
    """The number of rows under each label. Ids are told apart as the reader of tables does."""
    if not (track_id and len(rows)):
        return pd.Series(len(rows), pd.Index([""] if len(rows) else [], object))
    codes, lengths, labels = labelled_runs(plain(rows, track_id)[track_id])
    return pd.Series(np.bincount(codes, lengths).astype(np.int64), pd.Index(labels, object))


def by_track(frame: Any, track_id: str, sizes: pd.Series) -> Any:
    """`sizes` are those of the whole frame. Rows keep their order within a track."""
    from dask.dataframe.dispatch import make_meta, meta_nonempty

    sizes, empty = sizes.sort_index(), make_meta(frame)
    shares = (sizes.cumsum() - sizes) * frame.npartitions // sizes.sum()
    bounds = shares.drop_duplicates().index.to_numpy(object)[1:]  # The first label of each home.
    form = _Arrow if _Arrow.can_hold(meta_nonempty(empty)) else _Pickle
    how = track_id, bounds, form
    parcels = frame.map_partitions(_packed, *how, meta=_packed(empty, *how), clear_divisions=True)
    moved = parcels.set_index("home", divisions=list(range(len(bounds) + 2)))
    return moved.map_partitions(_unpacked, empty, form, meta=empty, clear_divisions=True)


def _packed(
    rows: pd.DataFrame, track_id: str, bounds: np.ndarray, form: Any, partition_info: Any = None
) -> pd.DataFrame:
    ids = plain(rows, track_id)[track_id]
    codes, found = labelled(ids) if len(rows) else (np.zeros(0, int), [])
    labels, ranks = np.unique(np.array(found, object), return_inverse=True)
    ranks = ranks.astype(np.min_scalar_type(len(labels)))[codes]  # These sort in linear time.
    table = form.table(rows)
    if (ranks[1:] < ranks[:-1]).any():
        table, ranks = table.take(order := ranks.argsort(kind="stable")), ranks[order]
    homes, firsts = np.unique(bounds.searchsorted(labels, "right"), return_index=True)
    cuts = [*ranks.searchsorted(firsts.astype(ranks.dtype)), len(rows)]
    # As bytes, because pyarrow never frees a memoryview that it has put in an array.
    parcels = [form.write(table, start, end).to_pybytes() for start, end in pairwise(cuts)]
    return pd.DataFrame(
        {
            "home": homes,
            "place": (partition_info or {"number": 0})["number"],  # A shuffle mixes up their order.
            "rows": pd.array(parcels, pd.ArrowDtype(pa.large_binary())),
        }
    )


def _unpacked(parcels: pd.DataFrame, empty: pd.DataFrame, form: Any) -> pd.DataFrame:
    rows, order = pa.array(parcels["rows"]), parcels["place"].to_numpy().argsort()
    return form.read([rows[number].as_buffer() for number in order]) if len(order) else empty


class _Arrow:
    """A tenth of a pickle's cost for each parcel. A thousand partitions can make a million."""

    @classmethod
    def can_hold(cls, rows: pd.DataFrame) -> bool:
        """Whether every frame with these names and types would come back as it went."""

        def types(frame: pd.DataFrame) -> list[Any]:
            levels = map(frame.index.get_level_values, range(frame.index.nlevels))
            return [*frame.dtypes.items(), *((level.name, level.dtype) for level in levels)]

        if any(dtype == "O" or not isinstance(name, str | None) for name, dtype in types(rows)):
            return False
        try:
            return types(cls.table(rows).to_pandas()) == types(rows)
        except (pa.ArrowException, TypeError, ValueError):
            return False

    @staticmethod
    def table(rows: pd.DataFrame) -> pa.Table:
        return pa.Table.from_pandas(rows, preserve_index=True, nthreads=1)

    @staticmethod
    def write(table: pa.Table, start: int, end: int) -> pa.Buffer:
        options = pa.ipc.IpcWriteOptions(compression=_CODEC, use_threads=False)
        with pa.ipc.new_stream(
            sink := pa.BufferOutputStream(), table.schema, options=options
        ) as to:
            to.write_table(table[start:end])
        return sink.getvalue()

    @staticmethod
    def read(parcels: list[pa.Buffer]) -> pd.DataFrame:
        options = pa.ipc.IpcReadOptions(use_threads=False)
        tables = [pa.ipc.open_stream(parcel, options=options).read_all() for parcel in parcels]
        return pa.concat_tables(tables, promote_options="permissive").to_pandas(use_threads=False)


class _Pickle:
    """For any other frame, such as one with a column of Python objects."""

    @staticmethod
    def table(rows: pd.DataFrame) -> pd.DataFrame:
        return rows

    @staticmethod
    def write(rows: pd.DataFrame, start: int, end: int) -> pa.Buffer:
        sink = pa.BufferOutputStream()
        with pa.CompressedOutputStream(sink, _CODEC) as to:
            pickle.dump(rows.iloc[start:end], to, pickle.HIGHEST_PROTOCOL)
        return sink.getvalue()

    @staticmethod
    def read(parcels: list[pa.Buffer]) -> pd.DataFrame:
        from dask.dataframe.dispatch import concat  # It joins the partitions' own categories.

        opened = (pa.input_stream(parcel, _CODEC).read() for parcel in parcels)
        return concat(list(map(pickle.loads, opened)), uniform=True)
