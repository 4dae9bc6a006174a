"""How kernels are run: compiled by Numba, or as the plain Python that they are.

They run uncompiled with NUMBA_DISABLE_JIT=1, or where Numba is not installed.
"""

import os
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

IS_COMPILED = os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0") and bool(find_spec("numba"))

if IS_COMPILED:
    from trajviz.algorithms import compiled as _way
else:
    from trajviz.algorithms import uncompiled as _way  # type: ignore[no-redef]


def kernel(function: F) -> F:
    """A function that Python calls. Its machine code is kept on disk, if that can be."""
    return _way.kernel(function)


def inline(function: F) -> F:
    """A helper that is compiled into the kernels that call it. It may not allocate arrays."""
    return _way.inline(function)


def template(function: F) -> F:
    """A helper that is pasted into its kernels. It may take a kernel, or return arrays."""
    return _way.template(function)


assign: Any = _way.assign  # Copies a record over another of its type.
# New records of zeros, in a kernel: (how many, their type).
new_records: Callable[[int, Any], Any] = _way.new_records
