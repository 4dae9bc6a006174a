"""The command, and the line of Python, that give the file that the tab does."""

import shlex
from dataclasses import asdict
from typing import Any

from trajviz.engine.forms import exact
from trajviz.io.formats import Format
from trajviz.model.result import Simplified
from trajviz.ui.export.choice import Wishes
from trajviz.ui.state import Dataset


def file_name(dataset: Dataset, format: Format) -> str:
    """What the download is called."""
    return f"{dataset.stem}-small{format.endings[0]}"


def _options(result: Simplified) -> dict[str, Any]:
    """Those that differ from the defaults, and that the algorithm heeds."""
    algorithm, settings = result.algorithm, result.settings
    found: dict[str, Any] = {"algorithm": algorithm.name}
    if settings.is_timed:
        found["distance"] = "time"
    if settings.within:
        found["within"] = dict(settings.within)
    if algorithm.patches:
        found["max_patch"] = settings.max_patch
    return found


def _choices(dataset: Dataset) -> dict[str, Any]:
    chosen = asdict(dataset.files.choices) if dataset.files else {}
    return {name: value for name, value in chosen.items() if value is not None}


def _flags(options: dict[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if name == "day_first":
            words.append(flag if value else "--month-first")
        elif isinstance(value, dict):
            words += [w for key, number in value.items() for w in (flag, f"{key}={exact(number)}")]
        else:
            text = value if isinstance(value, str) else exact(value)
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words


def command(
    dataset: Dataset, result: Simplified, format: Format, wishes: Wishes, keep_layout: bool
) -> str:
    """Empty for tracks that are in no file."""
    if not dataset.files:
        return ""
    names = ["./" * name.startswith("-") + name for name in dataset.files.names]
    flags = _flags({"zeta": result.settings.zeta, **_options(result), **_choices(dataset)})
    flags += ["--keep-layout"] * keep_layout
    if wishes.limited:  # The file may have more positions than the run has points.
        flags += ["--max-points", wishes.budget.strip()]
    return shlex.join(["trajviz", "simplify", *names, "-o", file_name(dataset, format), *flags])


def _keywords(options: dict[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in options.items())


def python(dataset: Dataset, result: Simplified, format: Format, keep_layout: bool) -> str:
    """One statement, which needs only `import trajviz`."""
    if dataset.sample:
        tracks = f"trajviz.load_sample({dataset.sample!r})"
    elif dataset.files:
        first, *others = names = list(dataset.files.names)
        tracks = f"trajviz.read({names if others else first!r}{_keywords(_choices(dataset))})"
    elif dataset.origin == "drawing":
        (track,) = dataset.tracks
        tracks = (
            f"trajviz.Track.planar({track.x.tolist()}, {track.y.tolist()}, name={track.name!r})"
        )
    else:
        tracks = "tracks"
    small = (
        f"trajviz.simplify({tracks}, {exact(result.settings.zeta)}{_keywords(_options(result))})"
    )
    layout = ", keep_layout=True" * keep_layout
    return f"trajviz.write({small}, {file_name(dataset, format)!r}{layout})"
