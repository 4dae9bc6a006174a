"""What the step view draws, held against the trace."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from stepping import Stepper, metres_from

import trajviz


def test_l_the_rings_and_g_sit_where_the_trace_says_on_a_real_track(visit):
    (track,) = trajviz.load_sample("mtb_obiszow")
    run = trajviz.trace(track, 20, distance="line")
    steps = run.to_frame()
    view = Stepper(visit(sample="mtb_obiszow", zeta=20))

    fitted = steps[(steps.verdict == "active") & (steps.zone > 0)]
    for number in (view.step, fitted.index[0], fitted.new_zone.idxmax(), fitted.index[-1]):
        view.seek(number)
        step = steps.loc[number]
        start = track.lon[step.start_point], track.lat[step.start_point]
        (arrow,) = view.drawn("fit")
        length, bearing = metres_from(*start, arrow[-1:])
        assert length == pytest.approx(step.new_zone * 10, abs=0.02)
        heading = np.degrees(np.arctan2(step.new_ux, step.new_uy))
        assert bearing == pytest.approx(heading, abs=0.05)  # Grid north is not quite true north.

        edges = set()
        for ring in view.drawn("ring"):
            radii, _ = metres_from(*start, ring)
            edges.add(edge := round(np.median(radii) / 10 - 0.5))
            assert radii == pytest.approx(edge * 10 + 5, abs=0.1)
        assert {step.new_zone - 1, step.new_zone} <= edges
        shaded, _ = metres_from(*start, view.drawn("zone")[0])
        assert (shaded.min(), shaded.max()) == pytest.approx(
            (step.new_zone * 10 - 5, step.new_zone * 10 + 5), abs=0.1
        )
        for ring in view.drawn("threshold"):
            assert metres_from(*start, ring)[0] == pytest.approx(step.zone * 10 + 5, abs=0.1)

        (check,) = view.drawn("check-pass")
        here = track.lon[step.point], track.lat[step.point]
        assert metres_from(*here, check)[0] == pytest.approx([0, abs(step.offset)], abs=0.02)

    patch = steps.index[steps.verdict == "patch"][3]
    view.seek(patch)
    vertex = steps.emitted[patch]
    assert run.result.indices[vertex] == -1
    corner = run.result.track.lon[vertex], run.result.track.lat[vertex]
    assert metres_from(*corner, view.drawn("patch")[0])[0] < 0.001


def test_the_running_example_shows_its_patch_and_ends_on_its_output(visit):
    view = Stepper(visit(sample="running_example", algorithm="raw-operb-a"))
    view.press("Next patch")
    view.expect(verdict="patch")
    assert view.drawn("patch")[0][0] == pytest.approx((89.37, 2.48), abs=0.005)
    expect(view.page.locator(".checks .pass")).to_have_count(3)
    expect(view.page.locator(".code .lit").last).to_contain_text("it replaces")

    view.type_into("Sharpest corner γm", 170)
    view.expect(verdict="no_patch")
    expect(view.narration).to_contain_text("a corner of 94°, sharper than γm = 170°")
    assert view.drawn("no-patch")[0][0] == pytest.approx((89.37, 2.48), abs=0.005)

    view.press("Last")
    (track,) = trajviz.load_sample("running_example")
    kept = np.column_stack([track.x, track.y])[[0, 5, 6, 8, 10, 14]]
    assert view.drawn("output")[0].tolist() == kept.tolist()


@pytest.mark.parametrize("tiles", [True, False])
def test_x_and_y_keep_one_scale_through_seeks_and_resizes(visit, tiles):
    view = Stepper(visit(sample="ride_ardennes"))
    page = view.page
    page.get_by_label("Street map behind the track").set_checked(tiles)
    page.wait_for_function(
        "(on) => tv.view('step-map').model.renderers[0].visible === on", arg=tiles
    )

    def assert_true_aspect():
        view.settle()
        across, up = page.evaluate("tv.scales('step-map')")
        assert across == pytest.approx(up, rel=1e-6)

    view.seek(6000)
    assert_true_aspect()
    for width, height in ((900, 1000), (1600, 700)):
        before = page.evaluate("tv.view('step-map').frame.bbox.width")
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("(w) => tv.view('step-map').frame.bbox.width !== w", arg=before)
        assert_true_aspect()
    view.press("Whole track")
    assert_true_aspect()
    page.mouse.move(600, 300)
    page.mouse.wheel(0, -300)
    assert_true_aspect()
    assert view.visit.tiles or not tiles


def test_a_control_still_counts_when_a_request_overtakes_it(visit):
    """Panel holds a change back for a moment, and then deals with it along with the request."""
    view = Stepper(visit(sample="ride_ardennes"))
    view.settle()
    controls = [
        view.page.get_by_label(name, exact=True) for name in ("Street map behind the track", "Step")
    ]
    view.page.evaluate(
        """([box, scrubber]) => {
          box.click();
          scrubber.value = 6000;
          scrubber.dispatchEvent(new Event("input"));
        }""",
        [control.element_handle() for control in controls],
    )
    view.expect(step=6000)
    view.page.wait_for_function("!tv.view('step-map').model.renderers[0].visible")


def test_the_first_screen_shows_a_lesson_and_fits_a_laptop_with_no_network(visit):
    view = Stepper(visit(tiles=False))
    for role in ("zone", "ring", "fit", "fit-before", "corridor", "check-pass", "chord"):
        assert view.drawn(role), role
    for part in (".stage", ".transport", ".strip", ".tv-narration", ".code", ".summary"):
        expect(view.page.locator(part)).to_be_in_viewport(ratio=1)
    opening = view.step
    view.press("Next patch")
    view.expect(verdict="patch")
    assert view.step - opening <= 6


def test_the_legend_switches_a_layer_off_and_on(visit):
    view = Stepper(visit())
    zones = view.page.get_by_role("checkbox", name="zones", exact=True)
    zones.uncheck()
    assert not view.drawn("ring")
    assert view.drawn("fit")
    view.press("Next")
    assert not view.drawn("ring")
    zones.check()
    assert view.drawn("ring")


def test_lines_only_tested_look_unlike_those_taken(visit):
    page = Stepper(visit(sample="zones", algorithm="raw-operb", step=4)).page
    expect(page.locator(".code .lit")).to_have_text([re.compile("active: move L")])
    expect(page.locator(".code .tested")).to_have_text([re.compile("outside L's corridor")])
    looks = page.locator(".code .lit, .code .tested").evaluate_all(
        "(lines) => lines.map((line) => getComputedStyle(line).backgroundColor)"
    )
    assert len(set(looks)) == 2


def test_the_out_and_back_shows_its_start_its_direction_and_what_is_lost(visit):
    view = Stepper(visit(sample="out_and_back", algorithm="raw-operb", step=999))
    view.expect(verdict="end")
    view.press("Whole track")
    view.settle()
    assert view.drawn("origin")[0].tolist() == [[0, 0]]
    assert view.drawn("heading")
    assert max(mark[0, 0] for mark in view.drawn("lost")) == 300
    expect(view.page.locator(".legend")).to_contain_text("lost")


MOTION = """async (theatre) => {
  theatre.querySelector("[aria-label=Next]").click();
  const drawn = new Set();
  const paint = () => new Promise(requestAnimationFrame);
  await paint();
  const { step } = theatre.dataset;
  for (let path; (path = theatre.querySelector("svg.motion path")); await paint()) {
    drawn.add(`${path.dataset.role} ${path.getAttribute("d")}`);
  }
  return [step, [...drawn]];
}"""


def test_l_swings_after_the_step_is_shown_unless_motion_is_unwanted(visit):
    view = Stepper(visit(sample="zones", algorithm="raw-operb", step=3))
    view.settle()
    step, drawn = view.root.evaluate(MOTION)
    assert step == "4"
    assert {stroke.split()[0] for stroke in drawn} == {"fit"}
    view.page.emulate_media(reduced_motion="reduce")
    view.seek(3)
    assert view.root.evaluate(MOTION) == ["4", []]
