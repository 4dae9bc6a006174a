"""Only the tiles in view are asked for. The server of tiles is a mock."""

import re

import numpy as np
from playwright.sync_api import expect
from stepping import Stepper

WORLD = 2 * np.pi * 6_378_137
BOX = "() => { const { x_range: x, y_range: y } = tv.view('step-map').model; return [x.start, y.start, x.end, y.end] }"  # noqa: E501


def asked(visit):
    return {tuple(map(int, re.findall(r"/(\d+)", url))) for url in visit.tiles}


def in_view(page, zoom):
    left, bottom, right, top = np.array(page.evaluate(BOX)) / WORLD * 2**zoom
    across = range(int(left + 2 ** (zoom - 1)), int(right + 2 ** (zoom - 1)) + 1)
    down = range(int(2 ** (zoom - 1) - top), int(2 ** (zoom - 1) - bottom) + 1)
    return {(zoom, x, y) for x in across for y in down}


def test_just_those_in_view_are_fetched_and_the_deepest_are_stretched(visit):
    guest = visit(sample="ride_ardennes", step=500)
    page = guest.page
    Stepper(guest).expect(step=500)
    page.wait_for_timeout(1500)  # Bokeh would fetch ahead after half a second.
    (zoom,) = {zoom for zoom, _, _ in asked(guest)}
    assert asked(guest) == in_view(page, zoom)

    page.locator(".stage").hover()
    while np.ptp(page.evaluate(BOX)[::2]) > 30:
        page.mouse.wheel(0, -400)
        page.wait_for_timeout(50)
    page.wait_for_timeout(1500)
    assert max(asked(guest))[0] == 19
    assert asked(guest) >= in_view(page, 19)
    assert len(guest.tiles) == len(asked(guest))
    expect(page.locator(".tv-no-tiles")).to_have_count(0)


def test_a_failure_is_told_once(visit):
    page = visit(tiles=False, sample="ferry_ny", tab="compare").page
    expect(page.locator(".tv-no-tiles").first).to_be_visible()
    expect(page.locator(".tv-no-tiles")).to_have_text(["The street map could not be loaded."])
    expect(page.locator(".tv-problem")).to_be_hidden()
