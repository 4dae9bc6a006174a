"""`compare`: several algorithms on the same tracks, as one table."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import pandas as pd

from trajviz.api.fleet import fleet_rows
from trajviz.api.inputs import check_not_degrees, unpacked
from trajviz.engine.options import DEFAULT_GAMMA_M
from trajviz.engine.promises import AlgorithmOrName
from trajviz.engine.settings import check_settings, options_of
from trajviz.errors import InputError
from trajviz.interop.fleet import Fleet, is_dask
from trajviz.interop.layout import Layout
from trajviz.measure.runner import DEFAULT_ALGORITHMS, algorithm_names, rows_of
from trajviz.measure.table import as_frame


def compare(
    tracks: Any,
    zeta: float | Iterable[float] = 10.0,
    *,
    algorithms: Iterable[AlgorithmOrName] = DEFAULT_ALGORITHMS,
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
    max_patch: float | None = None,
    within: Mapping[str, float] | None = None,
    keep: Any = None,
    max_interval: float | None = None,
    max_length: float | None = None,
    per_track: bool = False,
    **layout: Unpack[Layout],
) -> pd.DataFrame:
    """Simplify one track or a list of them with several algorithms, and measure each: a row each.

    Input and options are those of `simplify`. Lengths are in ζ's unit, and shares are fractions.
    With several values of `zeta` there is a row for each ζ and algorithm. With `per_track` there is
    one for each track as well, and the column `track` has its name.

    points: of the input. kept_points, segments: of the output.
    compression_ratio: segments / points.
    share_of_dp, share_of_optimal: segments / that algorithm's. NaN if it would take too long.
    mean_ and max_line_error (PED), mean_ and max_segment_error: to a point's own segment.
    max_deviation, points_over_zeta: to the output, whichever of its segments is nearest.
    mean_ and max_sync_error (SED): to where the output is at the point's own time.
    mean_ and max_direction_error (DAD): degrees between a leg of the input and its segment.
    mean_ and max_speed_error (SAD): between their speeds, a second. Like SED, NaN without times.
    max_excursion: the furthest that any part of the output's line lies from the input's.
    length_change, climb_change: as a share of the input's; 0.12 is 12% more.
    max_elevation_error: of a height, as `within` measures it. NaN without heights.
    stopped_seconds, stopped_seconds_before: time spent standing still, in the output and the input.
    anomalous_segments, patches: in the output.
    distances_per_point, seconds: the cost, without projecting or compiling.
    problem: empty, or why the algorithm did not run. Its figures are then missing.

    >>> there_and_back = [(0, 0), (300, 0), (100, 0)]
    >>> table = compare(there_and_back, 10, algorithms=["dp", "optimal"], distance="line")
    >>> table[["algorithm", "segments", "max_deviation"]]
      algorithm  segments  max_deviation
    0        dp         1          200.0
    1   optimal         2            0.0
    """
    is_many = (
        isinstance(zeta, Iterable) and not isinstance(zeta, str) and getattr(zeta, "ndim", 1) > 0
    )
    given: Any = zeta if is_many else [zeta]
    if not (zetas := list(dict.fromkeys(check_settings(one).zeta for one in given))):
        raise InputError("zeta must have at least one value, such as [10, 40]; got none.")
    settings = check_settings(
        max(zetas),
        gamma_m=gamma_m,
        max_patch=max_patch,
        distance=distance,
        optimizations=optimizations,
        within=within,
        keep=keep,
        max_interval=max_interval,
        max_length=max_length,
    )
    names = algorithm_names(algorithms)
    if is_dask(tracks):
        return as_frame(
            fleet_rows(Fleet(tracks, layout), zetas, names, settings, per_track=per_track)[0]
        )
    origin, settings = unpacked(tracks, layout, settings)
    check_not_degrees(origin.tracks, settings.zeta, origin)
    found = rows_of(origin.tracks, zetas, names, options_of(settings), per_track=per_track)
    return as_frame(row for _, row in found)
