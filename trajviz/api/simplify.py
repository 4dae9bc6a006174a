"""`simplify`: the checked public entry."""

from collections.abc import Iterable, Sequence
from typing import Any, Unpack, overload

import numpy as np

from trajviz.api.result import Result, Results
from trajviz.engine import driver
from trajviz.engine.batches import simplify_each
from trajviz.engine.options import DEFAULT_GAMMA_M, check_settings, find_algorithm
from trajviz.interop.layout import Layout
from trajviz.interop.unpacking import unpack
from trajviz.model.track import Track


class _Options(Layout, total=False):
    algorithm: str
    distance: str
    gamma_m: float
    optimizations: Iterable[int] | None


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
    algorithm: str = "operb-a",
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
    **layout: Unpack[Layout],
) -> Result | Results:
    """Drop the points that a track can do without, keeping each within ζ of what is left.

    track: a Track, an (n, 2) array of planar coordinates, a Shapely line, a MovingPandas
        Trajectory, a DataFrame or a GeoDataFrame. What holds several tracks, such as a list of
        them or a frame with a column of ids, gives Results: a list with a Result for each.
    zeta: the error bound ζ; metres on the ground for longitude and latitude, else the input's unit.
    algorithm: a name such as "operb-a", "operb", "dp", "fbqs" or "sleeve".
    distance: "segment" measures to the finite segment. "line" is the paper's rule, under which a
        track that turns back along itself can lose the whole excursion.
    gamma_m: γm, in radians. OPERB-A patches no turn sharper than π - γm.
    optimizations: which of OPERB's five to use, by number; all by default. The raw forms use none.
    lon, lat, x, y, time, track_id, crs, day_first, split_gap: for a data frame, as in `read`.

    A point exactly ζ away may still be dropped:

    >>> simplify([(0, 0), (50, 10), (100, 0)], zeta=10, algorithm="dp").indices
    array([0, 2])
    >>> simplify([(0, 0), (50, 10), (100, 0)], zeta=9.9, algorithm="dp").indices
    array([0, 1, 2])
    """
    settings = check_settings(zeta, locals())
    chosen = find_algorithm(algorithm)
    if is_plain(track) and not layout:
        return Result(driver.run(track, chosen, settings)[0])
    if _are_arrays(track) and not layout:
        return Results(map(Result, simplify_each(track, chosen, settings)))
    origin = unpack(track, layout)
    records = simplify_each(origin.tracks, chosen, settings)
    results = Results((Result(record, origin) for record in records), origin.report)
    return results[0] if origin.is_one else results


def is_plain(data: Any) -> bool:
    """Whether this is one Track or bare points, which need no unpacking."""
    if isinstance(data, np.ndarray):
        return data.dtype.kind != "O" or data.ndim != 1
    if isinstance(data, list | tuple) and data:
        first = data[0]
        is_row = isinstance(first, list | tuple) or (type(first) is np.ndarray and first.ndim == 1)
        return is_row and len(first) > 0 and np.isscalar(first[0])
    return isinstance(data, Track)


def _are_arrays(data: Any) -> bool:
    """Whether this is a list of bare tracks, which need no unpacking either."""
    if type(data) not in (list, tuple) or not data:
        return False
    return all(type(item) is np.ndarray and item.ndim == 2 for item in data)
