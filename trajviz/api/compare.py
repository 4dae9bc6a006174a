"""`compare`: several algorithms on the same tracks, as one table."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import pandas as pd

from trajviz.api.inputs import unpacked, warn_of_degrees
from trajviz.engine.options import DEFAULT_GAMMA_M
from trajviz.engine.settings import check_settings, options_of
from trajviz.engine.simplifiers import simplify_all
from trajviz.interop.layout import Layout
from trajviz.measure.runner import DEFAULT_ALGORITHMS, Runner, algorithm_names
from trajviz.measure.table import YARDSTICKS, as_frame


def compare(
    tracks: Any,
    zeta: float = 10.0,
    *,
    algorithms: Iterable[str] = DEFAULT_ALGORITHMS,
    distance: str = "segment",
    gamma_m: float = DEFAULT_GAMMA_M,
    optimizations: Iterable[int] | None = None,
    max_patch: float | None = None,
    within: Mapping[str, float] | None = None,
    keep: Any = None,
    **layout: Unpack[Layout],
) -> pd.DataFrame:
    """Simplify one track or a list of them with several algorithms, and measure each: a row each.

    Input and options are those of `simplify`. Lengths are in ζ's unit, and shares are fractions.

    points: of the input. kept_points, segments: of the output.
    compression_ratio: segments / points.
    share_of_dp, share_of_optimal: segments / that algorithm's. NaN if it would take too long.
    mean_ and max_line_error, mean_ and max_segment_error: to the segment that represents a point.
    max_deviation, points_over_zeta: to the output, whichever of its segments is nearest.
    max_sync_error: to where the output is at the point's own time. NaN without times.
    max_excursion: the furthest that a vertex of the output lies from the input line.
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
    settings = check_settings(
        zeta,
        gamma_m=gamma_m,
        max_patch=max_patch,
        distance=distance,
        optimizations=optimizations,
        within=within,
        keep=keep,
    )
    names = algorithm_names(algorithms)
    origin, settings = unpacked(tracks, layout, settings)
    warn_of_degrees(origin.tracks, settings.zeta, origin)
    runner, options = Runner(origin.tracks, simplify_all), options_of(settings)
    runs = [runner.run(name, settings.zeta, options) for name in names]
    return as_frame(runner.row(run, options, YARDSTICKS) for run in runs)
