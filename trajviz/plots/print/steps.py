"""A step, or a figure of Learn, with its words; and a run as an animation."""

import io
import math
import re
import textwrap
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from trajviz.explain.learn.chapter import ZETA, Bar, Chapter, Values
from trajviz.explain.scene import Frame, Label
from trajviz.plots.canvas import MERCATOR_RADIUS
from trajviz.plots.frame_pages import FramePages
from trajviz.plots.palette import COLOURS
from trajviz.plots.print.painting import Map, flattened
from trajviz.plots.print.paper import new_figure, on_paper
from trajviz.plots.step_styles import LABELS, SHAPES

_PAGE, _SIZE, _CORNER = 720 + 560j, 692 + 380j, 14 + 66j  # Points: the page, and the map on it.
_MARGIN = 50
_ZETA_POINTS, _LEAST_ZETA_POINTS = 70, 24  # How large ζ is drawn, and how small it may get.
_MOST_MARKS, _SMALL_TRACK = 1200, 30
_FRAME_MS = 900


def _page(title: str, sentence: str, footer: str) -> Any:
    figure, top = new_figure(_PAGE.real / 72, _PAGE.imag / 72), _PAGE.imag

    def write(y: float, words: str, **look: Any) -> None:
        figure.text(_CORNER.real / _PAGE.real, y / top, words, va="top", **look)

    write(top - 12, title, size=16, weight="bold")
    lines = textwrap.wrap(
        re.sub(r"(\d) (k?m)\b", "\\1\u00a0\\2", sentence), 100 if len(sentence) < 380 else 125
    )
    write(top - 38, "\n".join(lines), size=12.5 if len(sentence) < 380 else 10, linespacing=1.35)
    write(17, textwrap.shorten(footer, 165, placeholder="…"), size=8, color=COLOURS["muted"])
    return figure


def _fit(places: np.ndarray, closest: float) -> tuple[complex, float]:
    """The middle and the scale that show some places."""
    low, high = (complex(pick(places.real), pick(places.imag)) for pick in (np.min, np.max))
    size, room = high - low, _SIZE - 2 * _MARGIN * (1 + 1j)
    return (low + high) / 2, max(size.real / room.real, size.imag / room.imag, closest)


def _complex(xy: np.ndarray) -> np.ndarray:
    return xy[:, 0] + 1j * xy[:, 1]


def step_figure(
    pages: FramePages,
    step: int,
    *,
    title: str = "",
    credit: str = "",
    camera: str = "",
    hidden: Container[str] = (),
    asks: bool = False,
) -> Any:
    """`camera` and the `hidden` layers are as in a link. If it `asks`, the step is a question."""
    story, canvas = pages.story, pages.canvas
    frame = (story.questions(step, step + 1)[0] if asks else None) or story.frames(step, step + 1)[
        0
    ]

    def placed(points: Any) -> np.ndarray:
        xy = np.array(points, complex).view(np.float64).reshape(-1, 2)
        return _complex(canvas.place(xy, np.full(len(xy), frame.point)))

    def ground(y: float) -> float:
        return 1 / math.cosh(y / MERCATOR_RADIUS) if canvas.is_mercator else 1.0

    track, zeta = _complex(canvas.points), story.zeta / ground(canvas.points[frame.point, 1])
    middle, scale = _view(frame, track, zeta, camera, placed)
    about = [
        title,
        f"Step {step:,} of {len(pages) - 1:,}",
        *pages.settings(),
        credit and f"Data: {credit}",
    ]
    figure = _page(frame.title, frame.sentence, " · ".join(filter(None, about)))
    map = Map(figure, _CORNER, _SIZE, middle, scale)

    def is_shown(style: Mapping[str, Any]) -> bool:
        layer = style["layer"]
        return not (layer and layer in hidden) and (layer != "zones" or zeta / scale >= 5)

    seen = np.flatnonzero(map.holds(map.on_page(track), 20))
    shrink = min(max(math.sqrt(200 / max(len(seen), 1)), 0.45), 1.0)
    behind = _backdrop(pages, frame, track, seen if len(seen) <= _MOST_MARKS else seen[:0])
    map.paint(((role, at) for role, at in behind if is_shown(SHAPES[role])), shrink)
    shapes = [shape for shape in frame.shapes if is_shown(SHAPES[shape.role])]
    paths = (flattened(s) if s.curved else pages.in_parts(s.role, s.points) for s in shapes)
    map.paint((shape.role, placed(path)) for shape, path in zip(shapes, paths, strict=True))
    map.scale_bar(ground(middle.imag))
    labels = [one for one in frame.labels if is_shown(LABELS[one.role])]
    labels = [
        one._replace(at=placed([one.at])[0], seen_from=placed([one.seen_from])[0]) for one in labels
    ]
    map.label([*labels, Label("anchor", "start", track[0], -1 - 1j)])
    lost = ["lost"] if (pages.roles() == "lost").any() else []
    map.legend([layer for layer in (*story.layers(), *lost) if layer not in hidden])
    return figure


def _view(
    frame: Frame, track: np.ndarray, zeta: float, camera: str, placed: Any
) -> tuple[complex, float]:
    with suppress(ValueError):
        x, y, scale = map(float, camera.split(","))
        if 1e-12 < scale < 1e15 and abs(x) + abs(y) < 1e15:
            return complex(x, y), 1.2 * scale  # The page is a little smaller than a screen.
    closest = zeta / _ZETA_POINTS
    whole = _fit(track, closest / 2)
    is_small = len(track) <= _SMALL_TRACK and whole[1] <= 3 * closest and not camera
    if is_small or camera == "whole" or frame.verdict == "end":
        return whole
    wider = _fit(
        placed([*frame.needed, *(frame.segment if camera == "segment" else frame.wanted)]), closest
    )
    is_clear = camera == "segment" or wider[1] <= zeta / _LEAST_ZETA_POINTS
    return wider if is_clear else _fit(placed(frame.needed), closest)


def _backdrop(
    pages: FramePages, frame: Frame, track: np.ndarray, marked: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    """The input, and the output so far."""
    result, (first, last) = pages.story.result, frame.span or (len(track), len(track))
    line, rows = pages.canvas.output_line(result)
    output, rows, is_made = (
        _complex(line),
        rows[: frame.emitted],
        result.indices[: frame.emitted] < 0,
    )
    yield from (("track", track), ("stretch", track[first : last + 1]), ("origin", track[:1]))
    if len(rows):
        yield "output", output[: rows[-1] + 1]
    if len(marked) or len(rows) < _MOST_MARKS:
        yield from (("vertex", output[rows[~is_made]]), ("made-vertex", output[rows[is_made]]))
    settled, roles = result.vertices["last_point"][frame.emitted - 1], pages.roles()[marked]
    is_lost = (roles == "lost") & (marked <= settled)
    roles = np.where(is_lost, "lost", pages.roles(lost=False)[marked])
    roles = np.where(
        is_lost | (marked <= first), roles, np.where(marked > last, "waiting", "examined")
    )
    roles = np.where(marked >= (frame.point if frame.read is None else frame.read), "unread", roles)
    yield from ((str(role), track[marked[roles == role]]) for role in np.unique(roles))


def sketch_figure(chapter: Chapter, values: Values, moved: Mapping[int, complex]) -> Any:
    """A figure of Learn, as the reader has left it."""
    sketch = chapter.sketch(values, moved)
    figure = _page(chapter.title, sketch.sentence, sketch.title)
    box = np.array(sketch.box or chapter.example(chapter.values(values)).box)
    size = box[1] - box[0]
    map = Map(
        figure,
        _CORNER,
        _SIZE,
        box.mean(),
        max(size.real / _SIZE.real, size.imag / _SIZE.imag) * 1.05,
    )
    for shape in sketch.shapes if sketch.band else ():
        at, width = map.on_page(np.array(shape.points)), 2 * sketch.band / map.scale
        map.ax.plot(
            at.real, at.imag, lw=width, color=COLOURS["corridor"], alpha=0.3, solid_capstyle="round"
        )
    map.paint((shape.role, flattened(shape)) for shape in (*chapter.backdrop, *sketch.shapes))
    map.scale_bar(1.0)
    map.label(sketch.labels)
    if sketch.bar:
        _draw_bar(figure, sketch.bar)
    return figure


def _draw_bar(figure: Any, bar: Bar) -> None:
    ax, spent = (
        figure.add_axes((0.02, 0.068, 0.9, 0.035), xlim=(0, ZETA), xticks=[], yticks=[]),
        0.0,
    )
    for role, metres in bar.pieces:
        ax.axvspan(
            spent, spent := spent + metres, facecolor=SHAPES[role]["colour"], edgecolor="white"
        )
    ax.axvline(ZETA / 2, color=COLOURS["ink"], linestyle="--", linewidth=1)
    ax.set_xlabel(", ".join(words for _, words in bar.key), loc="left", size=10, labelpad=2)
    ax.text(1.01, 0.5, f"ζ = {ZETA:g} m", transform=ax.transAxes, va="center", size=10)


def animation(pages: FramePages, steps: Sequence[int], title: str = "") -> bytes:
    """A GIF of some steps, which rests on the last and then starts again."""
    from PIL import Image

    def picture(step: int) -> Any:
        figure = step_figure(pages, step, title=title)
        figure.set_dpi(90)
        figure.canvas.draw()
        colours = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")
        return colours.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)

    with on_paper():
        first, *others = map(picture, steps)
    times = [*[_FRAME_MS] * len(others), 3 * _FRAME_MS]
    first.save(
        stream := io.BytesIO(), "GIF", save_all=True, append_images=others, duration=times, loop=0
    )
    return stream.getvalue()
