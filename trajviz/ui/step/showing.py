"""One run of the step view, and its answers to the browser's requests."""

from collections.abc import Mapping
from typing import Any

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.engine.windows import trace_briskly
from trajviz.errors import TooMuchWork
from trajviz.explain.operb.regions import has_regions, regions
from trajviz.explain.summary import summarise
from trajviz.model.track import Track
from trajviz.plots.reel import Reel
from trajviz.plots.wire import Json
from trajviz.ui.playground.drawing import MOST_POINTS

FALLBACK = "operb-a"  # Shown in place of an algorithm that would take too long.


class Showing:
    """Making one does all the slow work. `edited` says that the browser drew this very track."""

    def __init__(
        self,
        track: Track,
        algorithm: str,
        options: Mapping[str, Any],
        *,
        revision: int,
        before: "Showing | None",
        asks: bool,
        editable: bool,
        edited: bool,
    ) -> None:
        self.revision, self.problem = revision, ""
        self.refusal = ""  # Why the algorithm that was asked for is not the one on show.
        try:
            trace = trace_briskly(track, algorithm=algorithm, **options)
        except TooMuchWork as error:
            self.refusal = str(error)
            self.problem = f"{error} Showing {ALGORITHMS[FALLBACK].label} instead."
            trace = trace_briskly(track, algorithm=FALLBACK, **options)
        self.reel = reel = Reel(trace, questions=asks)
        self._track, self._editable, self._edited = track, editable, edited
        self._track_number: int = 0
        if before:
            self._track_number = before._track_number + (before.reel.canvas is not reel.canvas)
        self._opening: int | None = None  # Where to begin on a new track.
        if not edited:
            same = before and before._track is track
            self._opening = before._opening if before and same else reel.story.opening_step()
        self._run = {**reel.run(), "summary": summarise(trace.result)}
        if editable and not asks:  # Both would give the answers away.
            self._run["layers"] += ["planned", *["regions"] * has_regions(trace.result)]

    def answer(self, request: Json, step: int | None) -> Json:
        """What the browser lacks: the track, the run, the step to go to, and pages of frames."""
        reel = self.reel
        answer: Json = {"revision": self.revision}
        if request.get("track") != self._track_number:
            most = MOST_POINTS if self._editable else None
            answer["track"] = {"number": self._track_number, "mostPoints": most, **reel.track()}
            answer["edited"] = self._edited and "drawing" in request
        if outdated := request.get("revision") != self.revision:
            answer["run"] = self._run
        step, self._opening = self._opening if step is None else step, None
        if step is not None:
            answer["step"], answer["arriving"] = min(step, len(reel) - 1), True
        elif outdated or request["pages"] is None:
            answer["step"] = reel.step_at(request["point"], request["verdict"])
        if (wanted := request.get("regions")) and "regions" in self._run["layers"]:
            found = regions(reel.story.result, wanted["point"], wanted["box"])
            answer["regions"] = {**wanted, **reel.picture(found)}
        pages = reel.pages_round(answer["step"]) if "step" in answer else request["pages"]
        answer["pages"] = [reel.page(number) for number in pages]
        return answer
