"""The Learn tab."""

import re

from playwright.sync_api import expect
from screens import PHONE, TOUCH, middle_of, touch
from stepping import Stepper


def expect_chapter(page, number):
    expect(page.locator(".tv-learn")).to_have_attribute("data-chapter", str(number))
    expect(page.locator(".tv-chapter").nth(number - 1).locator("h2")).to_be_in_viewport()
    return page.locator(".tv-chapter").nth(number - 1)


def turn_to(page, number):
    page.get_by_role("button", name=f"Chapter {number}:").click()
    return expect_chapter(page, number)


def handle(page, point):
    return page.get_by_role("button", name=f"Point {point}", exact=True).first


def drag(page, point, right, down):
    x, y = middle_of(handle(page, point))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=4)
    page.mouse.up()
    expect(page.locator(".tv-learn")).to_have_attribute("aria-busy", "false")


def choose(chapter, option):
    chapter.get_by_label(option).check()
    expect(chapter.page.locator(".tv-learn")).to_have_attribute("aria-busy", "false")


def test_the_plain_address_welcomes_and_leads_to_learn_and_back_returns(visit):
    view = Stepper(visit())
    page, step, welcome = view.page, view.step, view.page.locator(".tv-welcome")
    tabs = ["Learn", "Step through", "Compare", "Export", "Experiments"]
    expect(page.get_by_role("tab")).to_have_text(tabs)
    expect(welcome).to_contain_text("One-Pass ERror Bounded; Lin et al., PVLDB 2017")
    assert welcome.locator("p").bounding_box()["height"] < 30
    welcome.get_by_role("button", name="Learn why it works").click()
    expect_chapter(page, 1)
    expect(page.locator(".tv-chapter")).to_have_count(10)

    page.go_back()
    expect(page.get_by_role("tab", selected=True)).to_have_text("Step through")
    view.expect(step=step)
    view.type_into("Error bound ζ", 33)
    page.wait_for_url("**zeta=33**")
    page.go_forward()
    expect_chapter(page, 1)
    expect(page).to_have_url(re.compile(r"(?=.*tab=learn)(?=.*zeta=33)"))
    expect(Stepper(visit(sample="zones")).page.locator(".tv-welcome")).to_have_count(0)


def test_a_reader_can_do_every_task(visit):
    reader = visit(tab="learn")
    page = reader.page
    chapter = expect_chapter(page, 1)
    expect(chapter.locator("[data-number=kept]")).to_have_text("561")
    chapter.get_by_role("slider").fill("70")
    expect(chapter.locator("[data-number=kept]")).not_to_have_text("561")
    expect(chapter.locator(".praise")).to_have_text("1 of 2 done.")
    choose(chapter, "Zoom in")

    turn_to(page, 2)
    drag(page, 11, 0, 330)
    chapter = turn_to(page, 3)
    drag(page, 1, 0, -10)
    expect(page.locator("figcaption")).to_contain_text("The segment breaks")
    expect(page.locator(".whose")).to_contain_text("not OPERB")
    chapter.get_by_role("button", name="Put the points back").click()
    expect(chapter.locator("[data-number=segments]")).to_have_text("1 segment")

    chapter = turn_to(page, 4)
    expect(page.locator("[data-role=lost]").first).to_be_attached()
    choose(chapter, "1/j of the way")
    expect(page.locator("[data-role=lost]")).to_have_count(0)
    expect(page.locator(".whose")).to_have_text("OPERB")

    chapter = turn_to(page, 5)
    choose(chapter, "Zones (OPERB)")
    choose(chapter, "One point")
    drag(page, 5, 100, 0)
    choose(turn_to(page, 6), "The verdicts")
    drag(page, 5, -220, 0)
    drag(page, 5, 0, -150)
    chapter = turn_to(page, 7)
    chapter.get_by_role("slider").fill("120")
    expect(page.locator("figcaption")).to_contain_text("sharper than γm = 120°")
    drag(page, 4, 0, 240)
    for option in turn_to(page, 8).get_by_role("radio").all()[::-1]:
        option.check()
        expect(page.locator(".tv-learn")).to_have_attribute("aria-busy", "false")
    chapter = turn_to(page, 9)
    for option in ("Mended", "A far patch", "A stop"):
        choose(chapter, option)
    expect(chapter.locator(".praise")).to_have_text("1 of 3 done.")  # Two faults were never seen.
    for option in ("As in the paper", "A far patch"):
        choose(chapter, option)
    chapter = turn_to(page, 10)
    chapter.get_by_role("slider").fill("100")
    expect(page.locator(".praise")).to_have_text([re.compile("✓ Done")] * 10)

    page.wait_for_url("**10_zeta_100**")
    page.reload()
    expect(page.locator(".praise")).to_have_text([re.compile("✓ Done")] * 10)
    expect(page.locator(".tv-learn nav .done")).to_have_count(10)

    chapter.get_by_role("button", name="Predict").click()
    Stepper(reader).expect(verdict="question")


def test_a_link_opens_a_chapter_and_scrolling_and_keys_move_on(visit):
    page = visit(tab="learn", chapter=3).page
    chapter = expect_chapter(page, 3)
    chapter.get_by_role("button", name="Go to the figure").press("Enter")
    expect(handle(page, 1)).to_be_focused()
    page.keyboard.press("ArrowUp")
    expect(chapter.locator(".praise")).to_contain_text("✓ Done")
    page.keyboard.press("Escape")
    expect(chapter.get_by_role("button", name="Go to the figure")).to_be_focused()

    page.keyboard.press("PageUp")
    expect_chapter(page, 2)
    page.keyboard.press("PageDown")
    expect_chapter(page, 3)
    page.mouse.move(*middle_of(chapter))
    page.mouse.wheel(0, chapter.bounding_box()["height"] - 40)
    expect_chapter(page, 4)
    expect(page.locator(".whose")).to_contain_text("L turns all the way")
    page.wait_for_url("**chapter=4**")


def test_a_finger_drags_a_point(visit):
    page = visit(PHONE, context=TOUCH, tab="learn", chapter=3).page
    chapter = expect_chapter(page, 3)
    x, y = middle_of(handle(page, 1))
    touch(page, ((x, y), (x, y - 30)))
    expect(chapter.locator(".praise")).to_contain_text("✓ Done")
    assert abs(middle_of(handle(page, 1))[1] - (y - 30)) < 2


COVERED = """(svg) => {
  const labels = [...svg.querySelectorAll("rect")].map((rect) => [rect.getBBox(), rect.nextSibling.textContent]);
  const spots = [...svg.querySelectorAll("[data-role]")].flatMap((path) => {
    if (path.hasAttribute("transform")) return [{ x: path.transform.baseVal[0].matrix.e, y: path.transform.baseVal[0].matrix.f }];
    if (!(path.getAttribute("stroke-width") >= 2.5)) return [];
    return Array.from({ length: 61 }, (_, i) => path.getPointAtLength((i * path.getTotalLength()) / 60));
  });
  const covers = ({ x, y, width, height }) => spots.some((at) => at.x > x && at.x < x + width && at.y > y && at.y < y + height);
  return labels.filter(([box]) => covers(box)).map(([, text]) => text);
}"""  # noqa: E501


def test_on_a_phone_no_label_covers_a_point_or_a_line(visit):
    page = visit(PHONE, context=TOUCH, tab="learn").page
    picture = page.locator(".painting svg").last
    for number in range(2, 11):
        for option in [None, *turn_to(page, number).get_by_role("radio").all()]:
            if option:
                option.check()
            expect(page.locator(".tv-learn")).to_have_attribute("aria-busy", "false")
            assert picture.evaluate(COVERED) == [], number


def test_the_bar_follows_a_drag_and_a_failed_check_is_red(visit):
    page = visit(tab="learn", chapter=6).page
    chapter, pieces = expect_chapter(page, 6), page.locator("[data-piece]")
    expect(chapter.get_by_text("1/j − 1/n")).to_be_hidden()
    expect(pieces).to_have_count(11)
    drag(page, 2, 0, -20)
    bar, check = (one.first.bounding_box()["width"] for one in (page.locator("[data-bar]"), pieces))
    assert 0.2 < check / bar < 0.4
    drag(page, 2, 0, 40)
    expect(page.locator("figcaption")).to_contain_text("fails its check")
    expect(page.locator("[data-role^=check]")).to_have_attribute("data-role", "check-fail")
    choose(chapter, "The verdicts")
    expect(page.locator(".painting text", has_text="here: ")).to_have_count(3)


def test_the_whole_ride_brings_back_a_ride_that_was_dragged_away(visit):
    page = visit(tab="learn").page
    chapter, ride = expect_chapter(page, 1), page.locator("[data-role=ride]")
    home = ride.get_attribute("d")
    page.mouse.move(*middle_of(page.locator(".area")))
    page.mouse.down()
    page.mouse.move(900, 700)
    page.mouse.up()
    expect(ride).not_to_have_attribute("d", home)
    chapter.get_by_label("The whole ride").click()
    expect(ride).to_have_attribute("d", home)
