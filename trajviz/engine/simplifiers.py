"""The ways to simplify some tracks by an algorithm's name: in full, or with a cap on the work."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from trajviz.algorithms.one_pass import OnePass
from trajviz.engine import driver
from trajviz.engine.batches import simplify_each
from trajviz.engine.options import check_settings, find_algorithm
from trajviz.errors import TooMuchWork
from trajviz.model.result import Simplified
from trajviz.model.track import Track

Check: TypeAlias = Callable[[], None]  # Called now and then. It may raise, to stop the work.
Simplifier: TypeAlias = Callable[[list[Track], float, str, Mapping[str, Any]], list[Simplified]]


def carry_on() -> None:
    """The check that never stops anything."""


def simplify_briskly(track: Track, zeta: float, *, algorithm: str, **options: Any) -> Simplified:
    """`simplify` for a page that must not freeze: a quadratic case raises TooMuchWork."""
    settings = check_settings(zeta, options)
    return driver.run(track, find_algorithm(algorithm), driver.capped(settings, len(track)))[0]


def simplify_all(
    tracks: list[Track], zeta: float, algorithm: str, options: Mapping[str, Any]
) -> list[Simplified]:
    """`simplify` for each track."""
    settings, chosen = check_settings(zeta, options), find_algorithm(algorithm)
    return list(simplify_each(tracks, chosen, settings))


def simplify_all_briskly(
    tracks: list[Track],
    zeta: float,
    algorithm: str,
    options: Mapping[str, Any],
    check: Check = carry_on,
) -> list[Simplified]:
    """`simplify_briskly` for each track, under one cap, since slow tracks add up."""
    settings, chosen = check_settings(zeta, options), find_algorithm(algorithm)
    results, spent, most = [], 0, driver.capped(settings, sum(map(len, tracks))).most_distances
    check()
    if isinstance(chosen.run, OnePass):  # It needs no cap, and so can share kernel calls.
        each = simplify_each(tracks, chosen, settings)
    else:
        each = (driver.run(one, chosen, driver.capped(settings, len(one)))[0] for one in tracks)
    for result in each:
        check()
        results.append(result)
        spent += result.distances
        if spent > most:
            raise TooMuchWork(
                f"{result.algorithm.label} was stopped: it measures the same points over and over "
                f"on these tracks. Try one track at a time."
            )
    return results
