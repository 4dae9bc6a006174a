"""What the tab hands out: one file in any format, or a zip with one for each that was loaded."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePosixPath

from trajviz.api.budget import Budget
from trajviz.api.content import Content, content_of
from trajviz.api.write import packed_for
from trajviz.engine.budget import points_allowed
from trajviz.errors import InputError
from trajviz.io.disk.naming import named_as, own_format, renamed, stem_of
from trajviz.io.formats import WRITERS, Format
from trajviz.io.writing import has_own_layout
from trajviz.measure.summary import RunSummary
from trajviz.model.result import Simplified
from trajviz.ui.dataset import Dataset
from trajviz.ui.export.one_file import file_of
from trajviz.ui.wishes import ZIP, Wishes


def formats_for(dataset: Dataset) -> list[Format]:
    """Those that can hold the tracks, with the input's own first."""
    is_planar = all(track.is_planar for track in dataset.tracks)
    able, own = [one for one in WRITERS.values() if one.takes_planar or not is_planar], ""
    if files := dataset.files:
        own = own_format(files.names[0], files.format, is_planar=is_planar, keep_layout=True)
    return sorted(able, key=lambda format: format.name != own) + (
        [ZIP] if len(dataset.parts) > 1 else []
    )


def chosen_format(dataset: Dataset, name: str) -> Format:
    """The one of this name, or if that is not on offer, the first."""
    offered = formats_for(dataset)
    return next((format for format in offered if format.name == name), offered[0])


def file_name(dataset: Dataset, format: Format) -> str:
    """What the download is called."""
    return f"{dataset.stem}-small{format.endings[0]}"


def has_layout(dataset: Dataset, format: Format) -> bool:
    """Whether some table could keep its own."""
    if format is ZIP:
        return any(has_own_layout(dataset.tracks[rows], own) for _, own, rows in _members(dataset))
    on_ground = [track for track in dataset.tracks if not track.is_planar]
    return has_own_layout(on_ground or dataset.tracks, format.name)


def content_for(
    dataset: Dataset, results: list[Simplified], format: Format, wishes: Wishes
) -> Content:
    """The download, with what there is to say of it."""
    if format is ZIP:
        return _zipped(dataset, results, wishes)
    budget = wishes.budget if wishes.limited else None
    return file_of(results, format.name, budget, keep_layout=wishes.layout)


def varies_by_format(dataset: Dataset, wishes: Wishes) -> bool:
    """Whether a file may hold other points than the run: to meet a budget, or of fewer tracks."""
    return wishes.limited or len({track.is_planar for track in dataset.tracks}) > 1


def as_written(dataset: Dataset, run: RunSummary, format: Format, wishes: Wishes) -> RunSummary:
    """What the file of this format holds of a run."""
    if not varies_by_format(dataset, wishes):
        return run
    try:
        results = content_for(dataset, run.results, format, wishes).results
    except InputError:  # The format's own note says why.
        return run
    zeta = results[0].settings.zeta
    is_same = zeta == run.zeta and [*map(len, results)] == [*map(len, run.results)]
    return run if is_same else RunSummary(run.algorithm, zeta, results)


def _members(dataset: Dataset, keep_layout: bool = True) -> Iterator[tuple[str, str, slice]]:
    """Each one's name and format, as `--each` would have them, and its tracks."""
    members, paths = Counter(part.given for part, _ in dataset.parts), []
    for part, _ in dataset.parts:
        name = part.given
        if members[name] > 1:  # An archive becomes a folder, unless it is all that there is.
            folder = stem_of(name) if len(members) > 1 else ""
            name = folder + part.name.removeprefix(name).removesuffix("/doc.kml")
        steps = [step for step in re.split(r"[/\\:]", name) if step.strip(".")]
        paths.append(PurePosixPath(*steps or ["_"]))
    stems, taken = Counter((p.parent, stem_of(p.name).lower()) for p in paths), set[str]()
    for path, (part, rows) in zip(paths, dataset.parts, strict=True):
        how = {"is_planar": dataset.tracks[rows.start].is_planar, "keep_layout": keep_layout}
        format = own_format(path.name, part.format, **how)
        if format != named_as(path.name, keep_layout=keep_layout):
            has_namesake = stems[path.parent, stem_of(path.name).lower()] > 1
            path = path.with_name(renamed(path.name, format, has_namesake=has_namesake))
        while str(path).lower() in taken:
            path = path.with_name(f"_{path.name}")
        taken.add(str(path).lower())
        yield str(path), format, rows


def _zipped(dataset: Dataset, results: list[Simplified], wishes: Wishes) -> Content:
    stream, said_of, positions = io.BytesIO(), dict[str, list[str]](), 0
    with zipfile.ZipFile(stream, "w") as archive:
        for name, format, rows in _members(dataset, wishes.layout):
            own, tracks = results[rows], dataset.tracks[rows]
            keep_layout = wishes.layout and has_own_layout(tracks, format)
            content = content_of([one.as_track() for one in own], format, keep_layout=keep_layout)
            (member := zipfile.ZipInfo(name)).external_attr = 0o644 << 16
            archive.writestr(
                member, packed_for(PurePosixPath(name), content.data), zipfile.ZIP_DEFLATED
            )
            for note in content.notes:
                said_of.setdefault(note, []).append(name)
            positions += Budget("100%", tracks, format).size(content.results)
    notes = [f"{', '.join(names)}: {note}" for note, names in said_of.items()]
    if wishes.limited and positions > points_allowed(wishes.budget, sum(map(len, dataset.tracks))):
        notes.insert(
            0,
            f"The zip is over the budget: with waypoints, routes and what the formats need, its "
            f"files hold {positions:,} positions. One file of all the tracks can keep to it.",
        )
    return Content(stream.getvalue(), notes, results)
