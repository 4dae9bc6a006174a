"""Functions such as users write. The tests also load this file as a plugin."""

import numpy as np


def _split(xy, zeta, to_segment, first=0):
    if len(xy) < 3:
        return [first]
    way, inner = xy[-1] - xy[0], xy[1:-1] - xy[0]
    share = inner @ way / (way @ way or 1)
    gaps = np.hypot(*(inner - np.outer(share.clip(0, 1) if to_segment else share, way)).T)
    if gaps.max() <= zeta:
        return [first]
    i = int(gaps.argmax()) + 1
    return _split(xy[: i + 1], zeta, to_segment, first) + _split(
        xy[i:], zeta, to_segment, first + i
    )


def sound(xy, zeta):
    return [*_split(xy, zeta, True), len(xy) - 1]


def to_the_line(xy, zeta):
    return [*_split(xy, zeta, False), len(xy) - 1]


def last_two(xy, zeta):
    start = 0
    yield start
    for i in range(2, len(xy)):
        if len(sound(xy[[start, i - 1, i]], zeta)) > 2:
            yield (start := i - 1)
    yield len(xy) - 1


def every_tenth(xy, zeta):
    print("It talks.")
    return sorted({*range(0, len(xy), 10), len(xy) - 1})


def divides(xy, zeta):
    for (x, y), (next_x, next_y) in zip(xy[:-1].tolist(), xy[1:].tolist(), strict=True):
        1 / (abs(next_x - x) + abs(next_y - y))  # The line that fails.
    return sound(xy, zeta)


def endless(xy, zeta):
    while len(xy) > 100:
        pass
    return sound(xy, zeta)
