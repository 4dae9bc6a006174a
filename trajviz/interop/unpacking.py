"""Takes tracks out of other libraries' objects, and puts results back in the same form."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from trajviz.errors import InputError
from trajviz.interop import arrow
from trajviz.interop.arrays import ArrayOrigin
from trajviz.interop.frames import FrameOrigin
from trajviz.interop.layout import Layout
from trajviz.interop.lines import LineOrigin, LineRowsOrigin
from trajviz.interop.moving import MovingOrigin
from trajviz.interop.origin import Origin
from trajviz.interop.points import PointOrigin
from trajviz.io.choices import check_choices
from trajviz.model.track import Track

_OF_TIMES = "day_first", "split_gap", "max_speed"


def unpack(data: Any, layout: Mapping[str, Any]) -> Origin:
    """The tracks in anything that `simplify` takes. `layout` says how to read a data frame."""
    if unknown := [name for name in layout if name not in Layout.__annotations__]:
        raise TypeError(f"got an unexpected keyword argument {unknown[0]!r}")
    if _is(data, "dask.dataframe", "DataFrame"):
        raise InputError(
            "Only simplify and compare take a Dask data frame. Pass a part of it, after .compute()."
        )
    if isinstance(data, pd.DataFrame):
        return _unpack_frame(data, layout)
    if _is(data, "polars", "LazyFrame") or _is_table(data):
        table = arrow.table_of(data)
        origin = _unpack_frame(arrow.frame_of(table), layout)
        origin.typed = table
        return origin
    if others := [name for name in layout if name != "crs"]:
        raise InputError(
            f"{others[0]}= says how to read a data frame; got a {type(data).__name__}."
        )
    crs = check_choices(crs=layout["crs"]).crs if layout else None
    origin = _unpack(data, crs)
    if crs and not isinstance(origin, ArrayOrigin | LineOrigin | PointOrigin):
        raise InputError(
            f"crs= is for arrays, Shapely lines and data frames. A {type(data).__name__} says for "
            f"itself where it is, so leave crs out."
        )
    return origin


def _unpack(data: Any, crs: str | None) -> Origin:
    if isinstance(data, str | os.PathLike):
        raise InputError(f"Expected tracks; got {data!r}. For a file, pass trajviz.read(path).")
    if isinstance(data, Track):
        return Origin([data], is_one=True)
    if _is(data, "shapely", "Geometry"):
        return LineOrigin([data], is_one=data.geom_type != "MultiLineString", crs=crs)
    if _is(data, "geopandas", "GeoSeries"):
        return _unpack_frame(data.to_frame(data.name or "geometry"), {"crs": crs})
    if _is(data, "movingpandas", "Trajectory"):
        return MovingOrigin([data], is_one=True)
    if _is(data, "movingpandas", "TrajectoryCollection"):
        return MovingOrigin(data.trajectories, is_one=False)
    if not isinstance(data, Iterable) or (isinstance(data, np.ndarray) and data.dtype != object):
        return ArrayOrigin([data], is_one=True, crs=crs)
    return _unpack_items(list(data), getattr(data, "report", ()), crs)


def _is(value: object, library: str, kind: str) -> bool:
    """`isinstance`, without importing a library: if it is not loaded, nothing can be from it."""
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))


def _is_table(data: object) -> bool:
    """A lone column offers Arrow's stream too, but has neither of the other two."""
    return hasattr(data, "__arrow_c_stream__") and any(
        hasattr(type(data), name) for name in ("schema", "columns")
    )


def _unpack_frame(frame: Any, layout: Mapping[str, Any]) -> Origin:
    if len(frame) == 0:
        raise InputError("The data frame has no rows, so there are no points to simplify.")
    named = {key: value for key, value in layout.items() if value is not None}
    # A frame's columns may be labelled by numbers.
    labels = {key: str(named[key]) for key in named.keys() - {"crs", *_OF_TIMES}}
    choices = check_choices(**named | labels)
    if not _is(frame, "geopandas", "GeoDataFrame") or frame.active_geometry_name not in frame:
        return FrameOrigin(frame, choices)
    if choices.crs and frame.crs is None:
        frame, choices = frame.set_crs(named.pop("crs")), replace(choices, crs=None)
    is_points = (frame.geom_type.dropna() == "Point").all()
    taken = ("time", "track_id", *_OF_TIMES) if is_points else ("track_id",)
    if refused := [key for key in named if key not in taken]:
        raise InputError(
            f"A GeoDataFrame of {'points' if is_points else 'lines'} takes no {refused[0]}=, since "
            f"its geometry and CRS give the tracks. It takes {', '.join(taken)}."
        )
    return PointOrigin(frame, choices) if is_points else LineRowsOrigin(frame, choices.track_id)


def _unpack_items(items: list[Any], report: Iterable[str], crs: str | None) -> Origin:
    if not items:
        raise InputError("There are no points to simplify: pass at least one Track; got none.")
    if all(_is(item, "shapely", "Geometry") for item in items):
        return LineOrigin(items, is_one=False, crs=crs)
    if all(_is(item, "movingpandas", "Trajectory") for item in items):
        return MovingOrigin(items, is_one=False)
    others = [item for item in items if not isinstance(item, Track)]
    if not others:
        return Origin(items, is_one=False, report=report)
    if len(others) < len(items):
        kind = type(others[0]).__name__
        raise InputError(f"tracks must all be Tracks; got a {kind}. Use Track.planar(x, y).")
    if isinstance(items[0], pd.DataFrame) or _is_table(items[0]):
        raise InputError("Got a list of data frames. Pass one, with a column that has track ids.")
    if isinstance(items[0], list | tuple | np.ndarray) and any(map(np.ndim, items[0][:1])):
        return ArrayOrigin(items, is_one=False, crs=crs)
    return ArrayOrigin([items], is_one=True, crs=crs)
