"""Loads the scripts and styles in static/ as text, so that a page needs no further request."""

import re
from functools import cache
from pathlib import Path

from trajviz.plots.palette import COLOURS

_UI = Path(__file__).parents[1]
_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+)";\n', re.MULTILINE)


@cache
def script(name: str) -> str:
    """A module, preceded by those it imports. They share one scope, so names must not clash."""
    modules: dict[Path, str] = {}

    def include(file: Path) -> None:
        if file not in modules:
            text = file.read_text(encoding="utf-8")
            for imported in _IMPORT.findall(text):
                include((file.parent / imported).resolve())
            modules[file] = _IMPORT.sub("", text)

    include(_UI / name)
    return "\n".join(modules.values())


@cache
def styles(*names: str) -> str:
    """The palette as CSS variables, the common rules, and then these style sheets."""
    variables = "".join(f"--{concept}:{colour};" for concept, colour in COLOURS.items())
    sheets = ((_UI / name).read_text(encoding="utf-8") for name in ("kit/base.css", *names))
    return "\n".join([f":host{{{variables}}}", *sheets])
