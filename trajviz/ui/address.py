"""Reads the page's address into the state."""

from collections.abc import Collection, Mapping

from trajviz.explain.frames import STEPPABLE
from trajviz.samples import SAMPLES
from trajviz.ui.state import ZETA_LIMITS, Dataset, State


def _choice(text: str, choices: Collection[str]) -> str:
    if text not in choices:
        raise ValueError(f"one of {', '.join(choices)}")
    return text


def _number(text: str, low: float, high: float, kind: type = float) -> float:
    try:
        if low <= (value := kind(text)) <= high:
            return value
    except ValueError:
        pass
    raise ValueError(f"a {'whole ' * (kind is int)}number from {low:g} to {high:g}")


def apply_query(state: State, query: Mapping[str, str], tabs: Collection[str]) -> None:
    """Apply each key on its own: a bad one is reported, and the others still count."""
    update = state.param.update
    keys = {  # The sample comes first, since it brings its own ζ.
        "sample": lambda text: state.load(Dataset.from_sample(_choice(text, SAMPLES))),
        "algorithm": lambda text: update(algorithm=_choice(text, STEPPABLE)),
        "zeta": lambda text: update(zeta=_number(text, *ZETA_LIMITS)),
        "step": lambda text: update(step=_number(text, 0, 1e9, int)),
        "tab": lambda text: update(tab=_choice(text.lower().removesuffix(" through"), tabs)),
    }
    problems = []
    for key, apply in keys.items():
        if key in query:
            try:
                apply(query[key])
            except ValueError as error:
                problems.append(f"The link's {key}={query[key][:60]!r} was ignored: use {error}.")
    state.problem = " ".join(problems)
