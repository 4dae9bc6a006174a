"""The sidebar and the address."""

from playwright.sync_api import expect
from stepping import Stepper


def test_two_visitors_do_not_share_state(visit):
    first, second = Stepper(visit()), Stepper(visit())
    before = second.everything()
    first.page.get_by_label("Sample").select_option(label="Example: crossroads")
    expect(first.page.locator(".summary")).to_contain_text("11 points")
    first.type_into("Error bound ζ", 500)
    expect(first.page.locator(".summary")).to_contain_text("1 segment.")
    second.press("Next")
    second.press("Previous")
    assert second.everything() == before
    assert Stepper(visit()).everything() == before


def test_controls_without_effect_are_disabled_and_the_rest_rerun(visit):
    page = Stepper(visit(sample="out_and_back")).page
    summary, gamma = page.locator(".summary"), page.get_by_role("slider", name="Sharpest corner γm")
    expect(summary).to_contain_text("the furthest 300 m away")
    page.get_by_label("Segment", exact=True).check()
    expect(summary).to_contain_text("Every point is within ζ")

    page.get_by_text("Five optimisations").click()
    absorb = page.get_by_label("5. Absorb after a break")
    expect(page.locator(".code")).to_contain_text("absorb")
    absorb.uncheck()
    expect(page.locator(".code")).not_to_contain_text("absorb")

    expect(gamma).to_be_enabled()
    page.get_by_label("Algorithm").select_option(label="Raw-OPERB")
    expect(gamma).to_be_disabled()
    expect(absorb).to_be_disabled()


def test_a_bad_key_or_a_bad_zeta_is_reported_and_the_rest_stands(visit):
    view = Stepper(visit(sample="crossroads", zeta="<b>ten</b>", step=4))
    expect(view.page.locator(".tv-problem")).to_contain_text("zeta='<b>ten</b>' was ignored")
    view.expect(step=4)
    before = view.everything()[1:]
    view.type_into("Error bound ζ", -3)
    expect(view.page.get_by_text("-3 will not do")).to_be_visible()
    assert view.everything()[1:] == before


def test_the_browser_under_test_sets_all_text_in_dejavu(visit):
    widths = visit().page.evaluate(
        """(families) => families.map((family) => {
          const pen = document.createElement("canvas").getContext("2d");
          pen.font = `1000px ${family}`;
          return Math.round(pen.measureText("m").width);
        })""",
        ["sans-serif", "'Liberation Sans', sans-serif", "'DejaVu Sans Condensed', sans-serif"],
    )
    assert widths == [974] * 3


def test_a_tab_opened_later_sends_none_of_itself_back(visit):
    visitor = visit(tab="experiments", sample="zones")
    for tab, sign in (("Compare", ".tv-compare td"), ("Step through", ".tv-narration")):
        visitor.page.get_by_role("tab", name=tab).click()
        expect(visitor.page.locator(sign).first).to_be_visible()
    Stepper(visitor).type_into("Error bound ζ", 500)
    expect(visitor.page.locator(".summary")).to_contain_text("1 segment.")
    assert any("connected" in str(message) for message in visitor.sent)
    assert max(map(len, visitor.sent)) < 5000
