"""`trajviz notebooks`: the course, copied out of the package."""

import argparse
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from trajviz.cli.terminal import say
from trajviz.errors import InputError
from trajviz.plural import count

# A wheel carries the course inside the package; a checkout has it next door.
_INSIDE = Path(__file__).parents[1] / "notebooks"
COURSE = _INSIDE if _INSIDE.is_dir() else Path(__file__).parents[2] / "notebooks"

_CHECKS_ELSEWHERE = '''"""The checks know the answers, so they stay in the installed package."""

import runpy

from trajviz.cli.notebooks import COURSE

globals().update(runpy.run_path(str(COURSE / "exercises.py"), run_name=__name__))
'''


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    parser.add_argument("folder", metavar="DIR", help="where to put it; no file is overwritten")
    parser.add_argument("--no-solutions", action="store_true", help="leave the solutions out")


def run(args: argparse.Namespace) -> None:
    """Copy what is not there yet."""
    folder, copied, kept = Path(args.folder).expanduser(), 0, []
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"Cannot copy the course to {str(folder)!r}: it is a file.")
    for name, content in _files(solutions=not args.no_solutions):
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                copied += bool(file.write(content))
        except FileExistsError:
            kept += [] if path.is_file() and path.read_bytes() == content else [name]
    say(f"Copied {count(copied, 'file')} to {folder}. Open them with JupyterLab.")
    if kept:
        risk = " They may hold solutions." if args.no_solutions else ""
        say(f"Left as they were, since they differ from the course's: {', '.join(kept)}.{risk}")


def _files(*, solutions: bool) -> Iterator[tuple[str, bytes]]:
    for path in sorted(COURSE.glob("pictures/*.png")):
        yield f"pictures/{path.name}", path.read_bytes()
    texts = {path.name: path.read_text("utf-8") for path in COURSE.glob("*.ipynb")}
    for name, text in texts.items():
        notebook = json.loads(text)
        is_solution = (
            ("<summary>Solution" in "".join(cell["source"]), cell) for cell in notebook["cells"]
        )
        notebook["cells"] = [cell for is_one, cell in is_solution if solutions or not is_one]
        texts[name] = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    texts |= {
        name: (COURSE / name).read_text("utf-8")
        for name in ("README.md", "course.py", "exercises.py")
    }
    texts["README.md"] = texts["README.md"].partition("\n## Changing a notebook")[0]
    if not solutions:
        texts["exercises.py"] = _CHECKS_ELSEWHERE
        texts["README.md"] = texts["README.md"].replace(" and folded solutions", "")
    for name, text in sorted(texts.items()):  # The rest of the project does not come along.
        yield (
            name,
            re.sub(
                r"\[([^]\n]+)\]\(\.\./([^)#]+)[^)]*\)", r"\1 (`\2` in trajviz's source)", text
            ).encode(),
        )
