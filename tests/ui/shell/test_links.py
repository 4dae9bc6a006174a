"""Links, in the browser."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect
from stepping import Stepper


def link_of(view):
    view.press("Share")
    link = view.page.get_by_role("textbox", name="Link").input_value()
    expect(view.page).to_have_url(link)
    return link


def test_the_address_follows_every_choice_and_restores_the_frame(visit):
    view = Stepper(visit(sample="car_denver"))
    page = view.page
    page.get_by_label("Track", exact=True).select_option(index=2)
    page.get_by_label("Segment", exact=True).check()
    page.get_by_text("Five optimisations").click()
    page.get_by_label("3. Turn harder").uncheck()
    view.type_into("Sharpest corner γm", 45)
    view.type_into("Error bound ζ", 12.5)
    page.wait_for_url("**zeta=12.5**")
    expect(view.root).to_have_attribute("aria-busy", "false")
    view.seek(321)
    link = link_of(view)
    assert dict(parse_qsl(urlsplit(link).query)) == {
        **{"sample": "car_denver", "track": "3", "algorithm": "operb-a", "zeta": "12.5"},
        **{"gamma": "45", "distance": "segment", "optimizations": "1,2,4,5"},
        **{"step": "321", "tab": "step"},
    }
    assert Stepper(visit(url=link)).everything() == view.everything()
    page.get_by_role("tab", name="Compare").click()
    page.wait_for_url("**tab=compare**")


def test_a_link_carries_a_drawn_track_but_says_that_it_cannot_carry_an_upload(visit):
    view = Stepper(visit(points="0,0,30,1,60,-2,70,40.5", step=3))
    link = link_of(view)
    again = Stepper(visit(url=link))
    again.expect(step=3, verdict="break")
    assert again.drawn("track")[0].tolist() == [[0, 0], [30, 1], [60, -2], [70, 40.5]]

    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": b"lon,lat\n5,50\n5.1,50\n"}
    again.page.locator("input[type=file]").set_input_files(file)
    expect(again.page.locator(".summary")).to_contain_text(": 2 points")
    link = link_of(again)
    expect(again.page.get_by_role("group", name="Share")).to_contain_text("cannot carry")
    assert "points=" not in link
    expect(visit(url=link).page.locator(".tv-problem")).to_contain_text("cannot carry the data")


def test_a_link_to_a_question_does_not_give_its_answer(visit):
    view = Stepper(visit(sample="crossroads", step=2))
    view.press("Predict")
    view.expect(step=3, verdict="question")
    Stepper(visit(url=link_of(view))).expect(step=3, verdict="question")


def test_no_drawing_replaces_another(visit):
    view = Stepper(visit(points="0,0,30,1,60,-2"))
    page = view.page
    view.press("Playground")
    view.press("Draw a track")
    expect(page.locator(".summary")).to_contain_text("1 point becomes")
    page.get_by_label("Sample").select_option(label="Yours: Drawing from a link")
    expect(page.locator(".summary")).to_contain_text(": 3 points")
