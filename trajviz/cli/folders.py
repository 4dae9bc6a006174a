"""The files under some folders, one at a time, each with its place in a folder of outputs."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from trajviz.errors import InputError
from trajviz.io import archives, bundles


class Input(NamedTuple):
    """A file to simplify, or with a `problem` one that cannot be."""

    path: Path
    place: PurePath  # Below the folder of outputs, under the input's own name.
    has_namesake: bool = False  # Another file there differs from it only in its ending.
    problem: str = ""
    is_stem: bool = False  # Its whole name is another's less the ending, as a.fit is of a.fit.gpx.


def check_apart(names: Sequence[str], output: Path) -> None:
    """Refuse outputs that could land on an input, or on each other."""
    if output.exists() and not output.is_dir():
        raise InputError(f"With --each, -o names a folder, and {str(output)!r} is a file.")
    for name in names:
        if not os.path.exists(name):
            raise InputError(f"--each takes files and folders, and there is none named {name!r}.")
        is_folder, path = os.path.isdir(name), Path(name)
        homes = path.resolve().parent, path.parent.resolve()
        is_inside = is_folder and path.resolve().is_relative_to(output.resolve())
        if is_inside or (not is_folder and output.resolve() in homes):
            raise InputError(
                f"The outputs could overwrite the input {name!r}. Choose a folder apart from it."
            )
    ((name, times),) = Counter(_name_of(name).lower() for name in names).most_common(1)
    if times > 1:
        raise InputError(f"Several inputs are named {name!r}. Give the folder that holds them all.")


def stem_of(name: str) -> str:
    """A file's name without its ending, and without .gz."""
    return PurePath(re.sub(r"(?i)\.gz$", "", name)).stem


def _name_of(name: str) -> str:
    return os.path.basename(os.path.abspath(name))


def inputs_under(names: Sequence[str], output: Path) -> Iterator[Input]:
    """One folder's content goes straight into the output, and that of several under their names."""
    yield from _together([Path(name) for name in names if not os.path.isdir(name)], PurePath())
    for name in filter(os.path.isdir, names):
        below, unreadable = PurePath(_name_of(name) * (len(names) > 1)), list[OSError]()
        for parent, folders, files in os.walk(name, onerror=unreadable.append):
            folders[:] = [
                folder
                for folder in sorted(folders, key=archives.in_order)
                if not archives.is_clutter(folder)
                and Path(parent, folder).resolve() != output.resolve()
            ]
            own = sorted((f for f in files if not archives.is_clutter(f)), key=archives.in_order)
            place = below / os.path.relpath(parent, name)
            for found in _together([Path(parent, file) for file in own], place):
                yield found._replace(problem=found.problem or _fault_of(found.path, Path(name)))
        for error in unreadable:
            yield Input(Path(error.filename), below, problem=f"{error.strerror}.")


def _together(paths: list[Path], below: PurePath) -> Iterator[Input]:
    try:
        paths = [paths[place] for place in bundles.plan([path.name for path in paths])]
    except InputError as error:
        yield Input(paths[0].parent, below, problem=str(error))
        return
    stems = Counter(stem_of(path.name).lower() for path in paths)
    for path in paths:
        has_namesake = stems[stem_of(path.name).lower()] > 1
        yield Input(path, below / path.name, has_namesake, is_stem=path.name.lower() in stems)


def _fault_of(path: Path, folder: Path) -> str:
    if path.is_symlink() and not path.resolve().is_relative_to(folder.resolve()):
        return "It is a link that leads out of the folder."
    return "" if path.is_file() else "It is not an ordinary file."
