"""What must be done once before a server listens, whichever command starts it."""

import argparse
import os
import re
import signal
import sys
import threading
import time
from functools import cache, partial

from trajviz.errors import InputError
from trajviz.plural import bytes_in
from trajviz.ui.shell.sockets import send_at_once
from trajviz.ui.upload.store import clear_leftovers, hear_signals
from trajviz.ui.work.memory import use_one_allocator
from trajviz.ui.work.plugins import add_plugins
from trajviz.ui.work.transfers import add_route


@cache
def prepare(processes: int | None = None) -> None:
    """Without a number of `processes`, it is that on the command line of `panel serve`."""
    for setting in ("TRAJVIZ_MEMORY", "TRAJVIZ_DISK"):
        try:
            bytes_in(os.environ.get(setting) or "1GB")
        except ValueError as error:
            raise InputError(f"{setting}: {error}.") from None
    add_route()
    send_at_once()
    use_one_allocator()
    clear_leftovers()
    hear_signals()
    if processes is None:
        add_plugins(_plugins_asked())
        asked = re.search(r"--num-procs[ =](\d+)", " ".join(sys.argv))
        processes = (int(asked[1]) or os.cpu_count() or 1) if asked else 1
    os.environ["TRAJVIZ_PROCESSES"] = str(processes)
    if processes > 1:
        os.register_at_fork(after_in_child=partial(_end_with, os.getpid()))


def _plugins_asked() -> list[str]:
    """Those after the `--args` of `panel serve`."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--plugin", action="append", default=[])
    words = sys.argv[sys.argv.index("--args") + 1 :] if "--args" in sys.argv else sys.argv[1:]
    return parser.parse_known_args(words)[0].plugin


def _end_with(parent: int) -> None:
    """Tornado's workers would outlive a parent that is killed, and keep the port."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()
