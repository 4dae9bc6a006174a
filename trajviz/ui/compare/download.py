"""The files that the "Compare" tab hands out, as messages to the browser."""

from collections.abc import Callable
from functools import partial

import pandas as pd
from bokeh.document import Document

from trajviz.api.compare import Runner, as_frame, simplify_all_briskly
from trajviz.api.write import WRITERS, to_bytes
from trajviz.errors import InputError
from trajviz.io.cells import table_csv
from trajviz.measure.summary import Check, Run, carry_on
from trajviz.plots.wire import Json
from trajviz.ui.compare.work import YARDSTICKS, Answer
from trajviz.ui.kit.job import Job
from trajviz.ui.state import State


class Downloads:
    """Files are `wanted` until the runs they are of have ended, and then written on a thread."""

    def __init__(
        self, document: Document | None, state: State, send: Callable[[Json], None]
    ) -> None:
        self._document, self._state, self._send = document, state, send
        self.wanted: list[Json] = []

    def serve(self, answer: Answer) -> None:
        """Write all that are wanted."""
        wanted, self.wanted = self.wanted, []
        if wanted:
            job = Job(self._document)
            self._state.activity = "Writing the download…"
            work = partial(self._write, job, answer, wanted)
            job.start(work, self._ended, inline=self._document is None)

    def _write(self, job: Job, answer: Answer, wanted: list[Json]) -> None:
        for wish in wanted:
            try:
                if wish["download"] == "table":
                    content = table_csv(table_of(answer, job.check))
                    job.post(partial(self._send, {"file": "comparison.csv", "content": content}))
                elif wish.get("format") in WRITERS and (run := answer.finished(wish["download"])):
                    file = output_file(run, answer.request.dataset.stem, wish["format"])
                    job.post(partial(self._send, file))
            except InputError as error:
                job.post(partial(setattr, self._state, "problem", str(error)))

    def _ended(self, fault: str) -> None:
        self._state.activity = ""
        if fault:
            self._state.problem = f"Cannot write the download: {fault}"


def table_of(answer: Answer | None, check: Check = carry_on) -> pd.DataFrame:
    """Every figure of the runs, unrounded. No rows before the first answer."""
    if answer is None:
        return as_frame([])
    request = answer.request
    runner = Runner(request.tracks, simplify_all_briskly, check)
    return as_frame(runner.row(run, request.options, YARDSTICKS) for run in answer.outputs)


def output_file(run: Run, stem: str, format: str) -> Json:
    """What one algorithm made of the tracks. An InputError if the format cannot hold them."""
    zeta = float(f"{run.zeta:.3g}")
    name = f"{stem}-{run.algorithm}-{zeta:g}m.{format}"
    return {"file": name, "content": to_bytes(run.results, format)}
