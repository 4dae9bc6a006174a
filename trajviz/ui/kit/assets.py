"""Loads scripts and styles as text, so that a page needs no further request.

Names are paths within `ui/`, such as "compare/view.js".
"""

from functools import cache
from pathlib import Path

from trajviz.plots.palette import COLOURS, SURFACES, in_the_dark
from trajviz.ui.kit.bundler import bundle

_UI = Path(__file__).parents[1]


@cache
def script(name: str) -> str:
    """A module, and all that it imports, as one."""
    return bundle(_UI / name)


@cache
def styles(*names: str) -> str:
    """The palette as CSS variables, the common rules, and then these style sheets."""
    variables = "".join(
        f"--{concept}:light-dark({colour},{in_the_dark(colour)});"
        for concept, colour in (COLOURS | SURFACES).items()
    )
    sheets = ((_UI / name).read_text(encoding="utf-8") for name in ("kit/base.css", *names))
    return "\n".join([f":host{{{variables}}}", *sheets])
