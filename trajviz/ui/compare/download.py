"""The "Compare" tab's table, as a data frame and as a file."""

from collections.abc import Callable
from functools import partial

import pandas as pd
from bokeh.document import Document

from trajviz.engine.simplifiers import Check, carry_on, simplify_all_capped
from trajviz.io.syntax.cells import table_csv
from trajviz.measure.runner import Runner
from trajviz.measure.table import YARDSTICKS, as_frame
from trajviz.plots.wire import Json
from trajviz.ui.compare.work import Answer
from trajviz.ui.state import State
from trajviz.ui.work.budgets import work_for
from trajviz.ui.work.job import Job


class TableDownload:
    """The file is wanted until the runs that it is of have ended, and then written on a thread."""

    def __init__(
        self, document: Document | None, state: State, send: Callable[[Json], None]
    ) -> None:
        self._document, self._state, self._send = document, state, send
        self.is_wanted = False
        self._job: Job | None = None

    def serve(self, answer: Answer) -> None:
        """Write it, if it is wanted."""
        if not self.is_wanted:
            return
        self.is_wanted = False
        if self._job:
            self._job.stop()
        job = self._job = Job(self._document)

        def work() -> None:
            content = table_csv(table_of(answer, job.check))
            job.post(partial(self._send, {"file": "comparison.csv", "content": content}))

        self._state.activity = "Writing the download…"
        need = work_for(answer.request.tracks)
        job.start(work, self._ended, inline=self._document is None, need=need)

    def _ended(self, fault: str) -> None:
        self._state.activity = ""
        if fault:
            self._state.problem = f"Cannot write the download: {fault}"


def table_of(answer: Answer | None, check: Check = carry_on) -> pd.DataFrame:
    """Every figure of the runs, unrounded. No rows before the first answer."""
    if answer is None:
        return as_frame([])
    request = answer.request
    runner = Runner(request.tracks, simplify_all_capped, check)
    return as_frame(runner.row(run, request.options, YARDSTICKS) for run in answer.outputs)
