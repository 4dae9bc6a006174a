import math
import re

import numpy as np
import pyproj
import pytest
from harness import Server
from measure import plane_errors
from playwright.sync_api import expect

import trajviz

LABELS = {"operb": "OPERB", "operb-a": "OPERB-A", "dp": "DP", "fbqs": "FBQS"}
MAPS = [f"compare-{name}" for name in LABELS]
TO_MAP = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)


def results_of(track, zeta, **options):
    options = {"distance": "line", **options}
    return {name: trajviz.simplify(track, zeta, algorithm=name, **options) for name in LABELS}


def on_map(track):
    xy = (track.x, track.y) if track.is_planar else TO_MAP.transform(track.lon, track.lat)
    return np.column_stack(xy)


def drawn(page, plot, layer):
    data = page.evaluate("([plot, layer]) => tv.data(plot, layer)", [plot, layer])
    return np.column_stack([data["x"], data["y"]])


def assert_drawn(page, results):
    headings = [f"{LABELS[name]} {len(r) - 1:,} segments" for name, r in results.items()]
    expect(page.locator(".tv-compare h2")).to_have_text(headings)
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

    for row, (name, result) in zip(page.locator("tbody tr").all(), results.items(), strict=True):
        expect(row.locator("th")).to_have_text(LABELS[name])
        texts = row.locator("td").all_text_contents()
        figures = [float(re.sub(r"[^\d.]", "", text) or "nan") for text in texts]
        segments, ratio, share, *errors, patches, milliseconds = figures
        assert segments == len(result) - 1
        assert ratio == pytest.approx(100 * segments / len(track), abs=0.05)
        assert share == round(100 * segments / (len(results["dp"]) - 1))
        measured = result.input_xy, result.xy, result.segment_of
        line, segment = plane_errors(*measured, "line"), plane_errors(*measured, "segment")
        expected = [line.mean(), line.max(), segment.mean(), segment.max()]
        assert errors == pytest.approx(expected, rel=0.005)
        assert row.locator(".over").count() == sum(error > 40 for error in expected)
        assert patches == (result.indices < 0).sum() if name == "operb-a" else math.isnan(patches)
        assert milliseconds > 0

    page.get_by_role("columnheader", name="Compression ratio").focus()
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
    page.wait_for_function("tv.view('compare-fbqs').frame.bbox.width < 300")
    resized = view_of(page)
    assert resized[:2] + resized[2:] == pytest.approx(panned[:2] + panned[2:], abs=scale)
    assert page.evaluate("tv.scales('compare-dp')[0]") == pytest.approx(scale)
    assert overflow(page) <= 0

    page.get_by_role("button", name="Whole track").click()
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

    page.get_by_role("checkbox").first.uncheck()
    page.wait_for_function("!tv.view('compare-fbqs').model.renderers[0].visible")
    assert view_of(page) == pytest.approx(view, abs=1e-3)

    page.get_by_label("Sample").select_option(label="Example: crossroads")
    expect(page.locator(".track-name")).to_have_text("crossroads")
    assert_fitted(page, *trajviz.load_sample("crossroads"))
    assert page.evaluate("tv.view('compare-dp').model.id") == plot


ALONE = """
import numpy as np
from trajviz import Track
from trajviz.ui.compare import CompareView
from trajviz.ui.state import Dataset, State

x, y = np.arange(100_001.0), np.zeros(100_001)
y[54_321] = 5000
track = Track.planar(x, y, name="<img src=x> & co")
CompareView(State(Dataset("mine", [track], 10))).servable()
"""


def test_alone_it_draws_a_long_track_with_its_spike_and_its_name_as_text(visit, tmp_path):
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
        page.close()
