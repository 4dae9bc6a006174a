"""Hands freed memory back to the system, which the allocators do not do by themselves."""

import ctypes
import gc
import sys
import threading

_DELAY_SECONDS = 3.0  # For whatever held the memory to let go of it, and for others to leave too.
_due = threading.Lock()


def give_back_soon() -> None:
    """After a large read, or a visitor's leaving. Calls that come close together count as one."""
    if _due.acquire(blocking=False):
        timer = threading.Timer(_DELAY_SECONDS, _give_back)
        timer.daemon = True
        timer.start()


def _give_back() -> None:
    _due.release()
    gc.collect()
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
