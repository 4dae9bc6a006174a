"""Loads the scripts and styles in static/ as text, so that a page needs no further request."""

import re
from functools import cache
from pathlib import Path

from trajviz.plots.palette import COLOURS

_STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


@cache
def script(name: str) -> str:
    """A module, preceded by those it imports. They share one scope, so names must not clash."""
    modules: dict[str, str] = {}

    def include(file: str) -> None:
        if file not in modules:
            text = (_STATIC / file).read_text(encoding="utf-8")
            for imported in _IMPORT.findall(text):
                include(imported)
            modules[file] = _IMPORT.sub("", text)

    include(name)
    return "\n".join(modules.values())


@cache
def styles(*names: str) -> str:
    """The palette as CSS variables, the common rules, and then these style sheets."""
    variables = "".join(f"--{concept}:{colour};" for concept, colour in COLOURS.items())
    sheets = ((_STATIC / name).read_text(encoding="utf-8") for name in ("base.css", *names))
    return "\n".join([f":host{{{variables}}}", *sheets])
