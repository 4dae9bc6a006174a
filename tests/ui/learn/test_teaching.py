"""Predict, the tour, the hints and links."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect
from stepping import Stepper

from trajviz.explain.tour import STOPS


def test_predict_hides_the_verdict_asks_and_keeps_a_score(visit):
    view = Stepper(visit(sample="crossroads", algorithm="raw-operb-a", step=2))
    page, quiz = view.page, view.page.locator(".quiz")
    expect(quiz).to_be_hidden()
    view.press("Predict")
    view.expect(step=3, verdict="question")
    assert page.locator(".checks tr, .code .lit").count() == 0
    roles = {role for layer in ("lines", "marks", "labels") for role in view.layer(layer)["role"]}
    assert not roles & {"current-active", "point-active", "check-pass", "fit-before"}
    view.press("active")
    expect(quiz).to_contain_text("✓ Right")
    expect(view.narration).to_contain_text("It reaches a new zone")

    page.keyboard.press("ArrowRight")
    view.expect(step=4, verdict="question")
    page.keyboard.press("1")
    expect(quiz).to_contain_text("You said inactive. The answer is break.")
    expect(quiz).to_contain_text("Score: 1 of 2")
    view.press("Next patch")
    view.press("patch")
    view.expect(verdict="patch")
    view.press("Next")
    view.expect(step=12, verdict="question")
    view.press("Next")  # A pass shows the answer, and is not scored.
    view.expect(step=12, verdict="active")
    expect(quiz).to_contain_text("Score: 2 of 3")
    view.press("Predict")
    expect(quiz).to_be_hidden()
    view.press("Next")
    view.expect(step=13, verdict="break")


def test_the_tour_is_offered_visits_every_stop_and_gives_everything_back(visit):
    view = Stepper(visit(sample="ferry_ny", zeta=77, distance="segment", step=30))
    page, tour = view.page, view.page.get_by_role("region", name="Tour")
    before = page.locator(".story").inner_text()
    expect(tour).to_be_hidden()
    view.press("Take the tour")
    for stop in STOPS:
        for shown in stop.views:
            expect(tour).to_contain_text(shown.text)
            view.expect(step=dict(parse_qsl(shown.query))["step"])
            expect(page.get_by_role("button", name="Next", exact=True)).to_be_in_viewport()
            page.keyboard.press("Enter")
    expect(tour).to_be_hidden()
    view.expect(step=30)
    expect(page.locator(".story")).to_have_text(before, use_inner_text=True)
    expect(page.get_by_role("spinbutton", name="Error bound ζ")).to_have_value("77")


def test_symbols_have_hints_for_the_mouse_and_for_the_keyboard(visit):
    view = Stepper(visit())
    hint = view.narration.locator("abbr", has_text="L").first.get_attribute("title")
    assert hint.startswith("The fitting line")
    view.page.get_by_role("button", name="What the symbols mean").press("Enter")
    expect(view.page.get_by_role("group", name="Symbols")).to_contain_text(hint)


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
    page.wait_for_timeout(500)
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
    expect(again.page.locator(".summary")).to_contain_text("2 points")
    link = link_of(again)
    expect(again.page.get_by_role("group", name="Share")).to_contain_text("cannot carry")
    assert "points=" not in link
    expect(visit(url=link).page.locator(".tv-problem")).to_contain_text("cannot carry the data")


def test_a_link_to_a_question_does_not_give_its_answer(visit):
    view = Stepper(visit(sample="crossroads", step=2))
    view.press("Predict")
    view.expect(step=3, verdict="question")
    Stepper(visit(url=link_of(view))).expect(step=3, verdict="question")


def test_drawing_ends_the_tour_and_no_drawing_replaces_another(visit):
    view = Stepper(visit(points="0,0,30,1,60,-2"))
    page, tour = view.page, view.page.get_by_role("region", name="Tour")
    view.press("Take the tour")
    expect(tour).to_be_visible()
    view.press("Playground")
    view.press("Draw a track")
    expect(page.locator(".summary")).to_contain_text("1 point becomes")
    expect(tour).to_be_hidden()
    page.get_by_label("Sample").select_option(label="Yours: Drawing from a link")
    expect(page.locator(".summary")).to_contain_text("3 points")
