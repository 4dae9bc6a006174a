"""The paper's worked examples, and segment counts from independent programs."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trajviz

G = -1


def example(name, algorithm, distance="line"):
    return trajviz.trace(trajviz.load_sample(name)[0], 20, algorithm=algorithm, distance=distance)


@pytest.mark.parametrize(
    ("name", "algorithm", "distance", "indices"),
    [
        ("running_example", "dp", "line", [0, 5, 8, 10, 14]),
        ("running_example", "raw-operb", "line", [0, 5, 6, 8, 10, 14]),
        ("running_example", "raw-operb-a", "line", [0, G, 8, 10, 14]),
        ("crossroads", "dp", "line", [0, 3, 4, 7, 10]),
        ("crossroads", "raw-operb", "line", [0, 3, 4, 7, 8, 10]),
        ("crossroads", "raw-operb-a", "line", [0, G, G, 10]),
        ("out_and_back", "dp", "line", [0, 10]),
        ("out_and_back", "dp", "segment", [0, 3, 10]),
        ("out_and_back", "raw-operb", "line", [0, 10]),
        ("out_and_back", "raw-operb", "segment", [0, 3, 10]),
    ],
)
def test_a_constructed_example_gives_its_vertices(name, algorithm, distance, indices):
    assert list(example(name, algorithm, distance).result.indices) == indices


def test_the_examples_patch_points_are_at_their_corners():
    assert_allclose(
        example("running_example", "raw-operb-a").result.xy[1], (89.37, 2.48), atol=0.005
    )
    assert_allclose(example("crossroads", "raw-operb-a").result.xy[1:3], [(170, 0), (170, 188)])


def test_the_zones_example_has_the_papers_active_points():
    steps = example("zones", "raw-operb").to_frame()
    assert list(steps.point[steps.verdict == "active"]) == [2, 4, 5]
    assert list(steps.point[steps.verdict == "inactive"]) == [1, 3, 6, 7]


COLUMNS = [(name, "line") for name in ("dp", "raw-operb", "raw-operb-a", "operb", "operb-a")]
COLUMNS += [("operb", "segment"), ("operb-a", "segment")]


def segments(tracks, zeta, algorithm, distance):
    options = {"algorithm": algorithm, "distance": distance, "max_patch": math.inf}
    results = (trajviz.simplify(track, zeta, **options) for track in tracks)
    return sum(len(result) - 1 for result in results)


@pytest.mark.parametrize(
    ("name", "zeta", "counts", "authors_fbqs"),
    [
        ("ride_ardennes", 10, [314, 580, 574, 325, 322, 369, 369], 350),
        ("ride_ardennes", 40, [137, 254, 254, 152, 152, 174, 174], 188),
        ("mtb_obiszow", 10, [272, 448, 368, 309, 264, 336, 292], 268),
        ("ferry_ny", 10, [675, 747, 472, 700, 442, 703, 443], 676),
        ("ferry_ny", 40, [489, 646, 414, 552, 364, 567, 376], 481),
        ("ships_ny_harbor", 40, [2742, 4088, 3072, 3115, 2418, 3267, 2570], None),
    ],
)
def test_a_real_sample_gives_its_reference_counts(name, zeta, counts, authors_fbqs):
    tracks = trajviz.load_sample(name)
    assert_allclose([segments(tracks, zeta, *column) for column in COLUMNS], counts, rtol=0.02)
    if authors_fbqs:
        assert_allclose(segments(tracks, zeta, "fbqs", "segment"), authors_fbqs, rtol=0.15)


@pytest.mark.parametrize(
    ("name", "zeta", "counts"),
    [
        ("chicago_shuttle", 10, [9947, 20894, 16912, 10952, 7981, 12608, 10010, 6828]),
        ("athens_schoolbus", 40, [27899, 42721, 32829, 33025, 26949, 34609, 28524, 22305]),
    ],
)
def test_a_large_set_gives_its_reference_counts(shared, name, zeta, counts):
    tracks = trajviz.read(shared / f"bench/{name}.csv.gz")
    columns = [*COLUMNS, ("sleeve", "segment")]
    assert_allclose([segments(tracks, zeta, *column) for column in columns], counts, rtol=0.02)


def test_the_thinned_car_is_every_twelfth_fix_and_the_last():
    (whole,) = (track for track in trajviz.load_sample("car_denver") if track.name == "trace_2")
    (thinned,) = trajviz.load_sample("car_denver_thinned")
    chosen = np.unique([*range(0, len(whole), 12), len(whole) - 1])
    assert_array_equal([thinned.lon, thinned.lat], [whole.lon[chosen], whole.lat[chosen]])
    assert "thinned" in thinned.name
    assert (
        trajviz.simplify(thinned, 10, algorithm="operb-a", max_patch=math.inf).indices == G
    ).any()


@pytest.mark.parametrize(
    ("name", "counts"), [("ride_ardennes", [327, 561, 967]), ("ferry_ny", [675, 781, 845])]
)
def test_the_rivals_give_their_prototypes_counts(name, counts):
    (track,) = trajviz.load_sample(name)
    later = np.append(True, np.diff(track.time) > np.timedelta64(0))
    tracks = [trajviz.Track(track.lon[later], track.lat[later], track.time[later])]
    found = [segments(tracks, 10, one, "segment") for one in ("vw", "squish-e", "dead-reckoning")]
    assert found == pytest.approx(counts, rel=0.01)
