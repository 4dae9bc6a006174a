"""Paints shapes and labels on a map, by the table of styles that the browser uses.

A page is measured in points, and a point stands for one of the browser's pixels.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from trajviz.explain.scene import Label, Shape
from trajviz.plots.palette import COLOURS, SURFACES
from trajviz.plots.print.paper import marker_of
from trajviz.plots.step_styles import LABELS, LEGEND, SHAPES, Style

_RANKS = {role: rank for rank, role in enumerate(SHAPES)}
_GAPS = (9, 20, 36, 56)  # From a label to what it names.
_TURNS = (0, 0.6, -0.6, 1.2, -1.2, 1.9, -1.9, 2.5, -2.5, math.pi)  # From its best side.

Box = tuple[complex, complex]  # Its middle, and half its size.


def flattened(shape: Shape) -> np.ndarray:
    """A shape's points, with many along each arc."""
    points = np.array(shape.points, complex)
    if not shape.curved:
        return points
    parts = [points[:1]]
    for a, middle, b in zip(points[:-2:2], points[1::2], points[2::2], strict=True):
        share = np.linspace(0, 1, 33)[1:]
        half = cmath.phase((b - middle) / (middle - a)) if a != middle else 0.0
        along = np.expm1(2j * half * share) / np.expm1(2j * half) if abs(half) > 1e-6 else share
        parts.append(a + (b - a) * along)
    return np.concatenate(parts)


def _line_look(style: Style) -> dict[str, Any]:
    dashes = [] if style["dash"] == "solid" else style["dash"].split()
    pattern = (0, [float(length) / style["width"] for length in dashes]) if dashes else "-"
    return {"color": style["colour"], "lw": style["width"], "alpha": style["alpha"], "ls": pattern}


def _mark_look(style: Style, shrink: float = 1.0) -> dict[str, Any]:
    size = style["size"] * shrink * (0.75 if style["marker"].startswith("diamond") else 1)
    colours = {"mfc": style["fill"], "mec": style["edge"], "mew": 1.5 * shrink}
    return {"marker": marker_of(style["marker"]), "ms": size, "ls": "", **colours}


def _area_look(style: Style) -> dict[str, Any]:
    return {
        "fc": (style["colour"], style["alpha"]),
        "ec": (style["colour"], style["edge"]),
        "lw": 1,
    }


class Map:
    """A part of a figure: `size` points wide and high, with `scale` units of the map to a point."""

    def __init__(self, figure: Any, corner: complex, size: complex, middle: complex, scale: float):
        width, height = figure.get_size_inches() * 72
        self.ax = ax = figure.add_axes(
            (corner.real / width, corner.imag / height, size.real / width, size.imag / height)
        )
        ax.set(xlim=(0, size.real), ylim=(0, size.imag), xticks=[], yticks=[])
        ax.spines[:].set_color(SURFACES["edge"])
        self.size, self.scale, self._origin = size, scale, middle - size * scale / 2
        self._taken: list[Box] = []
        self._marks, self._lines = [np.empty(0, complex)], [np.empty(0, complex)]

    def on_page(self, places: Any) -> Any:
        """From the map's coordinates."""
        return (places - self._origin) / self.scale

    def holds(self, at: Any, margin: float = 0.0) -> Any:
        """Whether places on the page are in view."""
        off, half = at - self.size / 2, self.size / 2
        return (abs(off.real) <= half.real + margin) & (abs(off.imag) <= half.imag + margin)

    def paint(self, shapes: Iterable[tuple[str, np.ndarray]], shrink: float = 1.0) -> None:
        """Roles, each with its places on the map. A mark's role may have many."""
        marks = defaultdict(list)
        for role, places in shapes:
            style, at, rank = SHAPES[role], self.on_page(places), 2 + _RANKS[role]
            if style["kind"] == "mark":
                marks[role].append(at[self.holds(at, 20)])
            elif style["kind"] == "area":
                self.ax.fill(at.real, at.imag, zorder=rank, **_area_look(style))
            elif len(at) > 1:
                self._line(at, style | {"width": style["width"] * max(shrink, 0.5)}, rank)
        for role, parts in marks.items():
            at = np.concatenate(parts)
            self.ax.plot(
                at.real, at.imag, zorder=2 + _RANKS[role], **_mark_look(SHAPES[role], shrink)
            )
            self._marks.append(at if SHAPES[role]["size"] * shrink > 7 else at[:0])

    def _line(self, at: np.ndarray, style: Style, rank: int) -> None:
        self.ax.plot(at.real, at.imag, zorder=rank, solid_capstyle="round", **_line_look(style))
        if style["head"] and abs(last := at[-1] - at[-2]) > 1:
            tip = at[-1] + last / abs(last) * style["head"] * np.array([0.15, -1 + 0.4j, -1 - 0.4j])
            self.ax.fill(tip.real, tip.imag, color=style["colour"], lw=0, zorder=rank)
        if len(at) < 200 and style["width"] >= 1.5:
            along = np.concatenate(
                [np.linspace(a, b, int(min(abs(b - a) / 8, 300)) + 2) for a, b in pairwise(at)]
            )
            self._lines.append(along[self.holds(along)])

    def label(self, labels: Iterable[Label]) -> None:
        """The most important first. Each goes where it covers least, or is left out."""
        marks, lines = np.concatenate(self._marks), np.concatenate(self._lines)
        for role, words, place, side, far_text, seen_from in labels:
            at, style = complex(self.on_page(place)), LABELS[role]
            if not self.holds(at):
                if not (far_text and self.holds(near := complex(self.on_page(seen_from)))):
                    continue
                way = near + (at - near) / abs(at - near) * np.arange(0, abs(self.size), 4)
                at, words, side = complex(way[self.holds(way)][-1]), far_text, near - at
            ground = style["ground"] and {
                "fc": style["ground"],
                "ec": "none",
                "boxstyle": "round,pad=0.22",
            }
            look = {
                "color": style["colour"],
                "size": 0.9 * style["size"],
                "bbox": ground,
                "zorder": 999,
            }
            weight = "bold" if style["bold"] else "normal"
            text = self.ax.text(0, 0, words, ha="center", va="center", weight=weight, **look)
            half = complex(*text.get_window_extent().size) * 36 / self.ax.figure.dpi + 3 + 2j
            if (spot := self._spot(at, side, half, marks, lines)) is None:
                text.remove()
            else:
                text.set_position((spot.real, spot.imag))
                self._taken.append((spot, half))

    def _spot(
        self, at: complex, side: complex, half: complex, marks: np.ndarray, lines: np.ndarray
    ) -> complex | None:
        def covers(spot: complex, places: Any, reach: Any) -> Any:
            return (abs((places - spot).real) < reach.real) & (
                abs((places - spot).imag) < reach.imag
            )

        best, least = None, math.inf
        for gap, turn in [(g, t) for g in _GAPS for t in _TURNS] if side else [(0, 0)]:
            way = cmath.rect(1, cmath.phase(side) + turn) if side else 0j
            reach = min(half.real / max(abs(way.real), 1e-9), half.imag / max(abs(way.imag), 1e-9))
            spot = at + way * (reach + gap)
            is_free = not any(covers(spot, other, half + its) for other, its in self._taken)
            if is_free and self.holds(spot + half) and self.holds(spot - half):
                cost = gap / 6 + abs(turn) + 6 * covers(spot, marks, half + 4 + 4j).sum()
                if (cost := cost + covers(spot, lines, half).sum()) < least:
                    best, least = spot, cost
        return best

    def scale_bar(self, metres_a_unit: float) -> None:
        """A round length, in the bottom left corner."""
        most = 110 * self.scale * metres_a_unit
        power = 10.0 ** math.floor(math.log10(most))
        metres = max(digit * power for digit in (1, 2, 5) if digit * power <= most)
        width, words = (
            110 * metres / most,
            f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m",
        )
        self.ax.plot(
            [12, 12, 12 + width, 12 + width],
            [16, 10, 10, 16],
            color=COLOURS["ink"],
            lw=1.2,
            zorder=999,
        )
        self.ax.text(12 + width / 2, 14, words, ha="center", va="bottom", size=10, zorder=999)
        self._taken.append((12 + width / 2 + 18j, width / 2 + 6 + 12j))

    def legend(self, layers: Sequence[str]) -> None:
        """Below the map."""
        from matplotlib.legend_handler import HandlerTuple
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        def swatch(style: Style) -> Any:
            if style["kind"] == "area":
                return Patch(**_area_look(style | {"edge": 1}))
            if style["kind"] == "mark":
                return Line2D([], [], **_mark_look(style, min(1, 10 / style["size"])))
            return Line2D([], [], **_line_look(style | {"width": min(style["width"], 3)}))

        entries = [LEGEND[layer] for layer in layers]
        swatches = [
            tuple(swatch(SHAPES[role]) for role in roles.split() if role != "heading")
            for _, roles, _ in entries
        ]
        self.ax.legend(
            swatches,
            [name for name, _, _ in entries],
            handler_map={tuple: HandlerTuple(None, pad=0.2)},
            loc="upper left",
            bbox_to_anchor=(0, 0),
            ncols=max(-(-len(entries) // 2), min(len(entries), 5)),
            frameon=False,
            fontsize=10,
            handletextpad=0.5,
            columnspacing=1.2,
            borderaxespad=0.2,
        )
