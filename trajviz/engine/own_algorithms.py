"""Names for users' functions: those passed to a call, and those that `--plugin` loads."""

import atexit
import importlib.machinery
import importlib.util
import sys
from collections.abc import Container, Iterable
from functools import cache, partial
from inspect import isfunction
from pathlib import Path
from typing import Any

from trajviz.algorithms import own
from trajviz.algorithms.base import Floats, Ints, Settings
from trajviz.algorithms.registry import ALGORITHMS, OwnName
from trajviz.engine.diverting import divert_output, output_diverted
from trajviz.errors import InputError, Refused


class _Name(OwnName):
    """Sent to another process, it makes its entry anew there."""

    function: own.Function
    plugin: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        return (plugin, (self.plugin,)) if self.plugin else (named, (self.function,))


def named(
    function: own.Function, taken: Container[str] = (), call: own.Call | None = None
) -> _Name:
    """The function's own name, unless one of ours has it or it is `taken`."""
    text = own.name_of(function)
    if text in ALGORITHMS and not ALGORITHMS[text].is_own:
        text += " (yours)"
    name, number = _Name(text), 1
    while name in taken:
        name = _Name(f"{text} {(number := number + 1)}")
    known = [*ALGORITHMS.unlisted, name]
    name.function, name.algorithm = function, own.entry_of(function, name, known.index(name), call)
    ALGORITHMS.unlisted[str(name)] = name.algorithm
    return name


def all_named(algorithms: Iterable[Any]) -> list[Any]:
    """Names as they are, and each function, once, under a name of its own."""
    found: dict[Any, Any] = {}
    for number, one in enumerate(algorithms):
        key = id(one) if callable(one) else one if isinstance(one, str) else (number,)
        if key not in found:
            found[key] = named(one, list(found.values())) if callable(one) else one
    return list(found.values())


def load(plugin: str) -> own.Function:
    """The function of a text such as "mine.py:mine". Its file is run."""
    file, colon, name = plugin.rpartition(":")
    if not (colon and file and name.isidentifier()):
        raise InputError(f"--plugin takes FILE.py:FUNCTION, such as mine.py:mine; got {plugin!r}.")
    if not (path := Path(file).expanduser()).is_file():
        raise InputError(f"Cannot load the plugin {plugin!r}: there is no file {file!r}.")
    module = _module_at(path.resolve())
    if not callable(function := getattr(module, name, None)):
        others = [
            n for n, f in vars(module).items() if isfunction(f) and f.__module__ == module.__name__
        ]
        offer = f" It has {', '.join(others[:12])}." if others else ""
        raise InputError(
            f"Cannot load the plugin {plugin!r}: {path.name} has no function {name!r}.{offer}"
        )
    return function


@cache
def _module_at(path: Path) -> Any:
    name = f"trajviz_plugin_{path.stem}"
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_loader(name, loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.parent))  # So that it can import the files beside it.
    try:
        with output_diverted():
            loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(own.in_one_line(error, "Loading the plugin", str(path))) from None
    atexit.register(divert_output)  # This runs before whatever the plugin does at exit.
    return module


def briefly(function: own.Function, points: Floats, settings: Settings) -> Ints:
    """For a command, whose output is its own and whose errors are one line."""
    name = own.name_of(function)
    try:
        with output_diverted():
            return own.kept_by(function, name, points, settings)
    except Refused:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(own.failure_of(function, name, error)) from None


def plugin(text: str, taken: Container[str] = ()) -> _Name:
    """For a command's `--plugin`."""
    name = named(function := load(text), taken, partial(briefly, function))
    name.plugin = str(Path(text).expanduser().absolute())  # Another process may work elsewhere.
    return name


def plugins(texts: Iterable[str]) -> list[str]:
    """For several, each once."""
    found: list[str] = []
    for text in dict.fromkeys(texts):
        found.append(plugin(text, found))
    return found
