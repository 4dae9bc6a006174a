"""Predict and the hints, in the browser."""

from playwright.sync_api import expect
from stepping import Stepper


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


def test_symbols_have_hints_for_the_mouse_and_for_the_keyboard(visit):
    view = Stepper(visit())
    hint = view.narration.locator("abbr", has_text="L").first.get_attribute("title")
    assert hint.startswith("The fitting line")
    view.page.get_by_role("button", name="What the symbols mean").press("Enter")
    expect(view.page.get_by_role("group", name="Symbols")).to_contain_text(hint)


def test_beam_asks_which_start_a_drawn_point_extends(visit):
    view = Stepper(visit(points="0,0,50,0,100,0,100,50", algorithm="beam", zeta=10, step=2))
    view.press("Predict")
    view.expect(step=3, verdict="question")
    assert view.drawn("first-cone")
    assert not view.drawn("new-segment")
    view.press("P0")
    expect(view.page.locator(".quiz")).to_contain_text("You said P0. The answer is P2.")
    assert view.drawn("new-segment")[0].tolist() == [[100, 0], [100, 50]]
