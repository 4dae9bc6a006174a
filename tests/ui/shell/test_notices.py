"""A notice is true while it shows, is where the visitor looks, and is in the app's own words."""

import re

from playwright.sync_api import expect
from screens import PHONE, TOUCH
from stepping import Stepper
from uploading import upload

from trajviz.explain.wording import metres


def test_the_notice_of_a_stand_in_goes_with_the_next_choice(visit):
    page = Stepper(visit(sample="ferry_ny")).page
    page.get_by_label("Time", exact=True).check()
    problem = page.locator(".tv-problem span")
    expect(problem).to_have_text("OPERB-A cannot bound the error in time. Showing CISED-S instead.")
    page.get_by_label("Algorithm", exact=True).select_option(label="DP")
    expect(problem).to_be_hidden()


def test_a_refusal_of_time_goes_back_only_to_what_was_just_left_in_that_tab(visit):
    page = Stepper(visit(sample="zones")).page
    problem = page.locator(".tv-problem span")
    page.get_by_label("Time", exact=True).click()
    expect(problem).to_contain_text("measured to the line")
    page.get_by_role("tab", name="Compare").click()
    expect(page.locator(".stray-warning")).to_be_visible()
    page.get_by_label("Time", exact=True).click()
    page.wait_for_url("**distance=time**")
    page.get_by_role("tab", name="Step through").click()
    expect(problem).to_contain_text("measured to the segment")  # As a fresh page would be.


def test_time_on_an_untimed_track_says_that_nothing_can_run_and_offers_the_cure(visit):
    page = visit(tab="compare", sample="zones", distance="time").page
    banner = page.locator(".stray-warning")
    expect(banner).to_contain_text("This data has no times. So no algorithm can measure in time.")
    expect(banner).not_to_have_class(re.compile("calm"))
    expect(banner.get_by_role("button")).to_have_text(["Measure to the segment"])
    banner.get_by_role("button").click()
    expect(banner).to_contain_text("Every point is within ζ")


def test_on_a_phone_the_errors_of_an_upload_and_of_its_dialog_are_in_sight(visit):
    page = Stepper(visit(PHONE, context=TOUCH)).page
    upload(page, **{"bad.gpx": b"%PDF-1.7"})
    expect(page.locator(".tv-problem")).to_contain_text("PDF")
    expect(page.locator("aside")).to_be_hidden()
    upload(page, **{"odd.csv": b"a,b,c\n" + b"1,2,3\n" * 9})
    page.get_by_label("CRS, if not degrees").fill("nowhere")
    page.get_by_role("button", name="Read").click()
    problem = page.locator("dialog .problem")
    expect(problem).to_contain_text("CRS must be")
    expect(problem).to_be_in_viewport(ratio=1)


def test_a_zeta_that_is_too_large_is_told_the_limits(visit):
    view = Stepper(visit())
    view.type_into("Error bound ζ", "1e12")
    expect(view.page.locator(".hint.wrong:visible")).to_contain_text(
        "to 1,000,000,000. Still using"
    )


def test_a_limit_is_never_shown_as_less_than_it_is_nor_as_over_zeta_when_it_is_not():
    for zeta in (0.3, 10, 10.04, 333, 5000):
        for share in (0.0101, 0.5149, 0.99951, 0.999999, 1, 1.0004, 7.77):
            figure, unit = metres(share * zeta, zeta, zeta, up=True).replace(",", "").split()
            shown = float(figure) * (1000 if unit == "km" else 1)
            assert share * zeta * (1 - 1e-9) <= shown < (share + 0.021) * zeta
            assert (shown > zeta) == (share > 1)
