"""Packs the chapters of Learn and their figures for ui/learn/figure.js."""

from collections.abc import Mapping

import numpy as np

from trajviz.explain.learn.chapter import ZETA, Chapter, Choice, Values
from trajviz.explain.learn.drawing import xy_of
from trajviz.explain.scene import Shape
from trajviz.plots.wire import Json, bearing_of


def _pairs(points: list[complex]) -> list[list[float]]:
    return xy_of(points).round(2).tolist()


def _shapes(shapes: list[Shape]) -> list[Json]:
    return [{"role": r, "points": _pairs(points), "curved": curved} for r, points, curved in shapes]


def figure_of(chapter: Chapter, given: Values, moved: Mapping[int, complex]) -> Json:
    """A figure, with a handle at each place where a point can be dragged."""
    values = chapter.values(given)
    example, points = chapter.example(values), chapter.points(values, moved)
    sketch = chapter.draw(points, values)
    return {
        "box": np.ravel(_pairs(list(sketch.box or example.box))).tolist(),
        "shapes": _shapes(sketch.shapes),
        "labels": [
            {
                "role": one.role,
                "text": one.text,
                "at": _pairs([one.at])[0],
                "bearing": bearing_of(one.side),
            }
            for one in sketch.labels
        ],
        "points": dict(
            zip(example.movable, _pairs([points[i] for i in example.movable]), strict=True)
        ),
        "copies": _pairs(list(sketch.copies)),
        "band": sketch.band,
        "title": sketch.title,
        "isWrongWay": sketch.is_wrong_way,
        "caption": sketch.sentence,
        "numbers": sketch.numbers,
        "claims": sketch.claims,
        "feats": sketch.feats,
        "idle": sketch.idle,
        "bar": sketch.bar and sketch.bar._asdict() | {"length": ZETA},
        "most": sketch.most,
    }


def chapter_of(chapter: Chapter) -> Json:
    """Its words, its controls, and the figure that it opens on."""
    figure, words, claims = figure_of(chapter, {}, {}), dict[str, str](), set[str]()
    for place in reversed(range(1, len(chapter.examples))):  # The text speaks of them all.
        sketch = chapter.sketch({chapter.controls[0].name: place}, {})
        words |= sketch.numbers | sketch.claims
        claims |= set(sketch.claims)
    return {
        "title": chapter.title,
        "text": chapter.text,
        "task": chapter.task,
        "goals": chapter.goals,
        "praise": chapter.praise,
        "controls": [c._asdict() | {"isChoice": isinstance(c, Choice)} for c in chapter.controls],
        "values": chapter.values({}),
        "examples": [chapter.examples.index(example) for example in chapter.examples],
        "backdrop": _shapes(list(chapter.backdrop)),
        "algebra": chapter.algebra,
        "words": words,
        "claims": sorted({*claims, *figure["claims"]}),
        "movable": [list(example.movable) for example in chapter.examples],
        "figure": figure,
    }
