"""Hands freed memory back to the system, which the allocators do not do by themselves."""

import ctypes
import gc
import sys
import threading

import pyarrow as pa

_DELAY_SECONDS = 3.0  # For whatever held the memory to let go of it, and for others to leave too.
_due, _asked_again = threading.Lock(), threading.Event()


def use_one_allocator() -> None:
    """Arrow's own keeps a hoard for each thread, which no other thread can make it give up."""
    pa.set_memory_pool(pa.system_memory_pool())


def give_back_soon() -> None:
    """After a large read, or a visitor's leaving. Calls during the delay count as one more."""
    if _due.acquire(blocking=False):
        timer = threading.Timer(_DELAY_SECONDS, _give_back)
        timer.daemon = True
        timer.start()
    else:
        _asked_again.set()


def _give_back() -> None:
    _due.release()
    if _asked_again.is_set():
        _asked_again.clear()
        give_back_soon()
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
