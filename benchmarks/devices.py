"""What one fix costs a stream."""

import pickle
from functools import partial
from typing import Any

from roads import on_the_ground, road
from timing import ZETA, best_times, table

import trajviz

_FIXES = 10_000


def _push_each(kind: Any, fixes: list[tuple], options: dict[str, Any]) -> Any:
    stream = kind(ZETA, **options)
    for fix in fixes:
        stream.push(*fix)
    return stream


def pushes() -> str:
    """One fix at a time."""
    xy, rows = road(_FIXES), []
    places = xy.T.tolist(), [column.tolist() for column in on_the_ground(xy)]
    cases: dict[str, dict[str, Any]] = {
        "No times": {},
        "With times": {},
        "`max_interval=60`": {"max_interval": 60},
        "`max_length=500`": {"max_length": 500},
    }
    for name, options in cases.items():
        times = [None if name == "No times" else 1.7e9 + n for n in range(_FIXES)]
        works = [
            partial(_push_each, kind, list(zip(*own, times, strict=True)), options)
            for kind, own in zip((trajviz.Stream, trajviz.GeoStream), places, strict=True)
        ]
        plane, ground = best_times(works, 5) / _FIXES * 1e6
        size = max(len(pickle.dumps(work())) for work in works) / 1000
        figures = f"{plane:.1f} µs", f"{ground:.1f} µs", f"{ground / plane:.1f}×", f"{size:.1f} kB"
        rows.append([name, *figures])
    head = "", "`Stream`", "`GeoStream`", "Ratio", "Pickled"
    return table("Pushing one fix of a seeded road, to the default:", head, rows)
