"""The page's address: the state as a query, and back."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import cast

import numpy as np

from trajviz.engine.forms import Shown, choice, exact
from trajviz.engine.options import Option
from trajviz.explain.frames import STEPPABLE
from trajviz.explain.learn.book import CHAPTERS
from trajviz.samples import SAMPLES
from trajviz.ui.playground.drawing import FURTHEST, MOST_POINTS, drawing_of
from trajviz.ui.state import CONTROLLED, TABS, ZETA_LIMITS, Dataset, State

_NOT_OURS = ("bokeh-", "utm_", "fbclid", "gclid")  # Added by servers, mail and social sites.
_OWN_FILE = (
    "This link was made on an uploaded file, and a link cannot carry the data. "
    "Its settings are applied to a sample; load the file to see that track."
)


def query_of(state: State) -> dict[str, str]:
    """Every key but the step, which only the browser knows."""
    dataset, query = state.dataset, {}
    if dataset.sample:
        query["sample"] = dataset.sample
    elif dataset.origin == "upload":
        query["data"] = "uploaded"
    if len(dataset.tracks) > 1:
        query["track"] = str(state.track_index + 1)
    options = {o.link: cast(Shown, o.form).text(getattr(state, n)) for n, o in CONTROLLED.items()}
    query |= {
        "algorithm": state.algorithm,
        "zeta": exact(state.zeta),
        **{key: text for key, text in options.items() if text},
        "tab": state.tab,
    }
    if state.tab == "learn":
        query["chapter"] = str(state.chapter)
    if state.predict:
        query["predict"] = "1"
    if dataset.origin == "drawing":
        xy = np.column_stack([state.track.x, state.track.y])
        query["points"] = ",".join(map(exact, xy.ravel()))
    return query


def apply_query(state: State, query: Mapping[str, str]) -> None:
    """Apply each key on its own: a bad one is reported, and the others still count."""
    update, problems = state.param.update, []
    keys: dict[str, Callable[[str], object]] = {  # The data comes first: it brings its own ζ.
        "sample": lambda text: state.load(Dataset.from_sample(choice(text, SAMPLES))),
        "points": lambda text: state.load(drawing_of(_points(text))),
        "data": lambda text: choice(text, ["uploaded"]),
        "track": lambda text: update(
            track_index=_number(text, 1, len(state.dataset.tracks), int) - 1
        ),
        "algorithm": lambda text: update(algorithm=choice(text, STEPPABLE)),
        "zeta": lambda text: update(zeta=_number(text, *ZETA_LIMITS)),
        **{option.link: partial(_set, state, option) for option in CONTROLLED.values()},
        "step": lambda text: update(step=_number(text, 0, 1e9, int)),
        "predict": lambda text: update(predict=choice(text, ["0", "1"]) == "1"),
        "chapter": lambda text: update(chapter=_number(text, 1, CHAPTERS, int), tab="learn"),
        "tab": lambda text: update(tab=choice(text.lower().removesuffix(" through"), TABS)),
    }
    if query.get("data") == "uploaded":
        problems.append(_OWN_FILE)
        query = {key: text for key, text in query.items() if key not in ("track", "step")}
    for key, apply in keys.items():
        if key in query:
            try:
                apply(query[key])
            except ValueError as error:
                problems.append(f"The link's {key}={query[key][:60]!r} was ignored: use {error}.")
    if unknown := [key for key in query if key not in keys and not key.startswith(_NOT_OURS)]:
        named = ", ".join(repr(key[:30]) for key in unknown[:5])
        problems.append(f"The link's {named} was ignored: the keys are {', '.join(keys)}.")
    state.problem = " ".join(problems)


def _set(state: State, option: Option, text: str) -> None:
    setattr(state, option.name, option.form.parse(text))


def _number(text: str, low: float, high: float, kind: type = float) -> float:
    try:
        if low <= (value := kind(text)) <= high:
            return value
    except ValueError:
        pass
    raise ValueError(f"a {'whole ' * (kind is int)}number from {low:g} to {high:g}")


def _points(text: str) -> np.ndarray:
    try:
        xy = np.array([_number(part, -FURTHEST, FURTHEST) for part in text.split(",")])
        if len(xy) <= 2 * MOST_POINTS:
            return xy.reshape(-1, 2)
    except ValueError:
        pass
    raise ValueError(f"x,y,x,y,… in metres, for up to {MOST_POINTS} points")
