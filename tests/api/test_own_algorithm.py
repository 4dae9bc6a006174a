"""A user's function, in every call that takes an algorithm."""

import copy
import pickle
import warnings
from pathlib import Path

import numba
import numpy as np
import own_functions
import pytest
from own_functions import divides, every_tenth, last_two, sound, to_the_line
from shapes import TRACKS, timed

import trajviz
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.api.trace import recording_of
from trajviz.explain.frames import story_of

BACK = [(0, 0), (300, 0), (100, 0)]
FAILING_LINE = (
    Path(own_functions.__file__).read_text().partition("# The line that")[0].count("\n") + 1
)


@pytest.mark.parametrize("name", ["ferry_ny", "hurricane_nadine_2012", "ships_ny_harbor"])
def test_it_runs_on_the_ground_as_ours_do(name):
    tracks = trajviz.load_sample(name)
    frame = trajviz.simplify(tracks, 1e-6, algorithm="dp").to_frame()
    for data in (tracks, frame):
        ours, own = (trajviz.simplify(data, 50, algorithm=one, keep=None) for one in ("dp", sound))
        assert own.to_frame().equals(ours.to_frame())


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        set,
        iter,
        np.array,
        lambda kept: np.array(kept, float),
        lambda kept: np.isin(range(120), kept),
    ],
)
def test_indices_may_come_in_any_form_and_the_track_cannot_be_altered(form):
    def spoils(xy, zeta):
        kept = sound(xy, zeta)
        xy[:] = 0
        return form(kept)

    points = TRACKS[1].copy()
    result = trajviz.simplify(points, 10, algorithm=spoils)
    assert result.indices.tolist() == sound(TRACKS[1], 10)
    assert (points == TRACKS[1]).all()
    assert (result.xy == TRACKS[1][result.indices]).all()


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ([0, 2, 1, 2], "not in order: 2 is followed by 1"),
        ([0, 0, 2], "not in order"),
        ([0, -1], "-1, which is out of range"),
        ([0, 3], "3, which is out of range"),
        ([0, 10**30], "out of range"),
        ([0, 1], "an end missing: the last"),
        ([], "an end missing: the first"),
        ([0, 1.5, 2], "not whole numbers, such as 1.5"),
        ([0, np.nan, 2], "not whole numbers"),
        (["0", "2"], "not whole numbers"),
        (np.array(BACK), "not whole numbers. Give the points' indices"),
        ([True, True], "mask of the wrong length: 2, for 3"),
        (None, "`return` missing"),
        (iter(int, 1), "not in order"),
    ],
)
def test_bad_output_is_named(answer, fault):
    def mine(xy, zeta):
        return answer

    with pytest.raises(trajviz.InputError, match=f"^mine gave .*{fault}"):
        trajviz.simplify(BACK, 10, algorithm=mine)


def test_its_own_exception_keeps_its_traceback_and_a_wrong_signature_is_named():
    with pytest.raises(ZeroDivisionError) as caught:
        trajviz.compare([(0, 0), (0, 0)], algorithms=["dp", divides])
    assert caught.traceback[-1].lineno + 1 == FAILING_LINE
    with pytest.raises(trajviz.InputError, match=r"must take \(xy, zeta\).*it takes \(xy\)"):
        trajviz.simplify(BACK, algorithm=lambda xy: [0, 2])


def test_a_broken_bound_is_warned_of_at_the_callers_line():
    words = r"to_the_line leaves 1 fix beyond ζ = 10\. The worst is fix 1, 200 from .* 190 too far"
    with pytest.warns(UserWarning, match=words) as caught:
        result = trajviz.simplify(BACK, 10, algorithm=to_the_line)
    assert (result.indices.tolist(), caught[0].filename) == ([0, 2], __file__)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        trajviz.simplify(BACK, 10, algorithm=to_the_line, distance="line")
    with pytest.warns(UserWarning, match="where the output is at its time"):
        trajviz.simplify(timed(TRACKS[1]), 10, algorithm=sound, distance="time")


def test_it_gets_seconds_if_it_asks_and_may_be_compiled():
    seen = []

    def clocked(xy, zeta, time):
        seen.append(time.tolist())
        return range(len(xy))

    trajviz.simplify(trajviz.Track.planar(*np.transpose(BACK), [50, 52, 57]), algorithm=clocked)
    assert seen == [[0, 2, 7]]
    with pytest.raises(trajviz.InputError, match="clocked takes `time`, and this track has no"):
        trajviz.simplify(BACK, algorithm=clocked)
    assert len(trajviz.simplify(BACK, algorithm=lambda xy, zeta, time=None: range(3))) == 3
    assert len(trajviz.simplify(BACK, algorithm=numba.njit(lambda xy, z: np.arange(len(xy))))) == 3


def test_namesakes_are_told_apart_and_none_joins_the_registry():
    def dp(xy, zeta):
        return range(len(xy))

    listed, both = list(ALGORITHMS), [lambda xy, z: [0, 2], lambda xy, z: [0, 1, 2]]
    table = trajviz.compare([(0, 0), (50, 0), (99, 0)], algorithms=["dp", dp, *both, dp])
    assert table.algorithm.tolist() == ["dp", "dp (yours)", "<lambda>", "<lambda> 2"]
    assert table.share_of_dp.tolist() == [1, 2, 1, 2]
    assert list(ALGORITHMS) == listed
    with pytest.raises(trajviz.InputError, match="Unknown algorithm"):
        trajviz.simplify(BACK, algorithm="<lambda>")


def test_the_other_calls_take_it_and_its_result_is_a_value(tmp_path):
    (ride,) = trajviz.load_sample("mtb_obiszow")
    assert trajviz.zeta_for(ride, 50, algorithm=sound) == trajviz.zeta_for(ride, 50, algorithm="dp")
    table = trajviz.experiments.compression(ride, [10], algorithms=["dp", sound])
    assert (table.algorithm.tolist(), table.segments.nunique()) == (["dp", "sound"], 1)
    trajviz.save_steps(ride, tmp_path / "steps.html", algorithm=sound)
    assert (tmp_path / "steps.html").stat().st_size > 100_000
    result = trajviz.simplify(ride, 10, algorithm=lambda xy, zeta: sound(xy, zeta))
    assert pickle.loads(pickle.dumps(result)).changes().equals(result.changes())
    with pytest.warns(UserWarning, match="To meet the budget"):
        trajviz.write(copy.deepcopy(result), tmp_path / "small.csv", max_points=50)
    assert len(trajviz.read(tmp_path / "small.csv")[0]) <= 50


@pytest.mark.filterwarnings("ignore:every_tenth leaves")
@pytest.mark.parametrize("distance", ["line", "segment", "time"])
def test_each_step_is_a_segment_whose_words_fit_its_points(distance):
    verdicts = set()
    for points in TRACKS:
        trace = trajviz.trace(timed(points), 10, algorithm=every_tenth, distance=distance)
        story, steps = story_of(recording_of(trace)), trace.to_frame()
        assert len(steps) == len(trace.result) + 1
        column = {
            "line": "max_line_error",
            "segment": "max_segment_error",
            "time": "max_sync_error",
        }
        if distance != "time":
            assert steps.distance.max() == pytest.approx(trace.result.changes()[column[distance]])
        for frame, question, far in zip(
            story.frames(0, 99), story.questions(0, 99), steps.distance, strict=True
        ):
            is_over = far > 10 + 1e-8
            assert ("breaks the bound" in frame.title) == is_over == (frame.verdict == "failure")
            assert not question or question.right == ["fails" if is_over else "holds"]
            verdicts.add(frame.verdict)
    assert verdicts == {"start", "accept", "failure", "end"}


@pytest.mark.parametrize(("function", "points"), [(to_the_line, 3), (last_two, 4)])
@pytest.mark.parametrize(("zeta", "seed"), [(10.0, 0), (0.3, 1), (2500, 2)])
@pytest.mark.slow
def test_a_counterexample_is_small_round_repeatable_and_real(function, points, zeta, seed):
    track, again = (trajviz.counterexample(function, zeta, seed=seed) for _ in range(2))
    assert (len(track), track.is_planar) == (points, True)
    assert (track.x.tolist(), track.y.tolist()) == (again.x.tolist(), again.y.tolist())
    assert all(float(f"{value:.2g}") == value for value in (*track.x, *track.y))
    with pytest.warns(UserWarning, match="beyond ζ"):
        trajviz.simplify(track, zeta, algorithm=function)


@pytest.mark.slow
def test_none_is_found_for_a_sound_one_and_a_crash_is_called_one():
    assert trajviz.counterexample(sound, 10) is None
    assert trajviz.counterexample(to_the_line, 10, distance="line") is None
    assert trajviz.counterexample("operb-a", 10) is None
    assert len(trajviz.counterexample("operb-a", 10, distance="time")) == 3
    with pytest.warns(
        UserWarning, match=f"crash.*ZeroDivisionError at own_functions.py, line {FAILING_LINE}"
    ):
        assert trajviz.counterexample(divides, 10).x.tolist() == [0, 0]
