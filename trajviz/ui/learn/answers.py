"""What Learn's script is given, and how it is answered. A server and a worker do this alike."""

from collections.abc import Callable
from functools import cache

from trajviz.explain.learn.book import chapters
from trajviz.plots.sketch import chapter_of, figure_of
from trajviz.plots.step_styles import LABELS, SHAPES
from trajviz.plots.wire import Json, as_text
from trajviz.ui.state import State


@cache
def book() -> str:
    """Every chapter, with the figure that it opens on."""
    packed = [chapter_of(chapter) for chapter in chapters()]
    return as_text({"chapters": packed, "shapes": SHAPES, "labels": LABELS})


def moves_of(request: Json) -> dict[int, complex]:
    """The points that the reader has dragged."""
    return {int(i): complex(x, y) for i, (x, y) in request["moved"].items()}


def answer(state: State, request: Json, send: Callable[[str], None]) -> None:
    """Go to another tab, or send a figure."""
    if way := request.get("go"):
        if way in ("step", "predict"):
            state.choose(tab="step", predict=way == "predict")
        elif way in ("compare", "export"):
            state.choose(tab=way)
        return
    figure = figure_of(chapters()[request["chapter"]], request["values"], moves_of(request))
    send(as_text({"figure": figure}))
