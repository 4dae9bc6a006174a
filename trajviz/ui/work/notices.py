"""The way from any part of a page to its notices, so that no failure or wait goes untold."""

import logging
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

from bokeh.document import Document
from panel import config

from trajviz.errors import InputError
from trajviz.ui.state import State

_STATES: weakref.WeakValueDictionary[int, State] = weakref.WeakValueDictionary()


def show_on(document: Document, state: State) -> None:
    """This visitor's notices are that state's."""
    _STATES[id(document)] = state
    # Panel keeps this for as long as the document lives, so it must not keep the document alive.
    held = weakref.ref(document)
    config.exception_handler = lambda error: report(held(), error)


def state_of(document: Document | None) -> State | None:
    """None in a notebook, where an error is raised as usual."""
    return _STATES.get(id(document))


def words_for(error: Exception) -> str:
    """What to tell the visitor. Whatever was not foreseen goes to the log too."""
    if not isinstance(error, InputError):
        logging.getLogger(__name__).error("Work for a visitor failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try less data, or a larger ζ."
    return str(error) or type(error).__name__


def report(document: Document | None, error: Exception) -> None:
    """Show an error that no view has caught."""
    if (state := state_of(document)) is None:
        raise error
    words = words_for(error)
    is_foreseen = isinstance(error, InputError | MemoryError)
    state.problem = words if is_foreseen else f"trajviz failed at that, and has logged why: {words}"


@contextmanager
def reporting(document: Document | None) -> Iterator[None]:
    """The page stays usable, whatever happens inside."""
    try:
        yield
    except Exception as error:
        report(document, error)
