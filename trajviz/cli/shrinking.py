"""From tracks to the content of a smaller file, as the flags of `simplify` say."""

import argparse
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.api.content import Content, content_of
from trajviz.cli import settings
from trajviz.engine.batches import simplify_each
from trajviz.engine.budget import points_allowed, search
from trajviz.engine.options import check_settings
from trajviz.engine.promises import check_tracks
from trajviz.model.result import Simplified
from trajviz.model.track import Track

Show = Callable[[float], None]


def shrink(
    tracks: list[Track],
    format: str,
    args: argparse.Namespace,
    progress: Callable[[str], AbstractContextManager[Show]],
) -> tuple[float, Content]:
    """The ζ that it took, and the file."""
    check_tracks(tracks, check_settings(1.0, settings.options_of(args)))
    points = sum(map(len, tracks))
    most = None if args.max_points is None else points_allowed(args.max_points, points)
    with progress("Simplifying") as show:
        zeta, results = _simplify(tracks, most, args, lambda done: show(done / points))
    with progress("Writing") as show:
        small = []
        for result in results:
            small.append(result.as_track())
            show(0.3 * len(small) / len(results))
        return zeta, content_of(
            small, format, keep_layout=args.keep_layout, decimals=args.decimals, most_points=most
        )


def _simplify(
    tracks: list[Track], most: int | None, args: argparse.Namespace, show: Show
) -> tuple[float, list[Simplified]]:
    def attempt(
        tracks: list[Track], zeta: float, algorithm: str, options: Mapping[str, Any]
    ) -> list[Simplified]:
        results, done = [], 0
        for result in simplify_each(tracks, ALGORITHMS[algorithm], check_settings(zeta, options)):
            results.append(result)
            show(done := done + len(result.input_xy))
        return results

    options, zeta = settings.options_of(args), args.zeta or settings.DEFAULT_ZETA
    if args.zeta or most is None:
        results = attempt(tracks, zeta, args.algorithm, options)
        if most is None or sum(map(len, results)) <= most:
            return zeta, results
    zeta = search(tracks, most, attempt, args.algorithm, options)
    return zeta, attempt(tracks, zeta, args.algorithm, options)
