"""Moving through the steps."""

import numpy as np
import pytest
from playwright.sync_api import expect
from stepping import Stepper

import trajviz

# Notes the step that is on show each time the map has been painted.
WATCH_PAINTS = """(root) => {
  window.painted = [];
  tv.view("step-map").repainted.connect(() => painted.push(Number(root.dataset.step)));
}"""


def test_next_then_previous_gives_the_same_frame_and_asks_the_server_nothing(visit):
    view = Stepper(visit(sample="crossroads", algorithm="raw-operb-a", step=3))
    before, sent = view.everything(), len(view.visit.sent)
    for _ in range(8):
        view.press("Next")
    view.expect(step=11)
    assert view.everything() != before
    for _ in range(8):
        view.press("Previous")
    assert view.everything() == before
    assert not [message for message in view.visit.sent[sent:] if "revision" in message]


def test_a_frame_is_the_same_however_it_is_reached(visit):
    view = Stepper(visit(sample="ride_ardennes", step=5000))
    by_link = view.everything()
    view.seek(4997)
    for _ in range(3):
        view.press("Next")
    assert view.everything() == by_link
    view.press("First")
    view.expect(step=0)
    view.seek(5000)
    assert view.everything() == by_link


def test_play_paints_every_frame_across_pages_and_stops_at_the_end(visit):
    view = Stepper(visit(sample="flight_florida", step=0))
    last = int(view.page.get_by_label("Step", exact=True).get_attribute("max"))
    first = last - 130
    view.seek(first)
    view.root.evaluate(WATCH_PAINTS)
    view.page.get_by_label("Speed").select_option("30")
    view.press("Play")
    expect(view.root).to_have_attribute("data-step", str(last), timeout=90_000)
    expect(view.page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    painted = view.page.evaluate("painted")
    assert painted == sorted(painted)
    assert set(painted) - {first} == set(range(first + 1, last + 1))


def test_keys_step_and_play_except_while_typing(visit):
    view = Stepper(visit(step=10))
    keyboard = view.page.keyboard
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        keyboard.press(key)
    view.expect(step=11)

    view.page.get_by_role("spinbutton", name="Error bound ζ").click()
    for key in ("ArrowRight", "Space"):
        keyboard.press(key)
    assert view.step == 11

    view.press("Next")
    expect(view.root).to_be_focused()
    keyboard.press("Space")
    # It shows for half a second, and `expect` may look less often than that.
    view.page.wait_for_function("(el) => el.dataset.step === '14'", arg=view.root.element_handle())
    keyboard.press("Space")
    expect(view.page.get_by_role("button", name="Play", exact=True)).to_be_visible()


def test_jumps_and_clicks_on_the_map_and_the_strip_seek(visit):
    (track,) = trajviz.load_sample("running_example")
    steps = trajviz.trace(track, 20, algorithm="raw-operb", distance="line").to_frame()
    view = Stepper(visit(sample="running_example", algorithm="raw-operb"))
    for number in steps.index[steps.verdict == "break"][:2]:
        view.press("Next break")
        view.expect(step=number)

    view.press("Whole track")
    view.page.mouse.click(*view.pixel(track.x[12], track.y[12]))
    view.expect(point=12)

    chart = view.page.get_by_role("img", name="Strip chart")
    chart.click(position={"x": chart.bounding_box()["width"] * 4.5 / len(steps), "y": 30})
    view.expect(step=4)


def test_a_click_on_a_distant_point_fetches_its_frame(visit):
    view = Stepper(visit(sample="ride_ardennes", step=0))
    view.press("Whole track")
    marks = np.concatenate(view.drawn("unread"))
    southmost = marks[marks[:, 1].argmin()]
    view.page.mouse.click(*view.pixel(*southmost))
    expect(view.root).not_to_have_attribute("data-step", "0")
    (track,) = trajviz.load_sample("ride_ardennes")
    assert track.lat[view.point] == pytest.approx(track.lat.min(), abs=0.003)


def test_dragging_zeta_redraws_but_keeps_the_point_and_the_view(visit):
    view = Stepper(visit(sample="ride_ardennes", step=3000))
    point, ranges = view.point, view.ranges()
    summary = view.page.locator(".summary")
    expect(summary).to_contain_text("322 segments")
    box = view.page.get_by_role("slider", name="Error bound ζ").bounding_box()
    mouse, middle = view.page.mouse, box["y"] + box["height"] / 2
    mouse.move(box["x"] + box["width"] * 0.45, middle)
    mouse.down()
    mouse.move(box["x"] + box["width"] * 0.7, middle, steps=8)
    zeta = float(view.page.get_by_role("spinbutton", name="Error bound ζ").input_value())
    result = trajviz.simplify(trajviz.load_sample("ride_ardennes")[0], zeta, distance="line")
    assert zeta > 30
    expect(summary).to_contain_text(f" {len(result) - 1} segments")  # The button is still down.
    mouse.up()
    assert (view.point, view.ranges()) == (point, ranges)


def test_the_camera_stays_where_the_user_pans_until_told_to_follow(visit):
    view = Stepper(visit(step=100))
    following, mouse = view.ranges(), view.page.mouse
    mouse.move(500, 300)
    mouse.down()
    mouse.move(620, 360, steps=4)
    mouse.up()
    panned = view.ranges()
    assert panned[0] < following[0]
    view.seek(300)
    assert view.ranges() == panned
    view.seek(100)
    view.press("Follow")
    assert view.ranges() == following


def test_a_jump_made_while_a_new_run_is_on_its_way_is_not_undone(visit):
    view = Stepper(visit(sample="ride_ardennes", step=5000))
    view.page.evaluate(
        """() => {
          const [send, held] = [WebSocket.prototype.send, []];
          WebSocket.prototype.send = function (frame) { held.push([this, frame]); };
          window.release = () => {
            WebSocket.prototype.send = send;
            for (const [socket, frame] of held) socket.send(frame);
          };
        }"""
    )
    view.type_into("Error bound ζ", 25)
    view.page.get_by_label("Step", exact=True).fill("364")
    view.page.evaluate("release()")
    (ride,) = trajviz.load_sample("ride_ardennes")
    segments = len(trajviz.simplify(ride, 25, distance="line")) - 1
    expect(view.page.locator(".summary")).to_contain_text(f"become {segments} segments")
    view.expect(step=364)
