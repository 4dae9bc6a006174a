"""From tracks to the content of a smaller file, as the flags of `simplify` say."""

import argparse
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from threading import Lock
from typing import Any

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.api.budget import Budget
from trajviz.api.content import Content, content_of
from trajviz.cli import settings
from trajviz.engine import driver
from trajviz.engine.promises import check_tracks
from trajviz.engine.settings import check_settings, options_of
from trajviz.measure.bound import breach_notes, refuse_breach
from trajviz.model.result import Simplified, unsimplified
from trajviz.model.track import Track

Show = Callable[[float], None]


def shrink(
    tracks: list[Track],
    format: str,
    args: argparse.Namespace,
    progress: Callable[[str], AbstractContextManager[Show]],
) -> tuple[float, Content]:
    """The ζ that it took, which is 0 if the tracks fit their budget as they are; and the file."""
    _, asked = settings.plan_of(args, format, tracks)
    options, points = options_of(asked), sum(map(len, tracks))
    check_tracks(tracks, asked)
    how = {"keep_layout": args.keep_layout, "decimals": args.decimals}
    how |= {"drop": args.drop, "is_strict": not args.each, "needs_layout": True}
    with progress("Simplifying") as show:

        def attempt(
            tracks: list[Track], zeta: float, algorithm: str, options: Mapping[str, Any]
        ) -> list[Simplified]:
            done, lock = 0, Lock()

            def count(more: int) -> None:
                nonlocal done
                with lock:
                    show((done := done + more) / points)

            chosen, own = ALGORITHMS[algorithm], check_settings(zeta, **options)
            return list(driver.run_all(tracks, chosen, own, count))

        if args.zeta or args.max_points is None:
            results = attempt(tracks, asked.zeta, args.algorithm, options)
        else:
            results = [unsimplified(track, ALGORITHMS[args.algorithm], asked) for track in tracks]
        if args.max_points is not None:
            budget = Budget(args.max_points, tracks, format)
            content = budget.content(results, args.zeta, attempt, **how)
            refuse_breach("".join(breach_notes(content.results)))
            is_whole = not args.zeta and content.results[0].vertices is results[0].vertices
            return 0.0 if is_whole else content.results[0].settings.zeta, content
    refuse_breach("".join(breach_notes(results)))
    with progress("Writing") as show:
        small = []
        for result in results:
            small.append(result.as_track())
            show(0.3 * len(small) / len(results))
        return asked.zeta, content_of(small, format, **how)
