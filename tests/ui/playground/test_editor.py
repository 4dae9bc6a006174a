"""Drawing and editing a track."""

from functools import partial
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
import shapely
from harness import eventually
from playwright.sync_api import expect
from stepping import Stepper

import trajviz


def choose(view, item):
    view.page.get_by_role("button", name="Playground").click()
    view.press(item)
    expect(view.page.get_by_role("group", name="Playground").last).to_contain_text("Click to add")


def expect_points(view, expected, slack=0):
    """The drawn track as the address has it, once that and the map show the one expected."""

    def check():
        (text,) = parse_qs(urlsplit(view.page.url).query).get("points", ["0,0"])
        points = np.array(text.split(","), float).reshape(-1, 2)
        assert points == pytest.approx(np.array(expected), abs=slack)
        assert view.drawn("track")[0] == pytest.approx(points)
        return points

    expect(view.page.locator(".summary")).to_contain_text(f"track: {len(expected)} point")
    return eventually(check, view.page)


def region_at(view, x, y):
    roles = ("inactive", "active", "break")
    outlines = [(role, ring) for role in roles for ring in view.drawn(f"region-{role}")]
    return [role for role, ring in outlines if shapely.contains_xy(shapely.Polygon(ring), x, y)]


def test_clicks_draw_a_track_and_a_drag_across_a_boundary_flips_the_verdict(visit):
    view = Stepper(visit(algorithm="raw-operb"))
    page, mouse = view.page, view.page.mouse
    choose(view, "Draw a track")
    for number, place in enumerate([(30, 0), (60, 0), (90, 0)], 1):
        mouse.click(*view.pixel(*place))
        view.expect(point=number, verdict="active")
    drawn = expect_points(view, [(0, 0), (30, 0), (60, 0), (90, 0)], 0.5)

    def check_names():
        names = {text for text in view.layer("labels")["text"] if "here" in text}
        assert names == {"P4 here: inactive", "P4 here: active", "P4 here: break"}

    def check_region(place, verdict):
        assert region_at(view, *place) == [verdict]
        assert view.drawn(f"current-{verdict}") == [pytest.approx(np.array([place]), abs=0.7)]

    eventually(check_names, page)

    ranges = view.ranges()
    mouse.move(*view.pixel(90, 0))
    mouse.down()
    # L is 60 m long: the corridor is 10 m each way, and a point is active beyond 65 m.
    for place, verdict in [((90, 12), "break"), ((90, 8), "active"), ((63, 4), "inactive")]:
        mouse.move(*view.pixel(*place), steps=4)
        view.expect(point=3, verdict=verdict)
        expect(page.locator(".editor")).to_contain_text("verdict on P3")
        eventually(partial(check_region, place, verdict), page)
    mouse.up()
    assert view.ranges() == ranges

    view.press("Undo")
    view.expect(point=3, verdict="active")
    expect_points(view, drawn)
    view.press("Redo")
    view.expect(point=3, verdict="inactive")


def test_patch_points_follow_a_drag_in_a_copy_and_reset_brings_it_back(visit):
    view = Stepper(visit(sample="crossroads", algorithm="raw-operb-a"))
    choose(view, "Edit a copy of this track")
    (track,), mouse = trajviz.load_sample("crossroads"), view.page.mouse
    original = expect_points(view, np.column_stack([track.x, track.y]))
    mouse.move(*view.pixel(*original[3]))
    mouse.down()
    mouse.move(*view.pixel(120, 6), steps=3)
    view.expect(point=3)
    moved = expect_points(view, [*original[:3], (120, 6), *original[4:]], 0.7)
    result = trajviz.simplify(moved, 20, algorithm="raw-operb-a", distance="line")
    patches = np.vstack(view.drawn("planned-patch"))
    assert patches == pytest.approx(result.xy[result.indices < 0])
    assert patches[0, 1] == pytest.approx(8.5, abs=1)
    mouse.up()

    mouse.click(*view.pixel(*original[6]), button="right")
    expect_points(view, np.delete(moved, 6, axis=0))
    mouse.click(*view.pixel(171, 125))  # On the line, so it goes in between.
    expect_points(view, [*moved[:6], (171, 125), *moved[7:]], 1)
    view.press("Reset")
    expect_points(view, original)


def test_the_keyboard_adds_moves_deletes_and_undoes(visit):
    view = Stepper(visit(points="0,0,30,0", algorithm="raw-operb"))
    keyboard = view.page.keyboard
    keyboard.press("Insert")
    view.expect(point=2, verdict="active")
    for _ in range(12):
        keyboard.press("Shift+ArrowUp")
    view.expect(point=2, verdict="break")
    keyboard.press("Control+z")
    view.expect(point=2, verdict="active")
    expect_points(view, [(0, 0), (30, 0), (60, 0)])
    keyboard.press("ArrowLeft")
    view.expect(point=1)
    keyboard.press("Delete")
    expect_points(view, [(0, 0), (60, 0)])


def test_the_point_clicked_is_the_one_deleted_though_the_frame_is_about_another(visit):
    view = Stepper(visit(points="0,0,30,1,60,8,90,2,120,0", algorithm="dp"))
    view.page.mouse.click(*view.pixel(30, 1))
    view.expect(point=2)
    view.page.wait_for_timeout(300)
    view.press("Delete point")
    expect_points(view, [(0, 0), (60, 8), (90, 2), (120, 0)])


def test_closing_a_menu_adds_no_point_and_delete_takes_the_ringed_one_that_was_just_added(visit):
    points = [(0, 0), (40, 60), (80, 0)]
    view = Stepper(visit(points="0,0,40,60,80,0", algorithm="dp"))
    place = view.pixel(100, 20)
    for menu in ("Share", "What the symbols mean"):
        view.press(menu)
        view.page.mouse.click(*view.pixel(-60, -25))
    view.page.mouse.click(*place)
    added = expect_points(view, [*points, (100, 20)], 1)
    expect(view.page.get_by_role("button", name="Delete point")).to_have_text("Delete point P3")
    assert view.drawn("chosen")[0].tolist() == [added[3].tolist()]
    view.press("Delete point")
    expect_points(view, points)
