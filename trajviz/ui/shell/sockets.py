"""Has the server's sockets send at once.

A Bokeh message is three small writes. By default TCP holds the second back until the first has been
acknowledged, which the other end puts off for 40 ms.
"""

from typing import Any

from bokeh.server.urls import per_app_patterns
from panel.io.server import WSHandler


class _Prompt(WSHandler):
    def open(self, *args: Any, **kwargs: Any) -> Any:
        self.set_nodelay(True)
        return super().open(*args, **kwargs)


def send_at_once() -> None:
    """Call it before the server is made."""
    for place, route in enumerate(per_app_patterns):
        if route[1] is WSHandler:
            per_app_patterns[place] = route[0], _Prompt
