"""Packs a trace's frames for the browser, in map coordinates, a page at a time."""

import math
from functools import reduce
from itertools import pairwise
from operator import or_

import numpy as np

from trajviz.algorithms.base import Floats, Verdict
from trajviz.algorithms.compiler import kernel
from trajviz.engine.options import OPTIONS
from trajviz.engine.simplifiers import Check, carry_on
from trajviz.explain.frames import story_of
from trajviz.explain.glossary import LINE
from trajviz.explain.scene import Frame
from trajviz.explain.summary import size_words, summarise
from trajviz.measure.metrics import strays
from trajviz.model.result import Recording
from trajviz.plots.canvas import MOST_PARTS, canvas_of
from trajviz.plots.step_styles import LABELS, LEGEND, SHAPES
from trajviz.plots.wire import Json, bearing_of, packed, raw

PAGE = 40  # Frames a page. The strip chart shows two pages.

# What became of a point, as the role that it is drawn in from then on.
_FATES = {Verdict.INACTIVE: "inactive", Verdict.ACTIVE: "active", Verdict.ABSORBED: "absorbed"}
_LOST = 128  # Added to the fate of a point that ends up over ζ from the output.


class FramePages:
    """One run, ready to play."""

    def __init__(self, trace: Recording, *, questions: bool = False) -> None:
        self._questions, self._roles = questions, dict[bool, np.ndarray]()
        self.story = story_of(trace)
        self.canvas = canvas_of(trace.result)
        self._result, self._steps = trace.result, trace.steps
        self._longest = self.canvas.longest_straight(self.story.zeta)
        self._jumps = {
            name: np.flatnonzero(reduce(or_, (self._steps["verdict"] == int(v) for v in verdicts)))
            for name, verdicts in self.story.jumps.items()
        }

    def __len__(self) -> int:
        return len(self._steps)

    def track(self) -> Json:
        """The input, which outlasts any one run."""
        canvas = self.canvas
        return {"points": raw(canvas.points), "box": canvas.box, "mercator": canvas.is_mercator}

    def run(self, *, measured: bool = True) -> Json:
        """What all the frames share. If it is not `measured`, `measures` are to follow."""
        line, rows = self.canvas.output_line(self._result)
        waiting = {"summary": f"{size_words(self._result)} Measuring its error…", "lost": b""}
        return {
            "layers": list(self.story.layers()),
            "isWaiting": not measured,
            "lostFlag": _LOST,
            "steps": len(self),
            "pageSize": PAGE,
            "zeta": self.story.zeta,
            "output": raw(line),
            "vertexRows": raw(rows, "<i4"),
            "made": packed(self._result.indices < 0, "u1"),
            "fates": raw(self._fates(), "u1"),
            "fateRoles": {int(fate): self.story.read_role or role for fate, role in _FATES.items()},
            "code": self.story.code(),
            "jumps": list(self._jumps),
            "gaugeTitle": self.story.gauge_title,
            "axis": self.story.axis(),
            "terms": [*self.story.terms(), *([] if self.story.to_segment else [LINE])],
            "asks": self._questions,
            "legend": LEGEND,
            "shapes": SHAPES,
            "labels": LABELS,
            **(self.measures() if measured else waiting),
        }

    def _fates(self) -> np.ndarray:
        fates = np.full(len(self.canvas.points), Verdict.ACTIVE, np.uint8)
        points = np.ascontiguousarray(self._steps["point"], np.int32)
        verdicts = np.ascontiguousarray(self._steps["verdict"], np.uint8)
        for verdict in _FATES:
            _mark(fates, points, verdicts, int(verdict))
        return fates

    def roles(self, *, lost: bool = True) -> np.ndarray:
        """For each point, the role that it is drawn in once it has been read."""
        if lost not in self._roles:
            names = np.array([self.story.read_role or _FATES.get(v, "") for v in Verdict], object)
            self._roles[lost] = names[self._fates()]
            self._roles[lost][strays(self._result)[0] if lost else []] = "lost"
        return self._roles[lost]

    def settings(self) -> list[str]:
        """The algorithm, and the settings that it heeds, in words."""
        settings = self._result.settings._replace(distance=self.story.rule)
        algorithm = self._result.algorithm
        words = [
            one.words(getattr(settings, one.name))
            for one in OPTIONS
            if one.name in algorithm.options
        ]
        return [algorithm.label, f"ζ = {settings.zeta:,.10g} m", *filter(None, words)]

    def measures(self, check: Check = carry_on) -> Json:
        """What takes a search of the whole output: the summary, and the points over ζ from it."""
        lost, deviations = strays(self._result, check)
        check()
        return {"summary": summarise(self._result, deviations), "lost": raw(lost, "<i4")}

    def step_at(self, point: int, verdict: str = "") -> int:
        """The step that looks at a point; of several, one like `verdict`, or else the first."""
        if (own := self.story.step_for(point, verdict)) is not None:
            return own
        if not len(candidates := np.flatnonzero(self._steps["point"] == point)):
            gaps = np.abs(self._steps["point"] - point)
            candidates = np.flatnonzero(gaps == gaps.min())
        for step in candidates:
            name = Verdict(self._steps["verdict"][step]).name.lower()
            if name.removeprefix("no_") == verdict.removeprefix("no_"):
                return int(step)
        return int(candidates[0])

    def pages_round(self, step: int) -> list[int]:
        """The two pages that the strip chart shows at a step."""
        last = (len(self) - 1) // PAGE
        first = max(min((step - PAGE // 2) // PAGE, last - 1), 0)
        return list(range(first, min(first + 1, last) + 1))

    def page(self, number: int) -> Json:
        """Frames whose positions are [first, count] ranges in one array of coordinates."""
        start = number * PAGE
        points: list[complex] = []
        near: list[int] = []
        frames = []
        questions = self.story.questions(start, start + PAGE) if self._questions else []
        for i, frame in enumerate(self.story.frames(start, start + PAGE)):
            frames.append(self._pack(start + i, frame, points))
            if questions and (question := questions[i]):
                choices = {
                    "answers": question.answers,
                    "right": question.right,
                    "rule": question.rule,
                }
                frames[-1]["question"] = self._pack(start + i, question, points) | choices
            near += [frame.point] * (len(points) - len(near))
        return {"number": number, "frames": frames, "coordinates": self._placed(points, near)}

    def picture(self, frame: Frame) -> Json:
        """A frame that is no step, with coordinates of its own."""
        points: list[complex] = []
        drawn = self._pack(0, frame, points)
        near = [min(frame.point, len(self.canvas.points) - 1)] * len(points)
        return {"frame": drawn, "coordinates": self._placed(points, near)}

    def _placed(self, points: list[complex], near: list[int]) -> str:
        xy: Floats = np.array(points, complex).view(np.float64).reshape(-1, 2)
        return packed(self.canvas.place(xy, np.array(near, np.int64)))

    def _pack(self, step: int, frame: Frame, points: list[complex]) -> Json:
        def add(more: list[complex]) -> tuple[int, int]:
            points.extend(more)
            return len(points) - len(more), len(more)

        return {
            "step": step,
            "point": frame.point,
            "verdict": frame.verdict,
            "emitted": frame.emitted,
            "settled": int(self._result.vertices["last_point"][frame.emitted - 1]),
            "read": frame.read,
            "span": frame.span,
            "title": frame.title,
            "sentence": frame.sentence,
            "checks": frame.checks,
            "lines": frame.lines,
            "tested": frame.tested,
            "gauge": frame.gauge,
            "next": {name: _after(steps, step) for name, steps in self._jumps.items()},
            "shapes": [
                (role, add(path if curved else self.in_parts(role, path)), curved)
                for role, path, curved in frame.shapes
            ],
            "labels": [
                (role, text, add([at, seen_from] if far_text else [at]), bearing_of(side), far_text)
                for role, text, at, side, far_text, seen_from in frame.labels
            ],
            "needed": add(frame.needed),
            "wanted": add(frame.wanted),
            "segment": add(frame.segment),
        }

    def in_parts(self, role: str, path: list[complex]) -> list[complex]:
        """Add points along long edges, which the map bends."""
        if SHAPES[role]["kind"] == "area":
            path = [*path, path[0]]
        dense = path[:1]
        for a, b in pairwise(path):
            parts = min(math.ceil(abs(b - a) / self._longest), MOST_PARTS)
            dense += [*(a + (b - a) * i / parts for i in range(1, parts)), b]
        return dense


@kernel
def _mark(fates: np.ndarray, points: np.ndarray, verdicts: np.ndarray, verdict: int) -> None:
    for step in range(len(points)):
        fates[points[step]] = verdict if verdicts[step] == verdict else fates[points[step]]


def _after(steps: np.ndarray, step: int) -> int | None:
    position = steps.searchsorted(step, side="right")
    return int(steps[position]) if position < len(steps) else None
