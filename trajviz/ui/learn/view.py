"""The "Learn" tab. The browser holds what the reader has changed, and asks for each figure."""

from functools import partial
from typing import Any

import param

from trajviz.explain.learn.book import CHAPTERS, chapters
from trajviz.plots.print.steps import sketch_figure
from trajviz.plots.wire import Json
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import keyed, listed, number
from trajviz.ui.kit.tab_view import Drawer, TabView
from trajviz.ui.learn.answers import answer, book, moves_of
from trajviz.ui.state import State, tie

FIGURE = {
    "chapter": range(CHAPTERS),
    "values": keyed(str, (bool, number), 20),
    "moved": keyed(set(map(str, range(1000))), listed(number, 2, 2), 1000),
}


class Article(Component):
    """The chapters, beside the figure of the one in view."""

    book = param.String()
    chapter = param.Integer(1)
    active = param.Boolean(True)

    message_forms = (
        {"go": str},
        FIGURE,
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
            book=book(),
            active=self.param.active,
            sizing_mode="stretch_both",
            margin=0,
        )
        tie(state, "chapter", self._article, "chapter")

    def __panel__(self) -> Article:
        return self._article

    def picture(self, request: Json) -> Drawer:
        shown = request.get("figure") or {
            "chapter": self.state.chapter - 1,
            "values": {},
            "moved": {},
        }
        return partial(
            sketch_figure, chapters()[shown["chapter"]], shown["values"], moves_of(shown)
        )

    def _on_message(self, request: Json) -> None:
        answer(self.state, request, self._article.send)
