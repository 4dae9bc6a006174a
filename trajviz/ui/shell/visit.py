"""What happens when someone opens the app."""

import gc
from functools import cache

import panel as pn

from trajviz.ui.dataset import Dataset
from trajviz.ui.shell.address import apply_query
from trajviz.ui.shell.first_copy import send_changes_once_copied
from trajviz.ui.shell.page import Page
from trajviz.ui.state import State
from trajviz.ui.work.memory import give_back_soon
from trajviz.ui.work.notices import show_on
from trajviz.warm_up import warm_up


@cache
def _get_ready() -> None:
    warm_up()
    gc.freeze()  # The libraries' objects last for ever. Searching them would stall every visitor.


def open_page(dataset: Dataset | None = None) -> Page:
    """A page of this visitor's own, on `dataset` or a sample, and set as the address asks."""
    pn.extension()  # Naming none keeps the scripts of Panel's own extras off the page.
    _get_ready()
    state = State(dataset)
    arguments = pn.state.session_args.items()
    apply_query(state, {key: values[-1].decode(errors="replace") for key, values in arguments})
    if document := pn.state.curdoc:
        show_on(document, state)
        send_changes_once_copied(document)
    pn.state.on_session_destroyed(lambda _: give_back_soon())
    return Page(state)
