"""How far each point is from its own segment. It imports nothing from trajviz."""

import numpy as np
import pyproj
import shapely

GEOD = pyproj.Geod(ellps="WGS84")


def own_segments(vertices, segment_of):
    """The two ends of each point's segment. A lone vertex is a segment of no length."""
    return vertices[segment_of], vertices[np.minimum(segment_of + 1, len(vertices) - 1)]


def plane_errors(points, vertices, segment_of, distance):
    starts, ends = own_segments(vertices, segment_of)
    if distance == "segment":
        segments = shapely.linestrings(np.stack([starts, ends], axis=1))
        return shapely.distance(shapely.points(points), segments)
    to_point, to_end = (points - starts) @ [1, 1j], (ends - starts) @ [1, 1j]
    sine = np.where(to_end == 0, 1, np.sin(np.angle(to_point) - np.angle(to_end)))
    return np.abs(to_point * sine)


def ground_errors(track, simplified, segment_of):
    """Metres on the ellipsoid to the geodesic segment, by ternary search along it."""
    starts, ends = own_segments(np.column_stack([simplified.lon, simplified.lat]), segment_of)
    azimuth, _, high = GEOD.inv(*starts.T, *ends.T)
    low = np.zeros_like(high)

    def gap(along):
        lon, lat, _ = GEOD.fwd(*starts.T, azimuth, along)
        return GEOD.inv(lon, lat, track.lon, track.lat)[2]

    while (high - low).max() > 1e-3:
        near, far = (2 * low + high) / 3, (low + 2 * high) / 3
        closer = gap(near) < gap(far)
        low, high = np.where(closer, low, near), np.where(closer, far, high)
    return gap(low)
