"""A script's message is answered, whatever its handler raises. The server and the site do it alike.

Many scripts send nothing more until they have had an answer. They hear this one through
`onAnswer`, in server.js.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

FAILED = {"failed": True}


@contextmanager
def answering(send: Callable[[Any], None]) -> Iterator[None]:
    """Tell the script of a failure inside. The error goes on, so that the visitor is told why."""
    try:
        yield
    except Exception:
        send(FAILED)
        raise
