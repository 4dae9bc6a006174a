"""Shares work among processes, which end when the command does, however it is ended."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing import active_children, get_context, parent_process
from typing import Any, TypeVar

from trajviz.model.threads import cores

Item = TypeVar("Item")
Done = TypeVar("Done")

_MOST_ON_WINDOWS = 61  # It cannot wait for more.


def worker_count() -> int:
    """One for each core."""
    return min(cores(), _MOST_ON_WINDOWS) if sys.platform == "win32" else cores()


def in_processes(
    work: Callable[[Item], Done], items: Iterable[Item], workers: int
) -> Iterator[Done | None]:
    """What the work gives for each item, in order; None if the system ended its process.

    Only a few are under way at a time, so memory does not grow with their number.
    """
    waiting: deque[tuple[Item, Future[Done]]] = deque()
    pool, rest = _pool(workers), deque(items)
    try:
        while rest or waiting:
            while rest and len(waiting) < 4 * workers:
                waiting.append((rest[0], _submit(pool, work, rest.popleft())))
            item, future = waiting.popleft()
            if _is_broken(future):  # Most likely for its memory. Find the item, by itself.
                pool.shutdown()
                rest.extendleft(other for other, _ in reversed(waiting))
                waiting.clear()
                if _is_broken(future := _submit(pool := _pool(workers), work, item)):
                    pool = _pool(workers)
            yield None if _is_broken(future) else future.result()
    finally:
        if rest or waiting or sys.exception():  # They write nothing, so they can stop anywhere.
            for process in active_children():
                process.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Meanwhile, a signal to stop first unwinds the stack, so that no draft of a file is left."""

    def stop(number: int, _: Any) -> None:
        raise SystemExit(128 + number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    heard = [n for n in numbers if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in heard:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in heard:
            signal.signal(number, signal.SIG_DFL)


def _is_broken(future: Future[Any]) -> bool:
    return isinstance(future.exception(), BrokenProcessPool)


def _pool(workers: int) -> ProcessPoolExecutor:
    """Not forked, since libraries have threads by now."""
    return ProcessPoolExecutor(workers, get_context("spawn"), _start_worker)


def _start_worker() -> None:
    """An interrupt is for the command alone. If that is killed outright, it can tell nobody."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _submit(pool: ProcessPoolExecutor, work: Callable[[Item], Done], item: Item) -> Future[Done]:
    try:
        return pool.submit(work, item)
    except BrokenProcessPool as error:
        failed: Future[Done] = Future()
        failed.set_exception(error)
        return failed
