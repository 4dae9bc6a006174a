"""Checks the options that `simplify`, `trace` and `Stream` share."""

import math
from collections.abc import Hashable, Iterable
from numbers import Integral, Real
from typing import Any, TypedDict

from trajviz.algorithms.base import Algorithm, Settings
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.errors import InputError

DISTANCES = ("line", "segment")
ALL_OPTIMIZATIONS = frozenset(range(1, 6))
DEFAULT_GAMMA_M = math.pi / 3


class Layout(TypedDict, total=False):
    """How to read a data frame, in the words of `read`. What is left unsaid is found out."""

    lon: Hashable
    lat: Hashable
    x: Hashable
    y: Hashable
    time: Hashable
    track_id: Hashable
    crs: Any
    day_first: bool | None
    split_gap: float | None


def find_algorithm(name: object) -> Algorithm:
    """Look an algorithm up in the registry."""
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise InputError(f"Unknown algorithm {name!r}. Choose one of: {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]


def _number(value: object) -> float:
    """The value as a float, or NaN if it is no number."""
    if type(value) in (float, int):
        return float(value)  # type: ignore[arg-type]
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return float(value) if is_number else math.nan  # type: ignore[arg-type]


def _check_optimizations(chosen: Iterable[int] | None) -> frozenset[int]:
    if chosen is None:
        return ALL_OPTIMIZATIONS
    numbers = list(chosen) if isinstance(chosen, Iterable) else [None]
    for number in numbers:
        if isinstance(number, bool) or not isinstance(number, Integral) or not 1 <= number <= 5:
            raise InputError(
                f"optimizations must be a collection of the numbers 1 to 5, such as {{1, 2, 5}} "
                f"or () for none; got {chosen!r}."
            )
    return frozenset(map(int, numbers))  # type: ignore[arg-type]


def check_settings(
    zeta: float, distance: str, gamma_m: float, optimizations: Iterable[int] | None
) -> Settings:
    """Turn a caller's options into settings that a kernel can trust."""
    tolerance, angle = _number(zeta), _number(gamma_m)
    if not 0 < tolerance < math.inf:
        raise InputError(f"zeta must be a positive, finite number, such as 10.0; got {zeta!r}.")
    if not isinstance(distance, str) or distance not in DISTANCES:
        raise InputError(f"distance must be 'line' or 'segment'; got {distance!r}.")
    if not 0 <= angle <= math.pi:
        hint = f" For degrees, pass math.radians({gamma_m})." if math.pi < angle <= 360 else ""
        raise InputError(f"gamma_m must be from 0 to pi radians; got {gamma_m!r}.{hint}")
    return Settings(tolerance, distance == "segment", angle, _check_optimizations(optimizations))
