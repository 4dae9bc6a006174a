"""What the commands say, unasked, of what a run changed. With nothing to tell, they say nothing."""

import argparse
from collections import Counter
from collections.abc import Mapping, Sequence

from trajviz.algorithms.base import Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.cli.terminal import say
from trajviz.explain.changes import climb_words, has_moved, length_words, stop_words
from trajviz.explain.wording import excess
from trajviz.io.dropping import removed_by
from trajviz.io.reading import Tracks, files_behind
from trajviz.measure.metrics import ROUNDING
from trajviz.measure.shape_only import cost_of_assumptions, is_worth_naming
from trajviz.model.degrees import DEGREES_AS_METRES, looks_like_degrees
from trajviz.model.result import Simplified
from trajviz.model.track import Track
from trajviz.plural import size_of


def if_degrees(tracks: Sequence[Track], zeta: float) -> list[str]:
    """The command's form of the library's warning, if it applies."""
    words = f"{DEGREES_AS_METRES.format(zeta)} If they are degrees, give --crs EPSG:4326."
    return [words] if looks_like_degrees(tracks, zeta) else []


def say_excursion(
    changes: Mapping[str, float], algorithm: Algorithm, asked: Settings, is_planar: bool
) -> None:
    """How far the output leaves the track, if by more than ζ."""
    far, zeta = changes["max_excursion"], changes["zeta"]
    if far > zeta * (1 + ROUNDING):
        length = f"{far:.4g}" if is_planar else excess(far, zeta)
        is_loose = algorithm.patches and asked._replace(zeta=zeta).patch_limit > zeta
        patches = f"--max-patch {zeta:.10g} limits patch points, and " if is_loose else ""
        cure = f"{patches}--algorithm dp stays within zeta"
        say(f"{algorithm.label} goes {length} off the track; {cure}.")


def what_moved(
    changes: Mapping[str, float], args: argparse.Namespace, always: str = ""
) -> dict[str, str]:
    """Which of "length", "climb" and "stops" moved, in words with the flag that would hold each."""
    cures = {
        "length": "",
        "climb": ""
        if args.promises.tolerances or args.shape_only
        else " --within elevation=2 bounds heights.",
        "stops": ""
        if args.promises.is_timed or args.shape_only
        else " --distance time keeps stops.",
    }
    words = {"length": length_words, "climb": climb_words, "stops": stop_words}
    removed = removed_by(args.drop)
    is_dropped = {"length": False, "climb": removed.heights, "stops": removed.times}
    moved = [name for name in words if name == always or has_moved(changes, name)]
    return {name: words[name](changes) + cures[name] for name in moved if not is_dropped[name]}


def sizes_of(
    tracks: Tracks, results: Sequence[Simplified], data: bytes, args: argparse.Namespace
) -> Counter[str]:
    """Points and bytes, before and after. Those of several files can be added up."""
    files = files_behind(tracks)
    assert files is not None
    points, kept = sum(map(len, tracks)), sum(map(len, results))
    sizes = Counter(points=points, kept=kept, bytes_before=files.size, bytes_after=len(data))
    if args.max_points is None:  # Otherwise it is the budget that decides how much is saved.
        sizes.update(cost_of_assumptions(results))
    return sizes


def if_little_saved(sizes: Counter[str], *, is_one_run: bool = False) -> list[str]:
    """A sentence, if that is because the default protects times or heights.

    Of several runs, those that saved much were not done again, so the shape might take fewer still.
    """
    if not is_worth_naming(sizes, sizes["kept"], sizes["points"]):
        return []
    what = " and ".join(name for name in ("times", "heights") if sizes[name])
    fewer = sizes["kept"] - sizes["spared"]
    most = "" if is_one_run else "at most "
    return [
        f"Little was saved, because {what} are kept true too. For just the line on the map, "
        f"--shape-only keeps {most}{fewer:,} points ({fewer / sizes['points']:.1%})."
    ]


def bytes_of(sizes: Counter[str]) -> dict[str, int]:
    """Those for `--json`."""
    return {key: sizes[key] for key in ("bytes_before", "bytes_after")}


def outcome(sizes: Counter[str], algorithm: Algorithm, bound: str) -> str:
    """The summary's end. With no `bound`, nothing had to go."""
    before, after = sizes["bytes_before"], sizes["bytes_after"]
    how = f"by {algorithm.label} with {bound}" if bound else "since all fit the budget"
    return (
        f"to {sizes['kept']:,} ({sizes['kept'] / sizes['points']:.1%}) {how}. "
        f"{size_of(before)} to {size_of(after)} ({after / before:.1%})."
    )
