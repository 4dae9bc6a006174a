"""Hands the visitor a picture, which is drawn on a thread."""

from collections.abc import Callable
from functools import partial

from trajviz.plots.print.paper import FORMATS, content_of
from trajviz.plots.wire import Json
from trajviz.ui.kit.tab_view import Drawer
from trajviz.ui.state import State
from trajviz.ui.work.budgets import work_for
from trajviz.ui.work.job import Job, visitors_document

__all__ = ["FORMATS", "save_picture"]


def save_picture(
    state: State, drawer: Drawer, stem: str, format: str, send: Callable[[Json], None]
) -> None:
    """`send` gives the browser the file."""
    job, name = Job(document := visitors_document()), f"{stem}.{format}"

    def work() -> None:
        job.post(partial(send, {"file": name, "content": content_of(drawer, format)}))

    def ended(fault: str) -> None:
        state.param.update(activity="", problem=fault and f"Cannot save {name!r}: {fault}")

    state.activity = f"Drawing {name}…"
    job.start(work, ended, inline=document is None, need=work_for(state.dataset.tracks))
