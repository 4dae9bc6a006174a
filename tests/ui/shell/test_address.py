"""Reading and writing the keys of a link."""

import math
from urllib.parse import parse_qsl

import pytest

from trajviz.ui.playground.drawing import drawing_of
from trajviz.ui.shell.address import apply_query, query_of
from trajviz.ui.state import RUN_PARAMETERS, State


def opened(query):
    state = State()
    apply_query(state, dict(parse_qsl(query)) if isinstance(query, str) else query)
    return state


def test_a_link_restores_every_setting_exactly():
    state = opened("sample=ships_ny_harbor&track=7&algorithm=operb&distance=segment&tab=compare")
    state.param.update(
        zeta=10 / 3, gamma_m=math.radians(12.5), optimizations=frozenset(), max_patch=7.5
    )
    again = opened(query_of(state))
    assert (again.problem, again.dataset.sample, again.track_index) == ("", "ships_ny_harbor", 6)
    for name in (*RUN_PARAMETERS[1:], "algorithm", "tab"):
        assert getattr(again, name) == getattr(state, name)
    state.load(drawing_of([(0.1, -2), (1 / 3, 4e-7)]))
    assert opened(query_of(state)).track.y.tolist() == [-2, 4e-7]


@pytest.mark.parametrize(
    "bad",
    ["track=2", "gamma=181", "distance=x", "optimizations=1,6", "optimizations=12", "zeat=3",
     "max_patch=-1",
     "points=1,2,3", "points=1,nan", "step=-1", "algorithm=optimal", "chapter=0", "chapter=11",
     "chapter=x", "algorithms=dp,x", "keep=all", "tolerance=0", "format=doc", "overlay=yes",
     "compare_view=1,2", "figures=6_x", "speed=3", "pick=x", "scale=0"],
)  # fmt: skip
def test_a_bad_key_is_named_and_the_others_apply(bad):
    state = opened(f"sample=zones&zeta=7&{bad}&utm_source=mail")
    assert state.problem.count("ignored") == 1
    assert bad.split("=")[0] in state.problem
    assert (state.dataset.sample, state.zeta) == ("zones", 7)
