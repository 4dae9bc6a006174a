"""Reads a figure of Learn, and works out its geometry."""

from itertools import pairwise

import numpy as np
import shapely

import trajviz
from trajviz.explain.learn.chapter import ZETA


def drawn(figure, role):
    return [shape.points for shape in figure.shapes if shape.role == role]


def xy(places):
    return np.column_stack([np.real(places), np.imag(places)])


def distances(points, line):
    return shapely.distance(shapely.points(xy(points)), shapely.LineString(xy(line)))


def errors(figure):
    """Of the track that a figure draws, from the output that it draws."""
    return distances(drawn(figure, "track")[0], drawn(figure, "output")[0])


def by_the_library(figure, algorithm, zeta=ZETA, **options):
    """Learn shows the paper's patches, which have no limit."""
    options = {"max_patch": np.inf, **options}
    result = trajviz.simplify(xy(drawn(figure, "track")[0]), zeta, algorithm=algorithm, **options)
    return (result.xy @ [1, 1j]).tolist()


def looks_of_dp(points):
    looks = np.zeros(len(points), int)
    ranges = [(0, len(points) - 1)]
    while ranges:
        first, last = ranges.pop()
        looks[first + 1 : last] += 1
        off = distances(points[first:last], [points[first], points[last]])
        if off.max() > ZETA:
            ranges += pairwise((first, first + off.argmax(), last))
    return looks
