"""Work on a thread of its own, whose results are handed back on the page's event loop."""

import asyncio
import logging
import threading
from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from panel.io.state import set_curdoc, state

_LOOK_UP_SECONDS = 0.1  # How often a waiting job checks that it is still wanted.


class Stopped(Exception):
    """Unwinds a job that is no longer wanted."""


class Job:
    """Made on the event loop. `document` is the visitor's on a server, and None in a notebook."""

    def __init__(self, document: Document | None) -> None:
        self._document = document
        self._context: Any = document and document.session_context
        self._loop = None if document else running_loop()
        self._stopped = threading.Event()
        self._inline = False

    def start(
        self, work: Callable[[], None], ended: Callable[[str], None], *, inline: bool = False
    ) -> None:
        """Run `work`, and unless it is stopped, then `ended` with what went wrong, if anything."""

        def run() -> None:
            problem = ""
            try:
                work()
            except Stopped:
                return
            except Exception as error:
                logging.getLogger(__name__).exception("Background work failed")
                problem = str(error) or type(error).__name__
            self.post(lambda: ended(problem))

        self._inline = inline or not (self._document or self._loop)
        if self._inline:
            run()
        else:
            threading.Thread(target=run, name="trajviz job", daemon=True).start()

    def stop(self) -> None:
        """Nothing more is handed back, and the work ends at its next check."""
        self._stopped.set()

    def check(self, pause: float = 0.0) -> None:
        """From the work: give up if it was stopped, or if its visitor has gone."""
        if self._stopped.wait(0.0 if self._inline else pause) or self._is_abandoned():
            raise Stopped

    def post(self, action: Callable[[], None]) -> threading.Event:
        """From the work: have the event loop do something. The event is set once it has."""
        done = threading.Event()

        def act() -> None:
            try:
                if not self._stopped.is_set():
                    with set_curdoc(self._document):
                        action()
            finally:
                done.set()

        if self._inline:
            act()
        elif self._loop:
            self._loop.call_soon_threadsafe(act)
        elif self._document and not self._is_abandoned():
            self._document.add_next_tick_callback(act)
        return done

    def hand_over(self, action: Callable[[], None]) -> None:
        """Post and wait, so that drawing neither piles up on the loop nor disturbs a timing."""
        done = self.post(action)
        while not done.wait(_LOOK_UP_SECONDS):
            self.check()

    def _is_abandoned(self) -> bool:
        if self._context is None:
            return False
        session = self._context.session
        return self._context.destroyed or session is None or session.connection_count == 0


def visitors_document() -> Document | None:
    """The document of the page being built or answered. A notebook or a script has none."""
    document = state.curdoc
    return document if document and document.session_context else None


def running_loop() -> asyncio.AbstractEventLoop | None:
    """A notebook's event loop. A plain script has none."""
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
