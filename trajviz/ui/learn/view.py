"""The "Learn" tab. The browser holds what the reader has changed, and asks for each figure."""

from functools import cache
from typing import Any

import param

from trajviz.explain.learn.book import CHAPTERS, chapters
from trajviz.plots.sketch import chapter_of, figure_of
from trajviz.plots.step_styles import LABELS, SHAPES
from trajviz.plots.wire import Json, as_text
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import keyed, listed, number
from trajviz.ui.kit.tab_view import TabView
from trajviz.ui.state import State, tie


@cache
def _book() -> str:
    packed = [chapter_of(chapter) for chapter in chapters()]
    return as_text({"chapters": packed, "shapes": SHAPES, "labels": LABELS})


class Article(Component):
    """The chapters, beside the figure of the one in view."""

    book = param.String()
    chapter = param.Integer(1)
    active = param.Boolean(True)

    message_forms = (
        {"go": str},
        {
            "chapter": range(CHAPTERS),
            "values": keyed(str, (bool, number), 20),
            "moved": keyed(set(map(str, range(1000))), listed(number, 2, 2), 1000),
        },
    )
    _esm = script("learn/view.js")
    _stylesheets = [styles("learn/view.css")]  # noqa: RUF012


class LearnView(TabView):
    """Its examples are its own, so it heeds none of the sidebar."""

    watches = ()

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._article = Article(
            self._on_message,
            book=_book(),
            active=self.param.active,
            sizing_mode="stretch_both",
            margin=0,
        )
        tie(state, "chapter", self._article, "chapter")

    def __panel__(self) -> Article:
        return self._article

    def _on_message(self, request: Json) -> None:
        if way := request.get("go"):
            if way in ("step", "predict"):
                self.state.choose(tab="step", predict=way == "predict")
            elif way in ("compare", "export"):
                self.state.choose(tab=way)
            return
        figure = None
        try:
            moved = {int(i): complex(x, y) for i, (x, y) in request["moved"].items()}
            figure = figure_of(chapters()[request["chapter"]], request["values"], moved)
        finally:  # The browser asks for nothing more until it has had an answer.
            self._article.send(as_text({"figure": figure}))
