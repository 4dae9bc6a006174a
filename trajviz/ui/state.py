"""Everything one visitor has chosen. Views watch it; none talks to another."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeVar

import numpy as np
import param

from trajviz.engine.options import DEFAULTS, OPTIONS
from trajviz.explain.frames import STEPPABLE
from trajviz.explain.learn.book import CHAPTERS
from trajviz.explain.wording import metres
from trajviz.io.reading import Files, Tracks, files_behind
from trajviz.model.track import Track, plane_of
from trajviz.plural import count
from trajviz.samples import DATA, SAMPLES, load_sample

OPENING_SAMPLE = "mtb_obiszow"
ZETA_LIMITS = (1e-9, 1e9)
TABS = {
    "learn": "Learn",
    "step": "Step through",
    "compare": "Compare",
    "export": "Export",
    "experiments": "Experiments",
}

_MEASURED = 20_000  # Of a longer track, about so many points tell its size.

W = TypeVar("W", bound=param.Parameterized)

# The options that have a control and a key in the address. Each is a parameter of the state.
CONTROLLED = {option.name: option for option in OPTIONS if option.link}
_Options: Any = param.parameterized_class(
    "Options",
    {name: param.Parameter(o.opening or DEFAULTS[name]) for name, o in CONTROLLED.items()},
)

# The parameters that decide what a run gives, besides the algorithm.
RUN_PARAMETERS = ("dataset", "track_index", "zeta", *CONTROLLED)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Tracks that were loaded together. `title` and the tracks' names may be a user's text."""

    title: str
    tracks: list[Track]
    zeta: float
    hint: str = ""
    credit: str = ""
    sample: str | None = None
    origin: Literal["sample", "upload", "server", "drawing"] = "sample"
    report: tuple[str, ...] = ()  # What was read, and what was left out or assumed.
    files: Files | None = None  # That they were read from.

    @classmethod
    @cache
    def from_sample(cls, name: str) -> "Dataset":
        """One of the samples. Nothing changes a data set, so all visitors share it."""
        tracks, about = load_sample(name), SAMPLES[name]
        files = Files((f"data/{name}.csv",), "csv", (DATA / f"{name}.csv").stat().st_size)
        return cls(about.title, tracks, about.zeta, about.hint, about.credit, name, files=files)

    @classmethod
    def from_tracks(cls, title: str, tracks: list[Track]) -> "Dataset":
        """A user's own tracks, at a ζ that suits their size: 10 m unless that is absurd."""
        size = extent(max(tracks, key=len))
        zeta = _one_digit(min(max(10.0, size / 5000), size / 20))
        whole = sum(not track.segment for track in tracks)
        parts = f" ({count(len(tracks), 'segment')})" if whole < len(tracks) else ""
        read = f"Read {count(sum(map(len, tracks)), 'point')} in {count(whole, 'track')}{parts}."
        report = (f"{read} ζ starts at {metres(zeta, zeta)}.", *getattr(tracks, "report", ()))
        files = files_behind(tracks) if isinstance(tracks, Tracks) else None
        return cls(title, list(tracks), zeta, origin="upload", report=report, files=files)

    @property
    def stem(self) -> str:
        """How the name of a file made from these tracks begins."""
        return self.sample or re.sub(r"\W+", "_", self.title.split(".")[0])[:60] or "tracks"

    def names(self) -> list[str]:
        """What to call each track, with the segments of one told apart."""
        carried_on = [bool(track.segment) for track in self.tracks[1:]] + [False]
        return [
            (track.name or "Unnamed")
            + (f", segment {track.segment + 1}" * bool(track.segment or more))
            for track, more in zip(self.tracks, carried_on, strict=True)
        ]


def extent(track: Track) -> float:
    """The diagonal of a track's bounding box in metres, or 200 for a track that never moves."""
    if len(track) > _MEASURED:
        ends = [pick(axis) for axis in (track.x, track.y) for pick in (np.argmin, np.argmax)]
        some = np.union1d(np.arange(0, len(track), len(track) // _MEASURED), ends)
        track = (Track.planar if track.is_planar else Track)(track.x[some], track.y[some])
    xy = plane_of(track, math.inf).xy
    return float(np.hypot(np.ptp(xy[:, 0]), np.ptp(xy[:, 1]))) or 200.0


def _one_digit(value: float) -> float:
    return float(np.clip(float(f"{value:.0e}"), *ZETA_LIMITS))


class State(_Options):
    """The data, the options and the open tab."""

    dataset: Dataset = param.ClassSelector(class_=Dataset)  # type: ignore[assignment]
    track_index = param.Integer(0, bounds=(0, None))
    algorithm: Any = param.Selector(default="operb-a", objects=STEPPABLE)
    zeta = param.Number(10.0, bounds=ZETA_LIMITS)
    basemap = param.Boolean(True)
    step = param.Integer(None, bounds=(0, None), doc="None lets the step view choose.")
    point = param.Integer(None, doc="In place of a step: the input point to go to.")
    predict = param.Boolean(False, doc="Ask for each verdict before showing it.")
    tab = param.String("step")
    chapter = param.Integer(1, bounds=(1, CHAPTERS), doc="Of Learn.")
    on_budget = param.List([], doc="The tabs in which a budget of points sets ζ.")
    activity = param.String("", doc="Plain text: long work that is under way.")
    waiting = param.Integer(0, doc="How many of this visitor's jobs wait for the server.")
    problem = param.String("", doc="Plain text: why the last input was not used.")

    def __init__(self, dataset: Dataset | None = None, **params: Any) -> None:
        dataset = dataset or Dataset.from_sample(OPENING_SAMPLE)
        super().__init__(**{"dataset": dataset, "zeta": dataset.zeta, **params})

    def load(self, dataset: Dataset) -> None:
        """Switch to other data, at its own ζ."""
        self.param.update(dataset=dataset, track_index=0, zeta=dataset.zeta, step=None, problem="")

    @property
    def track(self) -> Track:
        """The chosen track."""
        return self.dataset.tracks[self.track_index]

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `simplify` and `trace`, but for the algorithm."""
        return {name: getattr(self, name) for name in ("zeta", *CONTROLLED)}

    def note_budget(self, tab: str, is_in_force: bool) -> None:
        """Say whether a budget overrides ζ in a tab."""
        self.on_budget = sorted({*self.on_budget} - {tab} | ({tab} if is_in_force else set()))

    def zeta_range(self) -> tuple[float, float]:
        """The tolerances worth trying on this track."""
        usual = self.dataset.zeta
        most = min(max(extent(self.track) / 4, usual * 5), usual * 100)
        return _one_digit(usual / 20), _one_digit(most)


def _same(value: Any) -> Any:
    return value


def tie(
    state: State,
    name: str,
    widget: W,
    its_name: str = "value",
    *,
    show: Callable[[Any], Any] = _same,
    take: Callable[[Any], Any] = _same,
) -> W:
    """Keep a parameter of the state and one of a widget equal, by way of `show` and `take`."""

    def to_widget(*_: object) -> None:
        setattr(widget, its_name, show(getattr(state, name)))

    def to_state(*_: object) -> None:
        if (value := getattr(widget, its_name)) != show(getattr(state, name)):
            setattr(state, name, take(value))

    to_widget()
    state.param.watch(to_widget, name)
    widget.param.watch(to_state, its_name)
    return widget
