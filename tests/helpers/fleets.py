"""A small seeded fleet, and the ways in which people partition one."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd


def taxis(seed=0, vehicles=7, fixes=600):
    """Three days of fixes, in the order of their times, as a server would log them."""
    rng, parts = np.random.default_rng(seed), []
    for taxi in range(vehicles):
        count = 1 if taxi == 3 else fixes + 31 * taxi
        turns = rng.normal(0, 0.1, count) + 1.5 * (rng.random(count) < 0.05)
        path = np.cumsum(rng.exponential(3e-4, count) * np.exp(1j * turns.cumsum()))
        seconds = np.sort(rng.choice(3 * 86_400, count, replace=False))
        own = {
            "taxi": taxi,
            "lon": 116.3 + path.real,
            "lat": 39.9 + path.imag,
            "time": pd.Timestamp("2024-05-11", tz="UTC") + pd.to_timedelta(seconds, "s"),
            "elevation": rng.normal(0, 1, count).cumsum(),
            "hired": np.arange(count) // 100 % 2,
        }
        parts.append(pd.DataFrame(own))
    return pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)


def parts_of(frame, how):
    """By vehicle, by day, in slices of which one is empty, or not at all."""
    if how == "whole":
        return [frame]
    if how == "slices":
        return [frame[a:b] for a, b in ((0, 0), (0, 5), (5, 900), (900, None))]
    return [
        part for _, part in frame.groupby(frame["taxi" if how == "taxi" else "time"].pipe(_key))
    ]


def _key(column):
    return column.dt.day if column.dtype.kind == "M" else column // 2


def lazy(parts, reads=None):
    def read(number):
        if reads is not None:
            reads.append(number)
        return parts[number]

    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_map(read, range(len(parts)), meta=parts[0][:0], enforce_metadata=False)


def in_order(frame):
    """For comparing rows whose order between tracks is free."""
    return frame.sort_values("taxi", kind="stable", ignore_index=True)
