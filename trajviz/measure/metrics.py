"""How small, how close and how fast a result is. Lengths are metres on the track's plane."""

import math
from time import perf_counter

import numpy as np

from trajviz.algorithms.base import Floats, Ints
from trajviz.algorithms.compiler import kernel
from trajviz.algorithms.geometry import distance_sq
from trajviz.engine import driver
from trajviz.engine.simplifiers import Check, carry_on
from trajviz.errors import InputError
from trajviz.measure.nearest import input_places, output_index
from trajviz.model.coordinates import read_only
from trajviz.model.interpolation import times_between
from trajviz.model.result import Simplified
from trajviz.model.track import seconds_of

ON_THE_MAP = ("line", "segment")
ROUNDING = 1e-9  # Relative to ζ: a point this little past the bound is on it.
_TIMING_SECONDS = 0.004  # A run is repeated until this is spent,
_MOST_TIMINGS = 7  # or this often.


def segments(result: Simplified) -> int:
    """The number of output segments."""
    return len(result) - 1


def ratio(result: Simplified) -> float:
    """The paper's compression ratio: output segments for each input point. Lower is better."""
    return segments(result) / len(result.input_xy)


def patch_points(result: Simplified) -> Ints:
    """Which vertices are patch points."""
    is_patching = result.algorithm.patches
    return np.flatnonzero((result.indices < 0) & is_patching)


def patches(result: Simplified) -> int:
    """The number of patch points."""
    return len(patch_points(result))


def anomalous_segments(result: Simplified) -> int:
    """How many output segments add one point to the segment before them: their own end."""
    last = result.vertices["last_point"][1:]
    return int(np.count_nonzero((np.diff(last) == 1) & (result.indices[2:] == last[1:])))


def run_time(*results: Simplified) -> float:
    """Seconds to make these results again, now that their kernels and their planes are ready.

    A short run is repeated, and the best time counts.
    """
    times: list[float] = []
    while len(times) < _MOST_TIMINGS and sum(times) < _TIMING_SECONDS:
        start = perf_counter()
        for result in results:
            data = result.input_xy if result.source is None else result.source
            driver.run(data, result.algorithm, result.settings)
        times.append(perf_counter() - start)
    return min(times)


def errors(result: Simplified, distance: str) -> Floats:
    """(n,): each input point's distance to the "line" or the "segment" that represents it."""
    if distance not in ON_THE_MAP:
        raise InputError(f"distance must be 'line' or 'segment'; got {distance!r}.")
    lasts = result.vertices["last_point"].copy()
    return own_distances(read_only(result.input_xy), result.xy, lasts, distance == "segment")


def deviations(result: Simplified) -> Floats:
    """(n,): each input point's distance to the output, whichever of its segments is nearest."""
    return _deviations(result, None, 0.0, carry_on)


def worst_deviations(
    result: Simplified, groups: Ints | None = None, check: Check = carry_on
) -> Floats:
    """`deviations`, far sooner: exact only over ζ, and at the first largest of each group.

    Neighbours with one number in `groups` are a group, and by default the track is one.
    The other values may be too high, but pass neither ζ nor their group's largest.
    """
    return _deviations(result, groups, result.settings.zeta, check)


def strays(result: Simplified, check: Check = carry_on) -> tuple[Ints, Floats]:
    """The input points further than ζ from every output segment, and their deviations."""
    found, limit = errors(result, "segment"), result.settings.zeta * (1 + ROUNDING)
    if len(beyond := np.flatnonzero(found > limit)):
        places = input_places(result)[beyond]
        found[beyond] = output_index(result).lower(places, found[beyond], limit, check=check)
    return beyond[found[beyond] > limit], found[found > limit]


def synchronous_errors(result: Simplified) -> Floats | None:
    """(n,): each input point's distance from where the output is at that point's time.

    NaN where a time is missing, and None for a track that has no times.
    """
    if result.source is None or (stamps := result.source.time) is None:
        return None
    times, vertex_times = seconds_before_and_after(result, stamps)
    return timed_distances(
        read_only(result.input_xy),
        times,
        result.xy,
        vertex_times,
        places_of(result),
        result.indices,
    )


def seconds_before_and_after(result: Simplified, stamps: np.ndarray) -> tuple[Floats, Floats]:
    """The input's times and the vertices', in seconds on one clock."""
    origin = stamps[np.isnat(stamps).argmin()]
    return seconds_of(stamps, origin), seconds_of(times_between(stamps, *result.places), origin)


def places_of(result: Simplified) -> Floats:
    """(m,): the vertices' input indices, with a fraction for one that was made between two."""
    before, after, share = result.places
    return share * (after - before) + before


@kernel
def timed_distances(
    points: Floats,
    times: Floats,
    vertices: Floats,
    vertex_times: Floats,
    places: Floats,
    indices: Ints,
) -> Floats:
    """`places` are the vertices' fractional input indices. With no duration, error is in space."""
    distances = np.empty(len(points))
    last, span = len(vertices) - 1, 0
    for i, time in enumerate(times):
        while span + 1 < last and places[span + 1] <= i:
            span += 1
        # A kept fix has no error, even if the next vertex has an earlier time, or none.
        if i == indices[span] or i == indices[last]:
            distances[i] = math.nan if math.isnan(time) else 0.0
            continue
        # A made vertex falls between fixes, so by the clock the point may be on its other side.
        start = span
        if start > 0 and time < vertex_times[start] and places[start] < i:
            start -= 1
        elif start + 1 < last and time > vertex_times[start + 1]:
            start += 1
        end = min(start + 1, last)
        done, whole = time - vertex_times[start], vertex_times[end] - vertex_times[start]
        px, py = points[i, 0] - vertices[start, 0], points[i, 1] - vertices[start, 1]
        ex, ey = vertices[end, 0] - vertices[start, 0], vertices[end, 1] - vertices[start, 1]
        if math.isnan(time + whole):
            distances[i] = math.nan
        elif whole <= 0:
            distances[i] = math.sqrt(distance_sq(px, py, ex, ey, True))
        else:
            share = min(max(done / whole, 0.0), 1.0)
            distances[i] = math.sqrt((px - share * ex) ** 2 + (py - share * ey) ** 2)
    return distances


@kernel
def own_distances(points: Floats, vertices: Floats, lasts: Ints, to_segment: bool) -> Floats:
    """The segment that ends at vertex k represents the points up to `lasts[k]`."""
    distances, start = np.empty(len(points)), 0
    for i in range(len(points)):
        while start + 2 < len(vertices) and lasts[start + 1] < i:
            start += 1
        end = min(start + 1, len(vertices) - 1)
        x, y = vertices[start, 0], vertices[start, 1]
        px, py = points[i, 0] - x, points[i, 1] - y
        ex, ey = vertices[end, 0] - x, vertices[end, 1] - y
        distances[i] = math.sqrt(distance_sq(px, py, ex, ey, to_segment))
    return distances


def _deviations(result: Simplified, groups: Ints | None, limit: float, check: Check) -> Floats:
    own = errors(result, "segment")
    return output_index(result).lower(input_places(result), own, limit, groups, check)
