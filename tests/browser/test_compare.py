import math
import re

import numpy as np
import pandas as pd
import pyproj
import pytest
from harness import Server
from measure import plane_errors
from playwright.sync_api import expect

import trajviz
import trajviz.comparison
from trajviz.budget import zeta_for

LABELS = {"operb": "OPERB", "operb-a": "OPERB-A", "dp": "DP", "fbqs": "FBQS"}
MAPS = [f"compare-{name}" for name in LABELS]
TO_MAP = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)


@pytest.fixture
def visit(visit):
    """Lets the optimum's column arrive before the page closes, or the server writes to nobody."""
    visits = []
    yield lambda **query: visits.append(visit(**query)) or visits[-1]
    for done in visits:
        if not done.page.is_closed():
            assert_complete(done.page)


def assert_complete(page):
    expect(page.get_by_role("table")).to_have_attribute("aria-busy", "false")


def results_of(track, zeta, **options):
    options = {"distance": "line", **options}
    return {name: trajviz.simplify(track, zeta, algorithm=name, **options) for name in LABELS}


def on_map(track):
    xy = (track.x, track.y) if track.is_planar else TO_MAP.transform(track.lon, track.lat)
    return np.column_stack(xy)


def drawn(page, plot, layer):
    data = page.evaluate("([plot, layer]) => tv.data(plot, layer)", [plot, layer])
    return np.column_stack([data["x"], data["y"]])


def column(page, key):
    return page.locator(f".tv-compare td[data-column={key}]")


def figures(page, key):
    return [float(re.sub(r"[^\d.]", "", text)) for text in column(page, key).all_text_contents()]


def press(page, name):
    page.get_by_role("button", name=name).click()


def tick(page, **algorithms):
    press(page, "Algorithms")
    for label, is_wanted in algorithms.items():
        page.get_by_role("checkbox", name=label, exact=True).set_checked(is_wanted)
    page.keyboard.press("Escape")


def centre_of(page):
    return view_of(page).reshape(2, 2).mean(axis=0)


def assert_drawn(page, results):
    headings = [f"{LABELS[name]} {len(r) - 1:,} segments" for name, r in results.items()]
    expect(page.locator(".tv-compare h2")).to_contain_text(headings)
    page.wait_for_function("(names) => names.every((name) => tv.view(name))", arg=MAPS)
    for plot, result in zip(MAPS, results.values(), strict=True):
        vertices, made = on_map(result.track), result.indices < 0
        assert drawn(page, plot, "vertices") == pytest.approx(vertices[~made], abs=1e-3)
        assert drawn(page, plot, "patches") == pytest.approx(vertices[made], abs=1e-3)
        line = drawn(page, plot, "output")
        assert np.linalg.norm(line - vertices[:, None], axis=2).min(axis=1).max() < 1e-3


def view_of(page):
    """The (left, bottom, right, top) that all four maps show, at one scale in x and y."""
    page.wait_for_timeout(300)
    box = """(name) => {
      const { x_scale: x, y_scale: y, bbox } = tv.view(name).frame;
      return [x.invert(bbox.left), y.invert(bbox.bottom), x.invert(bbox.right), y.invert(bbox.top)];
    }"""
    boxes = np.array([page.evaluate(box, name) for name in MAPS])
    scales = np.array([page.evaluate("(name) => tv.scales(name)", name) for name in MAPS])
    assert scales == pytest.approx(np.full((4, 2), scales[0, 0]), rel=1e-6)
    assert boxes == pytest.approx(np.tile(boxes[0], (4, 1)), abs=1e-3)
    for name, frame in zip(MAPS, page.locator(".tv-compare .map").all(), strict=True):
        place = page.evaluate("(name) => tv.view(name).el.getBoundingClientRect().toJSON()", name)
        assert frame.bounding_box() == {key: place[key] for key in ("x", "y", "width", "height")}
    return boxes[0]


def assert_fitted(page, track):
    low, high = view_of(page).reshape(2, 2)
    points = on_map(track)
    assert ((low < points) & (points < high)).all()
    assert (np.ptp(points, axis=0) / (high - low)).max() > 0.75


def point_at(page, locator, across=0.5):
    box = locator.bounding_box()
    spot = box["x"] + across * box["width"], box["y"] + box["height"] / 2
    page.mouse.move(*spot)
    return spot


def zoom_in(page):
    point_at(page, page.locator(".tv-compare .map").nth(3))
    page.mouse.wheel(0, -200)


def overflow(page):
    return page.locator(".tv-compare, .tv-compare .scroller").evaluate_all(
        """(nodes) => Math.max(...nodes.flatMap((node) => [
          node.scrollWidth - node.clientWidth,
          node.scrollHeight - node.clientHeight,
          node.getBoundingClientRect().bottom - innerHeight,
        ]))"""
    )


def test_the_maps_and_the_table_show_what_the_library_gives(visit):
    page = visit(tab="compare", sample="ferry_ny", zeta=40).page
    (track,) = trajviz.load_sample("ferry_ny")
    results = results_of(track, 40)
    assert_drawn(page, results)
    for plot in MAPS:
        assert drawn(page, plot, "track") == pytest.approx(on_map(track), abs=1e-3)

    assert_complete(page)
    expect(page.locator(".tv-compare tbody th")).to_have_text(list(LABELS.values()))
    table = trajviz.comparison.compare(track, 40, distance="line")
    for key in ("segments", "points_over_zeta", "anomalous_segments"):
        assert figures(page, key) == table[key].tolist()
    for key in ("share_of_dp", "share_of_optimal"):
        assert figures(page, key) == (100 * table[key]).round().tolist()
    for key in ("max_deviation", "max_sync_error"):
        assert figures(page, key) == pytest.approx(table[key].tolist(), rel=0.005)
    for key, times in (("compression_ratio", 100), ("distances_per_point", 1)):
        assert figures(page, key) == pytest.approx((times * table[key]).tolist(), abs=0.05)
    for distance in ("line", "segment"):
        errors = [plane_errors(r.input_xy, r.xy, r.segment_of, distance) for r in results.values()]
        for kind, measure in (("mean", np.mean), ("max", np.max)):
            expected = [measure(each) for each in errors]
            assert figures(page, f"{kind}_{distance}_error") == pytest.approx(expected, rel=0.005)
    patches = str((results["operb-a"].indices < 0).sum())
    expect(column(page, "patches")).to_have_text(["–", patches, "–", "–"])
    assert min(figures(page, "seconds")) > 0
    assert page.locator(".tv-compare .over").count() == 2 * (table.max_deviation > 40).sum()

    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Table as CSV").click()
    saved = pd.read_csv(download.value.path())
    assert list(saved) == list(table)
    assert saved.algorithm.tolist() == list(LABELS)
    numbers = table.columns.drop(["algorithm", "seconds", "problem"])
    assert saved[numbers].to_numpy() == pytest.approx(table[numbers].to_numpy(float))

    page.get_by_role("columnheader", name="Ratio").focus()
    expect(page.locator(".tv-compare .note")).to_contain_text("share of input points")
    assert overflow(page) <= 0


@pytest.mark.parametrize("sample", ["mtb_obiszow", "crossroads"])
def test_the_maps_stay_linked_and_true_through_a_zoom_a_pan_and_a_resize(visit, sample):
    visitor = visit(tab="compare", sample=sample)
    page, (track,) = visitor.page, trajviz.load_sample(sample)
    expect(page.locator(".tv-compare .scale-bar").first).to_contain_text("m")
    assert_fitted(page, track)
    assert bool(visitor.tiles) != track.is_planar
    whole = view_of(page)

    zoom_in(page)
    near = view_of(page)
    assert near[2] - near[0] < 0.8 * (whole[2] - whole[0])

    scale = page.evaluate("tv.scales('compare-dp')[0]")
    x, y = point_at(page, page.locator(".tv-compare .map").nth(1))
    page.mouse.down()
    page.wait_for_timeout(400)  # Someone who hesitates can still pan.
    page.mouse.move(x - 80, y + 40, steps=4)
    page.mouse.up()
    panned = view_of(page)
    assert (panned - near) / scale == pytest.approx([80, 40, 80, 40], abs=1)

    page.set_viewport_size({"width": 821, "height": 1101})
    page.wait_for_function("tv.view('compare-fbqs').el.getBoundingClientRect().right < 821")
    expect(page.get_by_role("rowheader", name="True deviation: Largest")).to_be_visible()
    resized = view_of(page)
    assert resized[:2] + resized[2:] == pytest.approx(panned[:2] + panned[2:], abs=scale)
    assert page.evaluate("tv.scales('compare-dp')[0]") == pytest.approx(scale)
    assert overflow(page) <= 0

    page.get_by_role("button", name="Zoom out").click()
    assert_fitted(page, track)


def test_options_redraw_in_place_and_only_a_new_track_moves_the_view(visit):
    page = visit(tab="compare", sample="mtb_obiszow", zeta=15).page
    (track,) = trajviz.load_sample("mtb_obiszow")
    assert_drawn(page, results_of(track, 15))
    zoom_in(page)
    view, plot = view_of(page), page.evaluate("tv.view('compare-dp').model.id")

    def drag_without_letting_go(name, to):
        slider = page.get_by_role("slider", name=name)
        point_at(page, slider, 0.35)
        page.mouse.down()
        point_at(page, slider, to)
        return float(page.get_by_role("spinbutton", name=name).input_value())

    zeta = drag_without_letting_go("ζ", 0.2)
    assert zeta < 8
    expect(page.locator(".tv-compare .about")).to_contain_text(f"ζ = {zeta:g} m")
    assert_drawn(page, before := results_of(track, zeta))
    page.mouse.up()

    after = results_of(track, zeta, gamma_m=math.radians(drag_without_letting_go("γm", 0.9)))
    assert len(after["operb-a"]) > len(before["operb-a"])
    assert_drawn(page, after)
    page.mouse.up()

    page.get_by_label("Street map behind the track").uncheck()
    page.wait_for_function("!tv.view('compare-fbqs').model.renderers[0].visible")
    assert view_of(page) == pytest.approx(view, abs=1e-3)

    page.get_by_label("Sample").select_option(label="Example: crossroads")
    expect(page.locator(".track-name")).to_have_text("crossroads")
    assert_fitted(page, *trajviz.load_sample("crossroads"))
    assert page.evaluate("tv.view('compare-dp').model.id") == plot


def test_a_lost_excursion_is_marked_counted_found_and_mended(visit):
    page = visit(tab="compare", sample="out_and_back").page
    warning = page.locator(".stray-warning")
    expect(warning).to_contain_text("5 points further than ζ from its output, up to 300 m away")
    expect(page.locator(".tv-compare h2").first).to_have_text("OPERB 1 segment, 5 over ζ")
    expect(column(page, "max_sync_error")).to_have_count(0)
    view_of(page)
    assert drawn(page, "compare-dp", "strays")[:, 0].tolist() == [100, 200, 300, 200, 100]

    press(page, "Zoom to the worst")
    assert centre_of(page) == pytest.approx([300, 0])
    assert view_of(page)[0] < 0  # The end of the output is in view too.

    point_at(page, page.locator(".tv-compare .chart"), 0.99)
    expect(page.locator(".readout")).to_contain_text("Near P10: OPERB 0 m")
    page.mouse.down()
    page.mouse.up()
    assert centre_of(page) == pytest.approx([-400, 0])
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Enter")
    assert centre_of(page) == pytest.approx([-300, -2])

    press(page, "Measure to the segment")
    expect(warning).to_contain_text("Every point is within ζ")
    expect(page.get_by_role("radio", name="Segment")).to_be_checked()
    expect(column(page, "points_over_zeta")).to_have_text(["0"] * 4)
    assert len(drawn(page, "compare-dp", "strays")) == 0


def test_a_collection_opens_whole_and_no_line_joins_its_tracks(visit):
    page = visit(tab="compare", sample="ships_ny_harbor").page
    ships = trajviz.load_sample("ships_ny_harbor")
    table = trajviz.comparison.compare(ships, 40, distance="line")
    expect(column(page, "segments")).to_have_text([f"{n:,}" for n in table.segments])
    expect(page.locator(".stray-warning")).to_contain_text("further than ζ")
    view_of(page)
    for layer in ("track", "output"):
        assert np.isnan(drawn(page, "compare-operb", layer)[:, 0]).sum() == len(ships) - 1
    assert [len(drawn(page, plot, "strays")) for plot in MAPS] == table.points_over_zeta.tolist()
    assert overflow(page) <= 0

    page.get_by_label("Track", exact=True).select_option(index=3)
    expect(page.locator(".track-name")).to_have_text(ships[3].name)
    assert_drawn(page, results_of(ships[3], 40))
    press(page, "All 38 tracks")
    expect(page.locator(".tv-compare .about")).to_contain_text("9,091 points")


def test_any_algorithms_can_be_chosen_and_laid_over_each_other_in_the_same_view(visit):
    page = visit(tab="compare", sample="mtb_obiszow").page
    (track,) = trajviz.load_sample("mtb_obiszow")
    press(page, "Zoom to the worst")
    centre = centre_of(page)
    tick(page, Sleeve=True, OPERB=False, FBQS=False)
    labels = ["OPERB-A", "DP", "Sleeve"]
    expect(page.locator(".tv-compare h2 b")).to_have_text(labels)
    page.wait_for_function("tv.view('compare-sleeve')?.model.x_range.start > 1")
    sleeve = on_map(trajviz.simplify(track, 20, algorithm="sleeve").track)
    assert drawn(page, "compare-sleeve", "vertices") == pytest.approx(sleeve, abs=1e-3)

    press(page, "Overlay")
    expect(page.locator(".tv-compare figure")).to_have_count(1)
    expect(page.locator(".tv-compare h2 b")).to_have_text(labels)
    page.wait_for_function("tv.view('compare-overlay')?.model.x_range.start > 1")
    assert drawn(page, "compare-overlay", "vertices-sleeve") == pytest.approx(sleeve, abs=1e-3)
    assert len(drawn(page, "compare-overlay", "vertices-dp")) == len(results_of(track, 20)["dp"])
    box = page.locator(".tv-compare .map").bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    pixel = page.evaluate("([x, y]) => tv.pixel('compare-overlay', x, y)", centre.tolist())
    assert pixel == pytest.approx(middle, abs=2)


def test_a_budget_gives_each_algorithm_its_own_zeta_and_one_can_be_adopted(visit):
    page = visit(tab="compare", sample="mtb_obiszow").page
    (track,) = trajviz.load_sample("mtb_obiszow")
    field = page.get_by_role("searchbox", name="At most")
    for text, complaint in (("1", "Allow at least 2"), ("<b>few", "got '<b>few'")):
        field.fill(text)
        field.press("Enter")
        expect(page.locator(".budget-problem")).to_contain_text(complaint)
        assert_drawn(page, results_of(track, 20))

    field.fill("10%")
    field.press("Enter")
    expect(column(page, "zeta")).to_have_count(4)
    expect(page.locator(".budget-problem")).to_be_hidden()
    zetas = {name: zeta_for(track, 97, algorithm=name, distance="line") for name in LABELS}
    assert figures(page, "zeta") == list(zetas.values())
    kept = [len(results_of(track, zeta)[name]) for name, zeta in zetas.items()]
    assert figures(page, "kept_points") == kept
    assert len(drawn(page, "compare-dp", "vertices")) == kept[2] <= 97
    assert overflow(page) <= 0

    press(page, "Use DP's ζ")
    expect(page.get_by_role("spinbutton", name="ζ")).to_have_value(f"{zetas['dp']:g}")
    expect(field).to_have_value("")
    assert_drawn(page, results_of(track, zetas["dp"]))


ALONE = """
import numpy as np
from trajviz import Track
from trajviz.ui.compare import CompareView
from trajviz.ui.state import Dataset, State

x, y = np.arange(100_001.0), np.zeros(100_001)
y[54_321] = 5000
x[:50_000] = np.arange(50_000) % 3  # A long stop.
track = Track.planar(x, y, name="<img src=x> & co")
CompareView(State(Dataset("mine", [track], 10))).servable()
"""


def test_alone_it_draws_a_long_track_and_carries_on_past_algorithms_that_cannot(visit, tmp_path):
    (app := tmp_path / "alone.py").write_text(ALONE)
    with Server(app) as server:
        page = visit(url=server.url).page
        expect(page.locator(".track-name")).to_have_text("<img src=x> & co")
        expect(page.locator(".tv-compare .scale-bar").first).to_contain_text("km")
        points = drawn(page, "compare-dp", "track").tolist()
        assert len(points) <= 40_000
        assert [points[0], points[-1]] == [[0, 0], [100_000, 0]]
        assert [54_321, 5000] in points
        expect(page.locator(".tv-compare .legend")).to_contain_text(f"({len(points):,} drawn)")

        tick(page, OPW=True, Optimal=True)
        for place in (".map-problem:visible", "td.problem"):
            expect(page.locator(place)).to_contain_text(["OPW was stopped", "Optimal takes"])
        expect(column(page, "share_of_optimal")).to_have_text(["–"] * 4)
        tick(page, OPERB=False, DP=False, FBQS=False, **{"OPERB-A": False})
        expect(page.locator(".tv-compare tbody th")).to_have_text(["OPW", "Optimal"])
        tick(page, DP=True)
        expect(column(page, "segments")).to_have_text(["4"])
        page.close()


LONG = """
import numpy as np
from trajviz import Track
from trajviz.ui.compare import CompareView
from trajviz.ui.state import Dataset, State

walk = np.random.default_rng(4).normal((1, 0), 6, (150_000, 2)).cumsum(axis=0)
CompareView(State(Dataset("walk", [Track.planar(*walk.T)], 5))).servable()
"""


def test_zooming_in_on_a_track_too_long_to_draw_whole_shows_every_point(visit, tmp_path):
    (app := tmp_path / "long.py").write_text(LONG)
    walk = np.random.default_rng(4).normal((1, 0), 6, (150_000, 2)).cumsum(axis=0)

    def assert_every_point_in_view(distance):
        result = trajviz.simplify(walk, 5, algorithm="dp", distance=distance)
        expect(page.locator(".tv-compare h2").nth(2)).to_contain_text(f"{len(result) - 1:,} seg")
        low, high = view_of(page).reshape(2, 2)
        strays = walk[trajviz.metrics.strays(result)[0]]
        for layer, points in (("track", walk), ("vertices", result.xy), ("strays", strays)):
            inside = points[((low < points) & (points < high)).all(axis=1)]
            assert len(inside) > 5 or layer == "strays"
            page.wait_for_function(
                """([layer, wanted]) => {
                  const drawn = new Set(tv.data("compare-dp", layer).x);
                  return wanted.every((x) => drawn.has(x));
                }""",
                arg=[layer, inside[:, 0].tolist()],
            )
        expect(page.locator(".tv-compare .legend")).not_to_contain_text("drawn")

    with Server(app) as server:
        page = visit(url=server.url).page
        expect(page.locator(".tv-compare")).to_have_attribute("data-figures", "5")
        expect(page.locator(".tv-compare .legend")).to_contain_text("drawn")
        table = trajviz.compare(walk, 5, distance="line")
        for key in ("segments", "points_over_zeta"):
            assert figures(page, key) == table[key].tolist()
        for layer in ("track", "output"):
            assert len(drawn(page, "compare-dp", layer)) < table.segments[2] / 4

        press(page, "Zoom to the worst")
        assert_every_point_in_view("line")
        point_at(page, page.locator(".tv-compare .chart"), 0.3)
        page.mouse.down()
        page.mouse.up()
        assert_every_point_in_view("line")
        press(page, "Measure to the segment")
        assert_every_point_in_view("segment")

        press(page, "Zoom out")
        expect(page.locator(".tv-compare .legend")).to_contain_text("drawn")
        assert drawn(page, "compare-dp", "track")[[0, -1]].tolist() == walk[[0, -1]].tolist()
        assert_complete(page)
        page.close()
        assert server.faults() == []
