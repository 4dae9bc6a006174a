"""Time as a way to measure, and the limit on patches, in the step view."""

import numpy as np
import pytest
from playwright.sync_api import expect
from stepping import Stepper, metres_from

import trajviz


def test_choosing_time_brings_cised_and_draws_its_polygon_by_the_fix(visit):
    (ride,) = trajviz.load_sample("ride_ardennes")
    view = Stepper(visit(sample="ride_ardennes"))
    page = view.page
    page.get_by_role("radio", name="Time").check()
    expect(page.locator(".tv-problem")).to_contain_text("Showing CISED-S instead")
    expect(page.locator(".code")).to_contain_text("carry the polygon forward")
    page.wait_for_url("**algorithm=cised-s**distance=time**")
    steps = trajviz.trace(ride, algorithm="cised-s").to_frame()
    number = steps.index[(steps.verdict == "accept") & ~steps.open][300]
    view.seek(number)
    fix = ride.lon[steps.point[number]], ride.lat[steps.point[number]]
    assert metres_from(*fix, view.drawn("own-circle")[0])[0] == pytest.approx(5, abs=0.01)
    assert np.all(metres_from(*fix, view.drawn("polygon")[0])[0] < 5.01)
    expect(page.get_by_role("table", name="Checks")).to_contain_text("meet the circle")

    page.get_by_label("Algorithm").select_option(label="OPERB")
    expect(page.get_by_role("radio", name="Segment")).to_be_checked()
    expect(page.locator(".code")).to_contain_text("corridor")


def test_time_on_a_track_without_times_says_so_and_measures_to_the_segment(visit):
    page = Stepper(visit(distance="time", algorithm="dp")).page
    expect(page.locator(".tv-problem")).to_contain_text("has no times")
    expect(page.get_by_role("radio", name="Segment")).to_be_checked()
    expect(page.locator(".code")).to_contain_text("furthest from its chord")


def test_a_far_patch_is_reported_and_can_be_limited(visit):
    view = Stepper(visit(sample="flight_florida", zeta=10))
    summary = view.page.locator(".summary")
    expect(summary).to_contain_text("A patch point is 3,160 m off the track")
    view.type_into("Furthest patch", -1)
    expect(view.page.get_by_text("Still using no limit")).to_be_visible()
    view.type_into("Furthest patch", 10)
    expect(summary).not_to_contain_text("off the track")
    view.page.wait_for_url("**max_patch=10**")


def test_to_the_segment_patches_stay_within_zeta_until_the_limit_is_lifted(visit):
    view = Stepper(visit(sample="flight_florida", zeta=10))
    page, summary = view.page, view.page.locator(".summary")
    expect(page.get_by_text("Empty means no limit")).to_be_visible()
    page.get_by_role("radio", name="Segment").check()
    expect(page.get_by_text("Empty means ζ")).to_be_visible()
    expect(summary).not_to_contain_text("off the track")
    page.get_by_label("No limit").check()
    page.wait_for_url("**max_patch=none**")
    page.reload()
    expect(page.get_by_label("No limit")).to_be_checked()
    expect(summary).to_contain_text("off the track")
    view.type_into("Furthest patch", 5)
    expect(page.get_by_label("No limit")).not_to_be_checked()
    expect(summary).not_to_contain_text("off the track")
