"""The files that the "Compare" tab hands out, as messages to the browser."""

from collections.abc import Callable
from functools import partial

import pandas as pd
from bokeh.document import Document

from trajviz.engine.simplifiers import Check, carry_on, simplify_all_capped
from trajviz.errors import InputError
from trajviz.io.formats import WRITERS
from trajviz.io.syntax.cells import table_csv
from trajviz.measure.runner import Runner
from trajviz.measure.summary import RunSummary
from trajviz.measure.table import YARDSTICKS, as_frame
from trajviz.plots.wire import Json
from trajviz.ui.compare.work import Answer
from trajviz.ui.state import State
from trajviz.ui.work.budgets import work_for
from trajviz.ui.work.job import Job
from trajviz.ui.work.writing import file_of

_MOST_WANTED = 20


class Downloads:
    """Files are `wanted` until the runs they are of have ended, and then written on a thread."""

    def __init__(
        self, document: Document | None, state: State, send: Callable[[Json], None]
    ) -> None:
        self._document, self._state, self._send = document, state, send
        self.wanted: list[Json] = []
        self._is_writing = False
        self._later: Answer | None = None  # To serve when the writing in hand is done.

    def want(self, wish: Json) -> None:
        """Each file once."""
        if wish not in self.wanted:
            self.wanted = [*self.wanted[-_MOST_WANTED:], wish]

    def serve(self, answer: Answer) -> None:
        """Write all that are wanted."""
        self._later = answer if self._is_writing else None
        if self.wanted and not self._is_writing:
            wanted, self.wanted, self._is_writing = self.wanted, [], True
            job = Job(self._document)
            self._state.activity = "Writing the download…"
            work = partial(self._write, job, answer, wanted)
            need = work_for(answer.request.tracks)
            job.start(work, self._ended, inline=self._document is None, need=need)

    def _write(self, job: Job, answer: Answer, wanted: list[Json]) -> None:
        for wish in wanted:
            try:
                if wish["download"] == "table":
                    content = table_csv(table_of(answer, job.check))
                    job.post(partial(self._send, {"file": "comparison.csv", "content": content}))
                elif wish.get("format") in WRITERS and (run := answer.finished(wish["download"])):
                    stem = answer.request.dataset.stem
                    file, notes = output_file(run, stem, wish["format"], answer.max_points)
                    job.post(partial(self._send, file))
                    if notes:
                        job.post(partial(setattr, self._state, "problem", " ".join(notes)))
            except InputError as error:
                job.post(partial(setattr, self._state, "problem", str(error)))

    def _ended(self, fault: str) -> None:
        self._state.activity, self._is_writing = "", False
        if fault:
            self._state.problem = f"Cannot write the download: {fault}"
        if self._later:
            self.serve(self._later)


def table_of(answer: Answer | None, check: Check = carry_on) -> pd.DataFrame:
    """Every figure of the runs, unrounded. No rows before the first answer."""
    if answer is None:
        return as_frame([])
    request = answer.request
    runner = Runner(request.tracks, simplify_all_capped, check)
    return as_frame(runner.row(run, request.options, YARDSTICKS) for run in answer.outputs)


def output_file(
    run: RunSummary, stem: str, format: str, budget: int | None = None
) -> tuple[Json, list[str]]:
    """What one algorithm made of the tracks, and what the format lost or changed of that."""
    content = file_of(run.results, format, None if budget is None else str(budget))
    zeta = float(f"{content.results[0].settings.zeta:.3g}")
    name = f"{stem}-{run.algorithm}-{zeta:g}m{WRITERS[format].endings[0]}"
    return {"file": name, "content": content.data}, content.notes
