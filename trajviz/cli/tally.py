"""Sums up, for `--each`, all that a run on one file would say."""

import argparse
from collections import Counter
from typing import NamedTuple

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.cli import settings, summary
from trajviz.cli.terminal import say
from trajviz.measure.journey import Journey, share_changed, total_of
from trajviz.plural import count

_MOST_NOTES = 1000  # That are remembered, so as to say each only once.


class Told(NamedTuple):
    """What there is to say of one file."""

    sizes: Counter[str]
    notes: list[str]
    off_track: float  # The furthest made point, if it is over ζ.
    journey: Journey


class _Moved(NamedTuple):
    """The files in which one figure moved by much: the first, how many, and their sum."""

    first: str
    files: int
    journey: Journey


class Tally:
    """A note is said when first met, and counted after that."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args, self._files, self._off_track = args, 0, 0.0
        self._sizes, self._notes = Counter[str](), Counter[str]()
        self._moved: dict[str, _Moved] = {}

    def add(self, path: str, told: Told) -> None:
        """One more file has been written."""
        self._files, self._off_track = self._files + 1, max(self._off_track, told.off_track)
        self._sizes += told.sizes
        for note in told.notes:
            if note not in self._notes:
                say(f"{path}: {note}")
            if note in self._notes or len(self._notes) < _MOST_NOTES:
                self._notes[note] += 1
        for name in self._words(told.journey):
            first, files, journey = self._moved.get(name) or (path, 0, None)
            journeys = [journey, told.journey] if journey else [told.journey]
            self._moved[name] = _Moved(first, files + 1, total_of(journeys))

    def sum_up(self) -> None:
        """Say the rest."""
        args, algorithm = self._args, ALGORITHMS[self._args.algorithm]
        for note, times in self._notes.items():
            if times > 1:
                say(f"And for {count(times - 1, 'more file')}: {note}")
        if self._files:
            zeta = f"zeta {args.zeta or settings.DEFAULT_ZETA:.10g}"
            bound = f"at most {args.max_points} in each" if args.max_points else zeta
            say(
                f"{count(self._files, 'file')}, {count(self._sizes['points'], 'point')}, "
                f"{summary.outcome(self._sizes, algorithm, bound)}"
            )
            for words in summary.if_little_saved(self._sizes):
                say(words)
        if self._off_track:
            far = f"{self._off_track:,.1f} m"
            say(f"An output goes {far} off its track; --algorithm dp stays within zeta.")
        for name, (first, files, journey) in self._moved.items():
            which = f"{first} and {count(files - 1, 'more file')}, in sum" if files > 1 else first
            say(f"{which}: {self._words(journey, always=name)[name]}")

    def _words(self, journey: Journey, always: str = "") -> dict[str, str]:
        changes = {
            "length_change": share_changed(journey.length_before, journey.length),
            "climb_change": share_changed(journey.climb_before, journey.climb),
            "stopped_seconds_before": journey.stopped_before,
            "stopped_seconds": journey.stopped,
        }
        return summary.what_moved(changes, self._args, always)
