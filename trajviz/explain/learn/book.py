"""The chapters, in order."""

from functools import cache

from trajviz.explain.learn import limits, one_look, operb_whole, problem, the_check
from trajviz.explain.learn.chapter import Chapter

_MAKERS = (
    problem.why_drop_points,
    problem.the_obvious_way,
    one_look.one_look,
    one_look.turning,
    one_look.zones,
    the_check.the_check,
    operb_whole.patches,
    operb_whole.refinements,
    limits.no_promise,
    limits.your_turn,
)
CHAPTERS = len(_MAKERS)


@cache
def chapters() -> tuple[Chapter, ...]:
    """Made on first use, since some examples come from running a kernel."""
    return tuple(make() for make in _MAKERS)
