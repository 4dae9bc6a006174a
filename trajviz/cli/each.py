"""`trajviz simplify --each`: one output for each input, by a process for each core."""

import argparse
import os
import signal
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import nullcontext, suppress
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.api.write import save
from trajviz.cli import folders, inputs, settings
from trajviz.cli.folders import Input
from trajviz.cli.shrinking import shrink
from trajviz.cli.terminal import progress, say, send_json
from trajviz.errors import InputError
from trajviz.io.formats import TEXT, WRITERS
from trajviz.io.reading import Tracks, files_behind
from trajviz.io.writing import format_of
from trajviz.measure.excursions import excursions
from trajviz.measure.table import changes_of
from trajviz.model.threads import cores
from trajviz.plural import count

_FEW = 20  # Files. So many are done before other processes could have started.
_MOST_NOTES = 1000  # That are remembered, so as to say each only once.


class _Done(NamedTuple):
    path: str
    problem: str = ""
    points: int = 0
    kept: int = 0
    notes: tuple[str, ...] = ()
    off_track: float = 0.0  # The furthest made point, if it is over ζ.
    figures: dict[str, Any] | None = None


def run(args: argparse.Namespace) -> None:
    """Only a few files are under way at a time, so memory does not grow with their number."""
    if "-" in (args.output, *args.files) or not args.output:
        raise InputError("--each takes files and folders, and -o a folder; not standard streams.")
    output = Path(os.path.expanduser(args.output))
    inputs.choices_of(args)
    folders.check_apart(args.files, output)
    if not (total := sum(1 for _ in folders.inputs_under(args.files, output))):
        raise InputError("There are no files to simplify.")
    sums, notes, furthest = Counter[str](), Counter[str](), 0.0
    with progress("Simplifying") as show:
        for number, done in enumerate(_all_done(args, output, total), 1):
            sums.update(points=done.points, kept=done.kept, skipped=bool(done.problem))
            furthest = max(furthest, done.off_track)
            if done.problem:
                say(f"Skipped {done.path}: {done.problem}")
            for note in done.notes:
                if note not in notes:
                    say(f"{done.path}: {note}")
                notes[note] += 1
                if len(notes) > _MOST_NOTES and notes[note] == 1:
                    del notes[note]
            if done.figures:
                send_json(done.figures, on_one_line=True)
            show(number / total)
    _sum_up(args, total - sums["skipped"], sums, notes, furthest)
    if sums["skipped"]:
        raise InputError(f"Skipped {sums['skipped']:,} of {count(total, 'file')}.")


def _sum_up(
    args: argparse.Namespace, files: int, sums: Counter[str], notes: Counter[str], furthest: float
) -> None:
    for note, times in notes.items():
        if times > 1:
            say(f"And for {count(times - 1, 'more file')}: {note}")
    if files:
        bound = f"zeta {args.zeta or settings.DEFAULT_ZETA:.10g}"
        say(
            f"{count(files, 'file')}, {count(sums['points'], 'point')}, to {sums['kept']:,} "
            f"({sums['kept'] / sums['points']:.1%}) by {ALGORITHMS[args.algorithm].label} with "
            f"{f'at most {args.max_points} in each' if args.max_points else bound}."
        )
    if furthest:
        say(f"A made point is up to {furthest:,.1f} m off its track; --algorithm dp makes none.")


def _all_done(args: argparse.Namespace, output: Path, total: int) -> Iterator[_Done]:
    """In the inputs' order."""
    files, workers = folders.inputs_under(args.files, output), cores()
    is_little = total <= _FEW and sum(map(_size_of, folders.inputs_under(args.files, output))) < 2e7
    if workers == 1 or total == 1 or is_little:
        yield from (_one(file, output, args) for file in files)
        return
    waiting: deque[tuple[Input, Future[_Done]]] = deque()
    pool = _pool(workers)
    try:
        while True:
            while len(waiting) < 4 * workers and (file := next(files, None)):
                waiting.append((file, _submit(pool, file, output, args)))
            if not waiting:
                return
            if not isinstance(waiting[0][1].exception(), BrokenProcessPool):
                yield waiting.popleft()[1].result()
                continue
            # The system ended a process, most likely for its memory. Find the file, by itself.
            pool.shutdown()
            pool, file = _pool(workers), waiting.popleft()[0]
            if isinstance(
                (alone := _submit(pool, file, output, args)).exception(), BrokenProcessPool
            ):
                pool = _pool(workers)
                yield _Done(str(file.path), "Its process was ended. Is there enough memory?")
            else:
                yield alone.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _size_of(file: Input) -> int:
    return 0 if file.problem else os.path.getsize(file.path)


def _pool(workers: int) -> ProcessPoolExecutor:
    """Not forked, since libraries have threads by now. An interrupt is for this process alone."""
    deaf = (signal.SIGINT, signal.SIG_IGN)
    return ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, deaf)


def _submit(pool: ProcessPoolExecutor, *work: Any) -> Future[_Done]:
    try:
        return pool.submit(_one, *work)
    except BrokenProcessPool as error:
        failed: Future[_Done] = Future()
        failed.set_exception(error)
        return failed


def _one(file: Input, output: Path, args: argparse.Namespace) -> _Done:
    try:
        return _Done(str(file.path), file.problem) if file.problem else _write(file, output, args)
    except InputError as error:
        problem = str(error).removeprefix(f"Cannot read {str(file.path)!r}. ")
    except MemoryError:
        problem = "Out of memory."
    except OSError as error:
        problem = f"{error.strerror}: {error.filename!r}."
    except Exception as error:  # One file must not cost the thousands after it.
        problem = f"trajviz itself failed on it: {error!r}."
    return _Done(str(file.path), problem)


def _write(file: Input, output: Path, args: argparse.Namespace) -> _Done:
    tracks = inputs.read([(str(file.path), file.path)], args)
    format, name = _format_and_name(file, tracks, args)
    target = output / file.place.with_name(name)
    if target.exists() and target.samefile(file.path):
        raise InputError(f"Its output {str(target)!r} is a link to it.")
    zeta, (data, notes, results) = shrink(tracks, format, args, lambda _: nullcontext(_ignore))
    target.parent.mkdir(parents=True, exist_ok=True)
    save(target, data)
    paths = {"input": str(file.path), "output": str(target), "algorithm": args.algorithm}
    return _Done(
        str(file.path),
        points=sum(map(len, tracks)),
        kept=sum(map(len, results)),
        notes=(*inputs.report_of(tracks, will_write=True), *notes),
        off_track=max(float(excursions(one, over=zeta)[1].max(initial=0)) for one in results),
        figures=paths | changes_of(results) if args.json else None,
    )


def _ignore(_share: float) -> None:
    pass


def _format_and_name(file: Input, tracks: Tracks, args: argparse.Namespace) -> tuple[str, str]:
    """Its own if that is written. Otherwise GPX, or CSV for other tables and for planar tracks."""
    name, read = file.path.name, files_behind(tracks)
    assert read is not None
    named = ""
    with suppress(InputError):
        named = format_of(name, keep_layout=args.keep_layout)
    if args.format:
        format = args.format.lower()
    elif read.format in WRITERS and (named or not name.lower().endswith((".plt", ".plt.gz"))):
        format = "kmz" if (read.format, named) == ("kml", "kmz") else read.format
    else:
        format = TEXT if read.format in ("xlsx", "json") or tracks[0].is_planar else "gpx"
    if format != named:
        if file.has_namesake and file.is_stem:
            raise InputError("Its output could take the name of another's. Rename it.")
        stem = name if file.has_namesake else folders.stem_of(name)
        name = stem + WRITERS[format].endings[0] + ".gz" * name.lower().endswith(".gz")
    return format, name
