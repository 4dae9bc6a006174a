"""Draws the bounded quadrant system, as FBQS and BQS keep it."""

import cmath
from collections.abc import Sequence
from typing import Any

import numpy as np

from trajviz.algorithms import bqs
from trajviz.algorithms.quadrants import EXACT_POINTS, QUADRANTS
from trajviz.explain.rivals.chords import Chord
from trajviz.explain.scene import unit

LAYERS = ["box", "bounding", "significant"]


class Quadrants:
    """A system, moved from its own turned and mirrored axes back to the track's plane."""

    def __init__(self, values: Sequence[Any], start: complex) -> None:
        system = dict(zip(QUADRANTS.names or (), values, strict=True))
        self._values = tuple(values)
        self.start, self.axis = start, complex(system["axis_x"], system["axis_y"])
        self.stored: int = system["stored"]
        self.is_exact = self.stored <= EXACT_POINTS
        self.boxes: list[list[complex]] = []
        self.hulls: list[list[complex]] = []
        self.outermost: list[complex] = []  # The input points on the bounding lines.
        self._exits: list[complex] = []  # Where those lines leave their boxes.
        if self.is_exact:
            self.significant = [start + complex(*xy) for xy in system["early"][: self.stored]]
            return
        for quadrant, corners in enumerate(system["significant_count"]):
            if corners:
                left, bottom, right, top = system["box"][quadrant].tolist()
                box = ((left, bottom), (right, bottom), (right, top), (left, top))
                self.boxes.append([self._place(*xy, quadrant) for xy in box])
                wedge = system["wedge"][quadrant].reshape(2, 2).tolist()
                self.outermost += [self._place(x, y, quadrant) for x, y in wedge]
                hull = [
                    self._place(*xy) for xy in system["significant"][quadrant, :corners].tolist()
                ]
                self._exits += [hull[1], hull[3]]
                self.hulls.append(_in_turn(hull))
        self.significant = [corner for hull in self.hulls for corner in hull]

    def draw(self, chord: Chord) -> None:
        """The chord, over the boxes, the bounding lines and the significant points."""
        frame, start, zeta = chord.frame, self.start, chord.teller.zeta
        chord.draw([*self.significant, *(corner for box in self.boxes for corner in box)])
        for corner in dict.fromkeys(self.significant):
            frame.draw("significant", corner)
        if self.is_exact:
            return
        for way in (self.axis, 1j * self.axis):
            along = [((corner - start) / way).real for box in self.boxes for corner in box]
            back, on = min(*along, 0) - 2 * zeta, max(*along, 0) + 2 * zeta
            frame.draw("axis", start + way * back, start + way * on)
        for box, hull in zip(self.boxes, self.hulls, strict=True):
            frame.draw("box", *box, box[0])
            frame.draw("hull", *hull)
        for far in self._exits:
            frame.draw("bounding", start, far + unit(far - start) * zeta)

    def draw_growth(self, chord: Chord) -> None:
        """What taking in the chord's end adds: one more point held, or boxes that are new."""
        teller, frame, systems = chord.teller, chord.frame, np.array([self._values], QUADRANTS)
        points = teller.result.input_xy
        bqs.replay(systems, points, chord.first, chord.last, chord.last + 1, teller.zeta)
        after = Quadrants(systems.tolist()[0], self.start)
        if after.is_exact and after.stored > self.stored:
            frame.draw("significant-after", chord.end)
        for box in after.boxes:
            if box not in self.boxes:
                frame.draw("box-after", *box, box[0])
                middle = (box[2] + box[3]) / 2
                frame.label("box", f"box, with P{chord.last}", middle, unit(box[3] - box[0]))

    def name_parts(self, chord: Chord) -> None:
        """Label the tallest box and the steepest bounding line, unless all are slivers."""
        if self.is_exact:
            return
        box = max(self.boxes, key=lambda box: abs(box[3] - box[0]))
        if abs(box[3] - box[0]) < abs(chord.end - chord.start) / 9:
            return
        chord.frame.label("box", "box", (box[2] + box[3]) / 2, unit(box[3] - box[0]))
        far = max(self._exits, key=lambda far: abs(cmath.phase((far - self.start) / self.axis)))
        way = unit(far - self.start)
        chord.frame.label("bounding", "bounding line", far + way * chord.teller.zeta, way)

    def _place(self, x: float, y: float, quadrant: int = 0) -> complex:
        mirrored = complex(-x if quadrant & 1 else x, -y if quadrant & 2 else y)
        return self.start + self.axis * mirrored


def _in_turn(corners: list[complex]) -> list[complex]:
    """The corners of a convex polygon, anticlockwise."""
    middle = sum(corners) / len(corners)
    return sorted(corners, key=lambda corner: cmath.phase(corner - middle))
