"""Leaves out the fixes that are no position, and says how many."""

import numpy as np

from trajviz.algorithms.base import Floats
from trajviz.errors import InputError
from trajviz.io.reading import Reading

_NEAR_ORIGIN = 1.0  # Degrees. A track with a fix this near (0, 0) may really pass through it.


def usable(
    x: Floats, y: Floats, reading: Reading, noun: str, *, planar: bool = False
) -> np.ndarray:
    """Which of a file's fixes to keep. `noun` is what the file calls one, such as "row"."""
    keep = np.isfinite(x) & np.isfinite(y)
    if not planar:
        keep &= ~((x == 181) & (y == 91))  # What AIS sends for "not available".
    reading.left_out(int((~keep).sum()), noun, "with no position")
    at_origin = keep & (x == 0) & (y == 0)
    if not planar and at_origin.any():
        others = keep & ~at_origin
        if not others.any():
            raise InputError(
                f"It has no positions: every {noun} that gives one is at exactly (0, 0). "
                "Was it recorded indoors, or with GPS off?"
            )
        if np.hypot((x[others] + 180) % 360 - 180, y[others]).min() > _NEAR_ORIGIN:
            reading.left_out(int(at_origin.sum()), noun, "at exactly (0, 0), far from the rest")
            keep = others
    return keep
