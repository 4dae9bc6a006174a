"""From what a caller gives to an algorithm and its checked settings, and back."""

import math
from collections.abc import Mapping
from typing import Any

from trajviz.algorithms.base import Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.algorithms.registry import ALGORITHMS, OwnName
from trajviz.engine.options import DEFAULTS, OPTIONS, as_number
from trajviz.engine.own_algorithms import named
from trajviz.errors import InputError

_USUAL = Settings(1.0, **DEFAULTS)
_CHECKS = [(Settings._fields.index(one.name), one.name, one.check) for one in OPTIONS]
_ASSUMED = Settings._fields.index("assumed")


def find_algorithm(name: object) -> Algorithm:
    """Look an algorithm up in the registry, or make an entry for a user's function."""
    if callable(name) or isinstance(name, OwnName):
        return (named(name) if callable(name) else name).algorithm
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise InputError(f"Unknown algorithm {name!r}. Choose one of: {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]


def check_settings(zeta: float, /, **given: Any) -> Settings:
    """Turn a caller's options into settings that a kernel can trust.

    What is left out is the least promise: the shape alone. `default.plan` adds the default's.
    """
    if not 0 < (tolerance := as_number(zeta)) < math.inf:
        raise InputError(f"zeta must be a positive, finite number, such as 10.0; got {zeta!r}.")
    checked: list[Any] = [tolerance, *_USUAL[1:]]
    for place, name, check in _CHECKS:
        if (value := given.get(name)) is not None:
            checked[place] = check(value)
    checked[_ASSUMED] = given.get("assumed", _USUAL.assumed)
    return Settings(*checked)


def options_of(settings: Settings) -> dict[str, Any]:
    """The checked options, as keywords that can be given again."""
    options = {name: getattr(settings, name) for name in DEFAULTS}
    return options | {"assumed": settings.assumed} if settings.assumed else options


def heeded(algorithm: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that can change this algorithm's output."""
    chosen, given = find_algorithm(algorithm), {**DEFAULTS, "assumed": frozenset(), **options}
    names = sorted({*chosen.options, "within", "assumed", "keep", "max_interval", "max_length"})
    return {name: given[name] for name in names} | {"distance": chosen.rule_for(given["distance"])}
