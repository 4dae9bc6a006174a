"""What the step view draws of the rivals, held against their traces."""

import numpy as np
import pytest
from playwright.sync_api import expect
from stepping import Stepper, metres_from

import trajviz

(BIKE,) = trajviz.load_sample("mtb_obiszow")
(EXAMPLE,) = trajviz.load_sample("running_example")
EXAMPLE_XY = np.column_stack([EXAMPLE.x, EXAMPLE.y])


def steps_of(track, algorithm, zeta=20):
    return trajviz.trace(track, zeta, algorithm=algorithm, distance="line").to_frame()


def from_point(point, drawn):
    return metres_from(BIKE.lon[int(point)], BIKE.lat[int(point)], drawn)


def test_dp_shows_its_chord_and_what_is_settled_in_question_and_still_to_do(visit):
    view = Stepper(visit(sample="running_example", algorithm="dp", step=4))
    step = steps_of(EXAMPLE, "dp").loc[4]
    first, last = step.start_point, step.end_point
    assert 0 < first < last < 14

    def marked(role):
        return np.concatenate(view.drawn(role)).tolist()

    assert marked("trial") == EXAMPLE_XY[[first, last]].tolist()
    assert marked("dropped") == EXAMPLE_XY[: first + 1].tolist()
    assert marked("examined") == EXAMPLE_XY[first + 1 : last + 1].tolist()
    assert marked("stretch") == EXAMPLE_XY[first : last + 1].tolist()
    assert marked("waiting") == EXAMPLE_XY[last + 1 :].tolist()
    assert marked("to-do") == EXAMPLE_XY[[8, 10]].tolist()
    assert marked("later") == EXAMPLE_XY[[10, 14]].tolist()
    assert not view.drawn("unread")


def test_dps_camera_fits_each_range_and_a_new_zeta_keeps_the_place(visit):
    steps = steps_of(BIKE, "dp")
    view = Stepper(visit(sample="mtb_obiszow", algorithm="dp"))
    opening = view.step
    for number in (0, 2, opening):
        view.seek(number)
        step = steps.loc[number]
        (check,) = view.drawn("check-fail")
        assert from_point(step.point, check[[0, -1]])[0] == pytest.approx(
            [0, step.distance], abs=0.05
        )
        left, right, bottom, top = view.ranges()
        (stretch,) = view.drawn("stretch")
        assert from_point(step.start_point, stretch[:1])[0] < 0.001
        assert from_point(step.end_point, stretch[-1:])[0] < 0.001
        assert ((stretch > (left, bottom)) & (stretch < (right, top))).all()
        assert (np.ptp(stretch, axis=0) / (right - left, top - bottom)).max() > 0.45

    step = steps.loc[steps[steps.verdict == "split"].distance.idxmin()]  # The first to go.
    view.seek(step.name)
    view.type_into("Error bound ζ", round(step.distance + 0.01, 2))
    view.expect(verdict="accept", point=step.point)
    expect(view.page.locator(".story h2")).to_contain_text(f"P{step.start_point}→P{step.end_point}")


def test_fbqs_measures_its_upper_bound_from_a_corner_of_a_shaded_area(visit):
    steps = steps_of(BIKE, "fbqs")
    view = Stepper(visit(sample="mtb_obiszow", algorithm="fbqs"))
    for outcome in ("pass", "fail"):
        step = steps.loc[view.step]
        view.settle()
        assert len(view.drawn("bounding")) == 2 * len(view.drawn("box")) > 0
        (check,) = view.drawn(f"check-{outcome}")
        assert abs(np.concatenate(view.drawn("hull")) - check[0]).sum(axis=1).min() < 1e-6
        (far, near), (one, other) = from_point(step.start_point, check)
        across = far * abs(np.sin(np.radians(one - other)))
        assert (across, np.hypot(near, across)) == pytest.approx((step.upper_bound, far), abs=0.02)
        expect(view.narration).to_contain_text(f"{step.upper_bound:.1f} m")
        view.press("Next break")
        view.expect(verdict="break")


def test_sleeves_sector_has_the_recorded_edges_and_no_distance_rule_to_choose(visit):
    steps = steps_of(EXAMPLE, "sleeve")
    view = Stepper(visit(sample="running_example", algorithm="sleeve"))
    for number in (3, 6, 8):
        view.seek(number)
        step = steps.loc[number]
        edges = [(edge[-1] - edge[0]) @ [1, 1j] for edge in view.drawn("sector-edge")]
        recorded = np.arctan2([step.right_y, step.left_y], [step.right_x, step.left_x])
        assert np.angle(edges) == pytest.approx(recorded)
        radii = np.hypot(*(view.drawn("circle")[0] - EXAMPLE_XY[step.point]).T)
        assert radii == pytest.approx(20)
    view.expect(verdict="break")
    result = trajviz.simplify(EXAMPLE, 20, algorithm="sleeve")
    assert view.drawn("made")[0][0] == pytest.approx(result.xy[1])

    rule = view.page.get_by_role("radio", name="Segment")
    expect(rule).to_be_disabled()
    view.page.get_by_label("Algorithm").select_option(label="OPW")
    expect(rule).to_be_enabled()
    expect(view.page.locator(".code")).to_contain_text("scan the window")
    view.expect(point=8)


def test_predict_asks_about_a_drawn_tracks_range_before_showing_its_furthest_point(visit):
    view = Stepper(visit(points="0,0,50,30,100,0,100,50,100,100", algorithm="dp", zeta=20))
    view.press("Predict")
    view.expect(verdict="question", step=1)
    assert view.drawn("band")
    assert not view.drawn("check-fail")
    view.press("split")
    expect(view.page.locator(".outcome")).to_contain_text("Right")
    assert view.drawn("check-fail")[0].tolist() == [[50, 30], [50, 0]]


def test_beam_draws_its_cone_on_the_ground_and_leaves_a_parked_camera_alone(visit):
    (ride,) = trajviz.load_sample("ride_ardennes")
    view = Stepper(visit(sample="ride_ardennes", algorithm="dp", distance="time"))
    view.settle()
    view.press("Stay put")
    ranges = view.ranges()
    view.page.get_by_label("Algorithm").select_option(label="Beam")
    expect(view.page.locator(".code")).to_contain_text("whose cone holds P")
    assert view.ranges() == ranges

    view.press("Follow")
    view.seek(2)
    expect(view.narration).to_contain_text("P2 is in the cone of P0")
    # Only P1 lies between, and it has half of P2's time. So the cone is 2ζ round twice its offset.
    twice = 2 * ride.lon[1] - ride.lon[0], 2 * ride.lat[1] - ride.lat[0]
    assert metres_from(*twice, view.drawn("first-cone")[0])[0] == pytest.approx(20, abs=0.01)
