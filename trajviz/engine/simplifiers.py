"""The ways to simplify some tracks by an algorithm's name: in full, or with a cap on the work."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from trajviz.engine import driver
from trajviz.engine.settings import check_settings, find_algorithm
from trajviz.model.result import Simplified
from trajviz.model.track import Track

Check: TypeAlias = Callable[[], None]  # Called now and then. It may raise, to stop the work.
Simplifier: TypeAlias = Callable[[list[Track], float, str, Mapping[str, Any]], list[Simplified]]


def carry_on() -> None:
    """The check that never stops anything."""


def simplify_capped(track: Track, zeta: float, *, algorithm: str, **options: Any) -> Simplified:
    """`simplify` for a page that must not freeze: a quadratic case raises TooMuchWork."""
    settings = check_settings(zeta, **options)
    return driver.run(track, find_algorithm(algorithm), driver.capped(settings, len(track)))[0]


def simplify_all(
    tracks: list[Track], zeta: float, algorithm: str, options: Mapping[str, Any]
) -> list[Simplified]:
    """`simplify` for each track."""
    settings, chosen = check_settings(zeta, **options), find_algorithm(algorithm)
    return list(driver.run_all(tracks, chosen, settings))


def simplify_all_capped(
    tracks: list[Track],
    zeta: float,
    algorithm: str,
    options: Mapping[str, Any],
    check: Check = carry_on,
) -> list[Simplified]:
    """`simplify_capped` for each track, under one cap, since slow tracks add up."""
    settings = driver.capped(check_settings(zeta, **options), sum(map(len, tracks)))
    check()
    return list(driver.run_all(tracks, find_algorithm(algorithm), settings, lambda _: check()))
