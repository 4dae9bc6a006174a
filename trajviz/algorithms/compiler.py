"""The one set of Numba options that every kernel is compiled with."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from trajviz.algorithms.code_cache import SturdyCache

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: a verdict must not depend on how the compiler reorders a sum.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_INLINE_OPTIONS: dict[str, Any] = {**_OPTIONS, "forceinline": True, "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk if that can be."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # There is nowhere to write.
        compiled._cache = SturdyCache(function)
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a helper into the kernels that call it. It may not allocate arrays."""
    return cast(F, numba.njit(**_INLINE_OPTIONS)(function))


def template(function: F) -> F:
    """Paste a helper into the kernels that call it, so that it can take a kernel as an argument."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


@intrinsic
def _assign(_typing: Any, target: Any, source: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, records: Any) -> None:
        cgutils.raw_memcpy(builder, records[0], records[1], cgutils.intp_t(source.size), 1)

    return numba.void(source, source), build


# In a kernel, copies a record over another of its type. Numba's `=` goes byte by byte.
assign = cast(Callable[[Any, Any], None], _assign)
