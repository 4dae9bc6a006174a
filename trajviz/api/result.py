"""What `simplify` returns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from trajviz.algorithms.base import Floats, Ints
from trajviz.api import earlier_pickles
from trajviz.errors import InputError
from trajviz.interop.drawing import draw
from trajviz.interop.origin import Origin
from trajviz.interop.parted import origin_of
from trajviz.measure.excursions import largest_excursion
from trajviz.measure.table import changes_of
from trajviz.model.packed_run import PackedRun
from trajviz.model.result import Simplified
from trajviz.model.track import Track
from trajviz.plural import count

earlier_pickles.install()


class _Convertible:
    """The ways back to other libraries. What came from one returns with its own names and CRS."""

    def to_frame(self) -> pd.DataFrame:
        """A pandas DataFrame with one row a vertex."""
        return self._convert("frame")

    def to_polars(self) -> Any:
        """The same as a Polars DataFrame."""
        return self._convert("polars")

    def to_arrow(self) -> Any:
        """The same as an Arrow table."""
        return self._convert("arrow")

    def to_geodataframe(self) -> Any:
        """A GeoDataFrame of points, or of lines if the input was one of lines."""
        return self._convert("geodataframe")

    def changes(self) -> pd.Series:
        """What simplifying changed: those of `compare`'s figures that need no other run.

        What cannot be measured, such as climb on a track with no heights, is NaN.
        """
        if not (results := self._results()):
            raise InputError("There are no results to measure.")
        return pd.Series(changes_of([result._record for result in results]), dtype=float)

    def plot(self, ax: Any = None) -> Any:
        """Draw the input and the output with Matplotlib, at equal aspect. Returns the axes."""
        return draw([result._record for result in self._results()], ax)

    def _results(self) -> "Sequence[Result]":
        raise NotImplementedError

    def _convert(self, form: str) -> Any:
        if not (results := self._results()):
            raise InputError("There are no results to convert.")
        records = _records_of(results)
        return getattr(origin_of([result._origin for result in results], records), form)(records)


class Result(_Convertible):
    """A simplified track. Its arrays are worked out when first asked for."""

    def __init__(
        self, record: Simplified | PackedRun, origin: Origin | None = None, number: int = 0
    ) -> None:
        self._held, self._number = record, number  # Of a packed run, this is that one's view.
        self._origin = origin  # What the input was, if it had to be unpacked.

    @property
    def _record(self) -> Simplified:
        return self._held if isinstance(self._held, Simplified) else self._held[self._number]

    @property
    def xy(self) -> Floats:
        """(m, 2): the vertices on the plane."""
        return self._record.xy

    @property
    def input_xy(self) -> Floats:
        """(n, 2): the input points on the same plane."""
        return self._record.input_xy

    @property
    def indices(self) -> Ints:
        """(m,): each vertex's input index, or -1 for a made one such as a patch point."""
        return self._record.indices

    @property
    def segment_of(self) -> Ints:
        """(n,): for each input point, the k such that vertices k and k + 1 represent it."""
        return self._record.segment_of

    @property
    def track(self) -> Track | None:
        """The simplified Track, with its times and other columns. None for a bare array.

        The column `interpolated` is true for the points that were made, not kept.
        """
        return self._record.track

    @property
    def report(self) -> list[str]:
        """For a data frame: a sentence for each thing left out, reordered or assumed."""
        return list(self._origin.report) if self._origin else []

    def to_shapely(self) -> Any:
        """A LineString, with z if the track has heights, and m if it came with that."""
        return self._convert("lines")[0]

    def to_numpy(self) -> Floats:
        """The vertices in the input's own coordinates: (m, 2), or (m, 3) with heights."""
        return self._convert("array")

    def to_movingpandas(self) -> Any:
        """A MovingPandas Trajectory."""
        return self._convert("trajectories")[0]

    def _results(self) -> "Sequence[Result]":
        return [self]

    def __reduce__(self) -> tuple[Any, ...]:
        """It is copied, or sent, without the other tracks that it was simplified with."""
        return Result, _values([self])[0]

    def __len__(self) -> int:
        """The number of vertices."""
        held = self._held
        return len(held) if isinstance(held, Simplified) else held.size(self._number)

    def __repr__(self) -> str:
        return (
            f"<Result of {self._record.algorithm.label} at ζ = {self._record.settings.zeta:g}: "
            f"{len(self.input_xy):,} points to {len(self):,}{_caution([self._record])}>"
        )


class Results(list[Result], _Convertible):
    """A Result for each of several tracks. `report` says what reading left out or assumed."""

    def __init__(self, results: Iterable[Result] = (), report: Iterable[str] = ()) -> None:
        super().__init__(results)
        self.report = list(report)

    def to_shapely(self) -> Any:
        """A MultiLineString with a part for each result."""
        return self._convert("multiline")

    def to_movingpandas(self) -> Any:
        """A MovingPandas TrajectoryCollection."""
        return self._convert("collection")

    def _results(self) -> Sequence[Result]:
        return self

    def __reduce_ex__(self, _: object) -> tuple[Any, ...]:
        return _results_of, (_values(self), self.report)

    def __repr__(self) -> str:
        points, kept = sum(len(result.input_xy) for result in self), sum(map(len, self))
        tracks = count(len(self), "track")
        caution = _caution([result._record for result in self])
        return "\n".join(
            [f"<Results for {tracks}: {points:,} points to {kept:,}{caution}>", *self.report]
        )


def _values(results: Sequence[Result]) -> list[tuple[Simplified, Origin | None]]:
    """Each one's record and origin, which has no track but those of these results."""
    parts: dict[Origin, dict[int, None]] = defaultdict(dict)
    for result in results:
        if origin := result._origin:
            is_packed = isinstance(result._held, PackedRun)
            parts[origin][result._number if is_packed else origin.part(result._record)] = None
    own: dict[Any, Origin] = {origin: origin.only(list(some)) for origin, some in parts.items()}
    return [(result._record, own.get(result._origin)) for result in results]


def _results_of(values: list[tuple[Simplified, Origin | None]], report: list[str]) -> Results:
    return Results((Result(*value) for value in values), report)


def _records_of(results: Sequence[Result]) -> Sequence[Simplified]:
    """A packed run itself, if these are still just its results."""
    if isinstance(run := results[0]._held, PackedRun) and len(run) == len(results):
        numbers = [result._number for result in results if result._held is run]
        if numbers == list(range(len(run))):
            return run
    return [result._record for result in results]


def _caution(records: Sequence[Simplified]) -> str:
    """Nobody should have to ask whether the output leaves the track."""
    # Results that were gathered by hand may differ in ζ.
    by_zeta = defaultdict(list)
    for record in records:
        by_zeta[record.settings.zeta].append(record)
    found = [(largest_excursion(some, over=zeta), some) for zeta, some in by_zeta.items()]
    far = [(excursion, some[excursion.track]) for excursion, some in found if excursion]
    if not far:
        return ""
    excursion, record = max(far, key=lambda pair: pair[0].distance)
    distance = excursion.distance
    unit = "" if record.source is None or record.source.is_planar else " m"
    length = f"{distance:,.0f}" if distance >= 100 else f"{distance:.3g}"
    if not excursion.is_at_made_point:
        return f"; its line goes {length}{unit} off the track, where algorithm='dp' stays within ζ"
    if record.algorithm.patches:
        return f"; a patch point is {length}{unit} off the track, which max_patch= limits"
    return f"; a made point is {length}{unit} off the track, and algorithm='dp' makes none"


def record_of(result: Result) -> Simplified:
    """The plain data behind a result, which is what the rest of trajviz works with."""
    return result._record
