"""`simplify`: the checked public entry."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack, overload

import numpy as np

from trajviz.api.fleet import LazyResults
from trajviz.api.inputs import check_not_degrees, check_plain, is_plain, unpacked, warn_of_breach
from trajviz.api.result import Result, Results, record_of
from trajviz.engine import driver
from trajviz.engine.default import plan
from trajviz.engine.promises import AlgorithmOrName
from trajviz.interop.fleet import Fleet, is_dask
from trajviz.interop.layout import Layout
from trajviz.model.packed_run import PackedRun
from trajviz.model.track import Track


class _Options(Layout, total=False):
    algorithm: AlgorithmOrName | None
    distance: str | None
    gamma_m: float | None
    optimizations: Iterable[int] | None
    max_patch: float | None
    within: Mapping[str, float] | None
    keep: Any
    max_interval: float | None
    max_length: float | None


@overload
def simplify(
    track: Track | np.ndarray | Sequence[tuple[float, float]],
    zeta: float = ...,
    **options: Unpack[_Options],
) -> Result: ...
@overload
def simplify(track: Sequence[Track], zeta: float = ..., **options: Unpack[_Options]) -> Results: ...
@overload
def simplify(track: Any, zeta: float = ..., **options: Unpack[_Options]) -> Any: ...
def simplify(
    track: Any,
    zeta: float = 10.0,
    *,
    algorithm: AlgorithmOrName | None = None,
    distance: str | None = None,
    gamma_m: float | None = None,
    optimizations: Iterable[int] | None = None,
    max_patch: float | None = None,
    within: Mapping[str, float] | None = None,
    keep: Any = None,
    max_interval: float | None = None,
    max_length: float | None = None,
    **layout: Unpack[Layout],
) -> Result | Results:
    """Drop the points that a track can do without, keeping each within ζ of what is left.

    track: a Track, an (n, 2) array or an (n, 3) one with heights, a Shapely line, a MovingPandas
        Trajectory, a pandas or Polars DataFrame, an Arrow table or a GeoDataFrame. What holds
        several tracks, such as a list of them or a frame with a column of ids, gives Results: a
        list with a Result for each. A Dask data frame gives lazy results, with `to_dask()`,
        `changes()` and `report`.
    zeta: the error bound ζ; metres on the ground for longitude and latitude, else the input's unit.
    algorithm: a name such as "beam", "operb-a", "dp" or "fbqs". The default is Beam, which keeps
        only recorded fixes, and protects times and heights wherever a track has them. An option
        that only OPERB heeds (`gamma_m`, `optimizations`, `max_patch`, `distance="line"`) means
        OPERB-A. Or your own `function(xy, zeta)`, which gives the indices to keep; a warning then
        says if a fix is beyond ζ.
    distance: "time" measures to where the output is at each fix's own time, so that stops and
        speeds survive; Beam does so unless told otherwise. "segment" measures to the finite
        segment, as the other algorithms do. "line" is the paper's rule, under which a track that
        turns back along itself can lose the whole excursion.
    gamma_m: γm, in radians; π/3 by default. OPERB-A makes no patch with a sharper corner.
    optimizations: which of OPERB's five to use, by number; all by default. The raw forms use none.
    max_patch: no patch point lies further than this from the track. It is ζ by default, and there
        is no limit with `math.inf` or to the line.
    within: tolerances for columns of numbers, each in its own unit, such as {"hr": 5}. Beam adds
        ζ/5 for heights, unless this is {} or gives them a tolerance, which may be `math.inf`.
    keep: fixes that must stay: indices, a mask, or a column. Of a column, they are its true rows,
        or if it is not true and false, the fixes on both sides of each change.
    max_interval, max_length: the most seconds, and metres, from one vertex to the next, unless the
        fixes themselves are further apart.
    crs: of an array, a Shapely line or a data frame; "EPSG:4326" for longitude and latitude.
    lon, lat, x, y, time, track_id, day_first, split_gap, max_speed: for a data frame, as in `read`.

    A point exactly ζ away may still be dropped:

    >>> simplify([(0, 0), (50, 10), (100, 0)], zeta=10, algorithm="dp").indices
    array([0, 2])
    >>> simplify([(0, 0), (50, 10), (100, 0)], zeta=9.9, algorithm="dp").indices
    array([0, 1, 2])
    """
    chosen, settings = plan(
        algorithm,
        zeta,
        gamma_m=gamma_m,
        max_patch=max_patch,
        distance=distance,
        optimizations=optimizations,
        within=within,
        keep=keep,
        max_interval=max_interval,
        max_length=max_length,
    )
    if is_dask(track):
        return LazyResults(Fleet(track, layout), chosen, settings)  # type: ignore[return-value]
    if not layout and is_plain(track):
        check_plain(track, settings)
        record = driver.run(track, chosen, settings)[0]
        check_not_degrees([record], settings.zeta, None)
        warn_of_breach([record])
        return Result(record)
    if not (layout or settings.needs_checks) and _are_arrays(track):
        records = driver.run_all(track, chosen, settings)
        check_not_degrees(records, settings.zeta, None)
        warn_of_breach(records)
        return Results(map(Result, records))
    origin, settings = unpacked(track, layout, settings)
    run = driver.run_all(origin.packed or origin.tracks, chosen, settings)
    if isinstance(run, PackedRun):
        results = [Result(run, origin, number) for number in range(len(run))]
    else:
        results = [Result(each, origin) for each in run]
        warn_of_breach(run)
    if origin.packed is None or origin.packed.is_planar:
        check_not_degrees(map(record_of, results), settings.zeta, origin)
    return results[0] if origin.is_one else Results(results, origin.report)


def _are_arrays(data: Any) -> bool:
    """Whether this is a list of bare (n, 2) tracks, which need no unpacking either."""
    if type(data) not in (list, tuple) or not data:
        return False
    return all(type(item) is np.ndarray and item.shape[1:] == (2,) for item in data)
