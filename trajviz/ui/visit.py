"""What happens when someone opens the app."""

import panel as pn

from trajviz.ui.address import apply_query
from trajviz.ui.page import TABS, Page
from trajviz.ui.state import State
from trajviz.warm_up import warm_up


def open_page() -> Page:
    """A page of this visitor's own, set as the address asks."""
    pn.extension("filedropper")
    warm_up()
    state = State()
    arguments = pn.state.session_args.items()
    apply_query(
        state, {key: values[-1].decode(errors="replace") for key, values in arguments}, TABS
    )
    return Page(state)
