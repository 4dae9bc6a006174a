"""The folder that holds a process's uploads, and goes when the process does.

It is locked for as long as the process lives. One that is not locked was left by a process that was
killed, and is cleared at the next start.
"""

import atexit
import os
import shutil
import signal
import tempfile
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock

_PREFIX, _LOCK, _MARK = "trajviz-uploads-", "lock", "made-by-trajviz"
_own: dict[int, tuple[Path, FileLock]] = {}  # By process, since a forked one needs its own.
_making = threading.Lock()


def new_folder() -> Path:
    """An empty one that only this user can read."""
    with _making:
        if os.getpid() not in _own or not _own[os.getpid()][0].is_dir():
            _make_root()
    return Path(tempfile.mkdtemp(dir=_own[os.getpid()][0]))


def _make_root() -> None:
    clear_leftovers()
    root, is_first = Path(tempfile.mkdtemp(prefix=_PREFIX)), os.getpid() not in _own
    _own[os.getpid()] = root, FileLock(root / _LOCK, thread_local=False)
    if is_first:
        atexit.register(_remove)
        hear_signals()
    try:
        _own[os.getpid()][1].acquire()
        (root / _MARK).touch()  # Only now, so that nobody takes it for a leftover.
    except OSError:
        _remove()
        raise


def _remove() -> None:
    if own := _own.get(os.getpid()):
        own[1].release()
        shutil.rmtree(own[0], ignore_errors=True)


def hear_signals() -> None:
    """On a signal to stop, remove the folder, and then do whatever would have been done.

    Only the main thread can arrange that, and a server may hear its visitors on others.
    """

    def hear(before: Any, number: int, frame: Any) -> None:
        _remove()
        if callable(before):
            before(number, frame)
        else:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    is_main = threading.current_thread() is threading.main_thread()
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if is_main else ():
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, partial(hear, signal.getsignal(number)))


def clear_leftovers() -> None:
    """Only folders that trajviz made, for this user, and that no living process has."""
    with suppress(OSError):
        for root in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
            with suppress(OSError):  # A lock that is held is one too.
                is_ours = not hasattr(os, "getuid") or root.lstat().st_uid == os.getuid()
                if is_ours and not root.is_symlink() and (root / _MARK).is_file():
                    with FileLock(root / _LOCK, blocking=False):
                        pass
                    shutil.rmtree(root)
