"""How many points a run would have kept, had it not protected times and heights unasked."""

from collections import Counter
from collections.abc import Sequence

from trajviz.engine import driver
from trajviz.engine.default import TIMES_AND_HEIGHTS, without
from trajviz.model.columns import has_heights
from trajviz.model.result import Simplified

_MANY = 0.4  # A run that keeps more than this share of its points has saved little.
_FEWER = 0.85  # The shape alone is worth naming if it takes at most this share of what was kept.


def cost_of_assumptions(results: Sequence[Simplified]) -> Counter[str]:
    """Count the points that are `spared` by the shape alone, and mark "times" or "heights".

    The counts of several runs can be added up. A run that saved much is not done again.
    """
    first = results[0]
    kept = sum(map(len, results))
    if not first.settings.assumed or kept <= _MANY * sum(len(one.input_xy) for one in results):
        return Counter()
    tracks = [result.source for result in results if result.source is not None]
    cost = Counter(
        times="times" in first.settings.assumed and any(one.time is not None for one in tracks),
        heights="heights" in first.settings.assumed and has_heights(tracks),
    )
    if cost.total():
        bare = driver.run_all(tracks, first.algorithm, without(first.settings, TIMES_AND_HEIGHTS))
        cost["spared"] = max(kept - sum(map(len, bare)), 0)
    return cost


def is_worth_naming(cost: Counter[str], kept: int, points: int) -> bool:
    """Whether little was saved, and that is because of times or heights."""
    return kept > _MANY * points and kept - cost["spared"] <= _FEWER * kept
