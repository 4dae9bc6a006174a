"""Checks the options that the step view's public calls share."""

from numbers import Integral

from trajviz.errors import InputError
from trajviz.explain.frames import steppable


def check_steppable(algorithm: object) -> None:
    """Refuse an algorithm that has no step view."""
    if algorithm is not None and not callable(algorithm) and algorithm not in steppable():
        raise InputError(
            f"Cannot step through the algorithm {algorithm!r}. "
            f"Choose one of: {', '.join(steppable())}."
        )


def check_step(step: object, steps: int) -> int | None:
    """The step to open at, in a run of so many."""
    if step is None:
        return None
    if isinstance(step, bool) or not isinstance(step, Integral) or not 0 <= int(step) < steps:
        raise InputError(
            f"step must be a whole number from 0 to {steps - 1} for this run; got {step!r}."
        )
    return int(step)
