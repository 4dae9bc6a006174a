"""OPERB as the paper writes it, in lengths and angles. Slow, and imports nothing from trajviz."""

from math import asin, atan2, ceil, dist, pi, sin, tau


def angle(a, b):
    return atan2(b[1] - a[1], b[0] - a[0]) % tau


def line_distance(point, start, theta):
    return abs(dist(start, point) * sin(angle(start, point) - theta))


def sign(included):
    """The paper's f, over its four ranges of R.θ - L.θ."""
    positive = (
        -2 * pi < included <= -3 * pi / 2
        or -pi <= included <= -pi / 2
        or 0 <= included <= pi / 2
        or pi <= included < 3 * pi / 2
    )
    return 1 if positive else -1


def fit_segment(points, s, i, zeta, on):
    """Fit from P_s, reading from point i. Returns e, and the first point left unrepresented."""
    start, e, j, theta, d_max = points[s], s, 0, 0.0, {1: 0.0, -1: 0.0}

    def near_chord(point):
        return line_distance(point, start, angle(start, points[e])) <= zeta

    while i < len(points):
        point = points[i]
        length, direction = dist(start, point), angle(start, point)
        new_j = ceil(length * 2 / zeta - 0.5)
        if j == 0:
            if length > (zeta if 1 in on else zeta / 4):
                e, j, theta = i, new_j, direction
        else:
            d, f = line_distance(point, start, theta), sign(direction - theta)
            d_max[f] = max(d_max[f], d)
            if not (d_max[1] + d_max[-1] <= zeta if 2 in on else d <= zeta / 2):
                break
            if length - j * zeta / 2 > zeta / 4:
                d_x, delta_j = (d_max[f] if 3 in on else d), (new_j - j if 4 in on else 1)
                turn = asin(min(d_x / (new_j * zeta / 2), 1)) * delta_j / new_j
                turn = min(turn, asin(min(d / (new_j * zeta / 2), 1)))
                e, j, theta = i, new_j, (theta + f * turn) % tau
            elif not near_chord(point):
                break
        i += 1
    while 5 in on and i < len(points) and near_chord(points[i]):
        i += 1
    return e, i


def operb(points, zeta, optimizations):
    """The indices of the points kept."""
    kept, i = [0], 1
    while i < len(points):
        e, i = fit_segment(points, kept[-1], i, zeta, optimizations)
        kept.append(e)
    return sorted({*kept, len(points) - 1})
