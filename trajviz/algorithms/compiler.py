"""The one set of Numba options that every kernel is compiled with."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: a verdict must not depend on how the compiler reorders a sum.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_INLINE_OPTIONS: dict[str, Any] = {**_OPTIONS, "forceinline": True, "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # Nowhere to write a cache: compile once a process instead.
        return cast(F, numba.njit(**_OPTIONS)(function))


def inline(function: F) -> F:
    """Compile a helper into the kernels that call it. It may not allocate arrays."""
    return cast(F, numba.njit(**_INLINE_OPTIONS)(function))
