"""The one set of Numba options that every kernel is compiled with."""

from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from trajviz.algorithms.code_cache import SturdyCache

# No fastmath: a verdict must not depend on how the compiler reorders a sum.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}

_INLINE_OPTIONS: dict[str, Any] = {**_OPTIONS, "forceinline": True, "_nrt": False}

inline = numba.njit(**_INLINE_OPTIONS)
template = numba.njit(inline="always", **_OPTIONS)
new_records = np.zeros


def kernel(function: Any) -> Any:
    """See compiler.py."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # There is nowhere to write.
        compiled._cache = SturdyCache(function)
    return compiled


@intrinsic
def assign(_typing: Any, target: Any, source: Any) -> Any:
    """Numba's `=` goes byte by byte."""

    def build(_context: Any, builder: Any, _signature: Any, records: Any) -> None:
        cgutils.raw_memcpy(builder, records[0], records[1], cgutils.intp_t(source.size), 1)

    return numba.void(source, source), build
