"""Takes files from the visitor, and asks about whatever is ambiguous in them."""

import re
from binascii import a2b_base64
from contextvars import copy_context
from dataclasses import asdict, fields
from functools import partial
from time import monotonic

import pandas as pd
import param
from panel.viewable import Viewer

from trajviz.errors import InputError
from trajviz.io import memory
from trajviz.io.choices import check_choices
from trajviz.io.files import read_files
from trajviz.io.formats import READABLE
from trajviz.io.limits import MOST_MEMBERS
from trajviz.io.reading import Ambiguous, Choices, Tracks, table_behind
from trajviz.model.track import plane_of
from trajviz.plots.canvas import canvas_for
from trajviz.plots.wire import Json
from trajviz.ui.kit.assets import script, styles
from trajviz.ui.kit.component import Component
from trajviz.ui.kit.forms import COUNT, conforms, keyed, listed, number
from trajviz.ui.state import Dataset, State
from trajviz.ui.upload.spool import Spool
from trajviz.ui.work.budgets import MEMORY
from trajviz.ui.work.job import Job, repeat, visitors_document
from trajviz.ui.work.memory import give_back_soon
from trajviz.ui.work.parcels import Parcel, has_route

_PREVIEW_ROWS, _CELL_CHARACTERS = 6, 60
_BY_SOCKET = 200_000  # Bytes.
_STALL_SECONDS = 60
_FIELDS = {
    **{"lon": "Longitude", "lat": "Latitude", "x": "x", "y": "y", "crs": "CRS", "time": "Time"},
    **{"track_id": "Track id", "day_first": "Date order", "encoding": "Text encoding"},
    **{"max_speed": "Top speed in “Columns and options…”", "drop": "the command's --drop"},
}


def _is_stated(file: object) -> bool:
    return type(file) is list and len(file) == 2 and all(map(conforms, file, (str, COUNT)))


class DropZone(Component):
    """The button, the progress, the report and the dialog.

    Panel's FileDropper would hold a whole file in memory before its size could be checked, and
    decodes text by its own guess. This sends plain bytes, a chunk at a time.
    """

    reading = param.Number(None, doc="The share read so far, or None when nothing is being read.")
    report = param.List(doc="Sentences about the loaded data.")
    formats = param.String(f"{READABLE}; also gzipped or in a zip")
    can_reread = param.Boolean(False)
    owns_drops = param.Boolean(False, doc="Take files that are dropped anywhere on the page.")

    hears = (
        {"upload": COUNT, "files": listed(_is_stated, 1, 10 * MOST_MEMBERS)},
        {"upload": COUNT, "chunk?": str, "resume?": bool},
        {"choices": keyed(str, (str, bool, number, {None}), 20)},
        dict.fromkeys(("reread?", "unreadable?", "cancel?"), bool),
    )
    _esm = script("upload/view.js")
    _stylesheets = [styles("upload/view.css")]  # noqa: RUF012


class Upload(Viewer):
    """Files that cannot be read leave the loaded data as it was."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._document = visitors_document()
        self._number = 0  # The browser's count of uploads. A chunk of an earlier one is ignored.
        self._new: Spool | None = None
        self._loaded: Spool | None = None
        self._dataset: Dataset | None = None
        self._form: Json = {}  # The dialog for the loaded files.
        self._job: Job | None = None
        self._parcel: Parcel | None = None  # The way in for the new files.
        self._zone = DropZone(
            self._answer,
            owns_drops=self._document is not None,
            sizing_mode="stretch_width",
            margin=(8, 0, 0, 0),
        )
        self._show_report()
        state.param.watch(self._show_report, "dataset")
        if self._document:
            self._document.on_session_destroyed(lambda _: self._close())
            repeat(self._document, 100 * _STALL_SECONDS, self._give_up_if_stalled)

    def __panel__(self) -> DropZone:
        return self._zone

    def _answer(self, request: Json) -> None:
        match request:
            case {"upload": int(count), "files": [_, *_] as files}:
                self._begin(count, [(str(name), int(size)) for name, size in files])
            case {"upload": self._number, "chunk": str(chunk)} if self._new and not self._job:
                try:
                    data = a2b_base64(chunk)
                except ValueError:
                    self._fail("The upload was damaged on its way. Try again.")
                else:
                    self._receive(self._new, data)
            case {"upload": self._number, "resume": True} if self._new and not self._job:
                self._parcel = None
                place = {"upload": self._number, "received": self._new.received}
                self._zone.send(place | {"resumed": True})
            case {"choices": dict(chosen)} if (spool := self._new or self._loaded) and (
                spool.received == spool.size
            ):
                known = {field.name: chosen.get(field.name) for field in fields(Choices)}
                try:
                    self._read(spool, check_choices(**known))
                except InputError as error:
                    self._ask({"problem": str(error)})
            case {"reread": True} if self._loaded:
                self._cancel()
                self._zone.send({"form": self._form})
            case {"unreadable": True}:
                self._fail("The browser could not open that. If it is a folder, zip it first.")
            case {"cancel": True}:
                self._cancel()

    def _begin(self, number: int, stated: list[tuple[str, int]]) -> None:
        self._cancel()
        self._number = number
        try:
            self._new = Spool(stated)
        except InputError as error:
            self._fail(str(error))
            return
        except OSError as error:
            self._fail(f"Cannot store uploads on the server: {error.strerror}.")
            return
        if self._document and has_route() and self._new.size > _BY_SOCKET:
            take = partial(self._take, self._new, Job(self._document))
            self._parcel = Parcel(room=self._new.size, take=take)
            self._zone.send({"upload": number, "token": self._parcel.token})
        else:
            self._receive(self._new, b"")

    def _take(self, spool: Spool, page: Job, offset: int, chunk: bytes) -> bool:
        """Outside the page's own callbacks. If it fails, the socket's way will say why."""
        if offset != spool.received or offset == spool.size or spool is not self._new:
            return False
        try:
            spool.add(chunk)
        except OSError:
            return False
        if spool.received == spool.size:
            page.post(lambda: self._read(spool, None) if spool is self._new else None)
        return True

    def _receive(self, spool: Spool, chunk: bytes) -> None:
        try:
            spool.add(chunk)
        except OSError as error:
            self._fail(
                f"Cannot store {spool.title!r} on the server: {error.strerror}. "
                f"Try again later, or with a smaller file."
            )
            return
        self._zone.send({"upload": self._number, "received": spool.received})
        if spool.received == spool.size:
            self._read(spool, None)

    def _read(self, spool: Spool, chosen: Choices | None) -> None:
        """Read on a thread. `chosen` comes from the dialog, which stays open until it works."""
        self._stop_reading()
        job = self._job = Job(self._document)
        choices = chosen or Choices()
        self._zone.reading = shown = 0.0

        def progress(share: float) -> None:
            nonlocal shown
            job.check()
            if share >= shown + 0.02:
                shown = share
                job.post(partial(setattr, self._zone, "reading", min(share, 1.0)))

        def work() -> None:
            memory.BUDGET.set(job.ask)
            try:
                tracks = read_files(
                    spool.files, choices, lambda share: progress(0.85 * share), skip_bad=True
                )
                dataset = Dataset.from_tracks(spool.title, tracks)
                if self._document:
                    _hold(dataset)
                for done, track in enumerate(tracks):  # Every tab needs these.
                    canvas_for(track, plane_of(track, dataset.zeta))
                    progress(0.85 + 0.15 * done / len(tracks))
            except Ambiguous as error:
                form = _form(spool, error.found, error.preview, choices)
                job.post(partial(self._ask, form | {"problem": str(error), "needs": error.needs}))
            except InputError as error:
                in_dialog = partial(self._ask, {"problem": str(error)})
                job.post(in_dialog if chosen else partial(self._fail, str(error)))
            else:
                job.post(partial(self._load, spool, dataset, tracks, choices))

        def ended(fault: str) -> None:
            self._fail(f"trajviz itself failed on {spool.title!r}, and has logged why: {fault}")

        job.claim.is_reading = True
        job.start(
            partial(copy_context().run, work), ended
        )  # Each outcome above stops the job, so only a fault gets there.

    def _ask(self, form: Json) -> None:
        self._stop_reading()
        self._zone.send({"form": form | {"problem": _in_words(form["problem"])}})

    def _load(self, spool: Spool, dataset: Dataset, tracks: Tracks, choices: Choices) -> None:
        if self._loaded and self._loaded is not spool:
            self._loaded.discard()
        self._new, self._loaded, self._dataset = None, spool, dataset
        found, preview = table_behind(tracks) or (choices, None)
        self._form, self._parcel = _form(spool, found, preview, choices), None
        self._state.load(dataset)
        give_back_soon()
        self._stop_reading()
        self._zone.send({"ended": self._number})

    def _fail(self, problem: str) -> None:
        self._cancel()
        self._state.problem = _in_words(problem)
        self._zone.send({"ended": self._number})

    def _stop_reading(self) -> None:
        if self._job:
            self._job.stop()
        self._job = self._zone.reading = None

    def _cancel(self) -> None:
        self._stop_reading()
        if self._new:
            self._new.discard()
        self._new = self._parcel = None

    def _give_up_if_stalled(self) -> None:
        """It would hold its share of the disk for as long as the page stays open."""
        spool = self._new
        if (
            spool
            and spool.received < spool.size
            and monotonic() > spool.last_heard + _STALL_SECONDS
        ):
            self._fail(f"Nothing more of {spool.title!r} came for a minute. Try again.")

    def _close(self) -> None:
        for spool in filter(None, (self._new, self._loaded)):
            spool.discard()

    def _show_report(self, *_: object) -> None:
        dataset = self._state.dataset
        report = [_in_words(sentence) for sentence in dataset.report]
        self._zone.param.update(report=report, can_reread=dataset is self._dataset)


def _hold(dataset: Dataset) -> None:
    try:
        MEMORY.hold(dataset, dataset.tracks)
    except InputError as error:
        raise InputError(f"Cannot load {dataset.title!r}. {error}") from None


def _in_words(message: str) -> str:
    """The readers name arguments, which here are fields of the dialog."""
    return re.sub(r"`(\w+)`", lambda name: _FIELDS.get(name[1], name[0]), message)


def _form(spool: Spool, found: Choices, preview: pd.DataFrame | None, chosen: Choices) -> Json:
    """What the dialog shows. Without a preview, the files hold no table."""
    form: Json = {"title": spool.title, "found": asdict(found) | {"split_gap": chosen.split_gap}}
    if preview is not None:
        rows = preview.head(_PREVIEW_ROWS).astype(object).fillna("").itertuples(index=False)
        form["columns"] = [str(name) for name in preview.columns]
        form["rows"] = [[str(cell)[:_CELL_CHARACTERS] for cell in row] for row in rows]
    return form
