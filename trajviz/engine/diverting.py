"""Keeps what a plugin prints out of a command's data, even if native code prints it."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from threading import RLock

_OUTPUT = 1
_ERRORS = 2
_TURN = RLock()  # A process has one standard output, which all its threads share.


@contextmanager
def output_diverted() -> Iterator[None]:
    """Meanwhile, standard output leads to standard error."""
    with _TURN:
        output = os.dup(_OUTPUT)
        divert_output()
        try:
            with redirect_stdout(sys.stderr):
                yield
        finally:
            _flush()
            os.dup2(output, _OUTPUT)
            os.close(output)


def divert_output() -> None:
    """From now on, standard output leads to standard error."""
    _flush()
    os.dup2(_ERRORS, _OUTPUT)


def _flush() -> None:
    """Python and the C library each hold text back."""
    with suppress(OSError, ValueError):
        sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
