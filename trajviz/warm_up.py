"""Compiles every kernel ahead of use, so that the wait never falls on a slider."""

from functools import cache

import numpy as np
import pandas as pd

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.algorithms.repeats import links_of
from trajviz.api.result import record_of
from trajviz.api.simplify import simplify
from trajviz.api.trace import recording_of, trace
from trajviz.engine.geo_stream import GeoStream
from trajviz.engine.windows import trace_capped
from trajviz.explain.frames import story_of
from trajviz.explain.operb.regions import regions
from trajviz.io.files import read_files
from trajviz.io.readers.fit_records import checksum
from trajviz.io.reading import Choices
from trajviz.io.syntax.xml_runs import LEAST_BYTES
from trajviz.measure.excursions import largest_excursion
from trajviz.measure.metrics import synchronous_errors
from trajviz.measure.nearest import EdgeIndex
from trajviz.measure.table import changes_of
from trajviz.model.track import Track, plane_of
from trajviz.plots.detail import cut_line
from trajviz.plots.frame_pages import FramePages


@cache
def warm_up() -> None:
    """Run each algorithm once. Numba keeps the machine code on disk for later processes."""
    points = [(0.0, 0.0), (10.0, 10.0), (20.0, 0.0)]
    track = Track.planar([0, 10, 20], [0, 10, 0], time=[0, 1, 2], columns={"elevation": [0, 9, 0]})
    for name, algorithm in ALGORITHMS.items():
        if algorithm.is_own:
            continue
        simplify([track] * 8, 1.0, algorithm=name)
        for distance in algorithm.rules:
            simplify(track, 1.0, algorithm=name, distance=distance)
            trace(track, 1.0, algorithm=name, distance=distance)
    simplify(track, 1.0, max_length=5)
    on_ground = {"id": [0, 0, 1, 1], "lon": [0, 1, 0, 0], "lat": [0, 0, 0, 0], "time": [0, 1, 0, 1]}
    simplify(pd.DataFrame(on_ground), 1.0, track_id="id")
    GeoStream().push(0, 0)
    trace(track, 1.0, algorithm=lambda xy, zeta: range(len(xy)))
    plane_of(Track([0, 0.1], [0, 0]), 1.0).to_plane(np.zeros(1), np.zeros(1), np.zeros(1, int))
    point = b'<trkpt lat="1" lon="2"/>'
    read_files([("", b"<gpx><trk>%b</trk></gpx>" % (point * (LEAST_BYTES // 20)))])
    rows = b"".join(b"%d,50,%d\n" % (n % 9 == 5, n) for n in range(2500))
    read_files([("", b"lon,lat,time\n" + rows)], Choices(max_speed=50))
    read_files([("", b"lon,lat,time\n" + rows)])
    checksum(np.frombuffer(point, np.uint8))
    FramePages(trace_capped(track, 1.0, algorithm="operb")).run()
    story_of(recording_of(trace(points, 1.0, algorithm="bqs"))).frames(0, 3)
    regions(record_of(simplify(points, 1.0, algorithm="operb-a")), 2, [0, 0, 20, 20])
    timed = record_of(simplify(track, 1.0, algorithm="operb-a"))
    changes_of([timed])
    largest_excursion([record_of(simplify(points, 20.0, algorithm="dp"))])
    synchronous_errors(timed)
    links_of(np.zeros((5000, 3)))
    EdgeIndex(line := np.eye(300, 2)).lower(line, np.ones(300), 0.0)
    cut_line(timed.input_xy, [0, 0, 20, 20], most=2)


if __name__ == "__main__":
    warm_up()
