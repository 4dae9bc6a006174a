"""Bulk data by plain HTTP, which is far faster than the page's socket and holds nothing up.

A transfer is known only by a secret token, which its visitor is told on the socket. With no such
route, as in a notebook, or if a request does not arrive, the browser uses the socket instead.
"""

import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

from bokeh.server.urls import per_app_patterns
from tornado.iostream import StreamClosedError
from tornado.process import task_id
from tornado.web import HTTPError, RequestHandler, stream_request_body

_CHUNK = 1 << 22


@dataclass(eq=False)
class Transfer:
    """Open while its maker holds it: `content` to fetch, or `capacity` for so many bytes."""

    content: bytes = b""
    capacity: int = 0
    take: Callable[[int, bytes], bool] = lambda offset, data: False  # Says whether it did.
    token: str = field(default_factory=partial(secrets.token_hex, 16))

    def __post_init__(self) -> None:
        _OPEN[self.token] = self


_OPEN: WeakValueDictionary[str, Transfer] = WeakValueDictionary()


@stream_request_body
class _Counter(RequestHandler):
    def initialize(self, **_: Any) -> None:
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        self._token, place = self.path_args[0], self.get_query_argument("at", "0")
        if self._token not in _OPEN or not re.fullmatch("[0-9]{1,12}", place):
            raise HTTPError(404)
        self._offset = int(place)
        self.request.connection.set_max_body_size(_OPEN[self._token].capacity)  # type: ignore[union-attr]

    def data_received(self, chunk: bytes) -> None:
        if (transfer := _OPEN.get(self._token)) and transfer.take(self._offset, chunk):
            self._offset += len(chunk)
        else:
            self.request.connection.close()  # type: ignore[union-attr]

    def post(self, _token: str) -> None:
        pass

    async def get(self, token: str) -> None:
        content = _OPEN[token].content
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Content-Length", len(content))
        with suppress(StreamClosedError):
            for start in range(0, len(content), _CHUNK):
                self.write(content[start : start + _CHUNK])
                await self.flush()


_ROUTE = (r"/parcel/([0-9a-f]{32})", _Counter)


def add_route() -> None:
    """Call it before the server is made."""
    if _ROUTE not in per_app_patterns:
        per_app_patterns.append(_ROUTE)


def has_route() -> bool:
    """Not with several processes, since a request may reach any of them."""
    return _ROUTE in per_app_patterns and task_id() is None
