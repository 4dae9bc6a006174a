"""One line on a whole run."""

from trajviz.explain.wording import metres
from trajviz.measure import metrics
from trajviz.model.result import Simplified
from trajviz.plural import count


def summarise(result: Simplified) -> str:
    """What the run saved, and what it truly cost."""
    zeta, points = result.settings.zeta, len(result.input_xy)
    before, after = count(points, "point"), count(len(result) - 1, "segment")
    saved = f"Whole track: {before} become{'s' * (points == 1)} {after}."
    _, distances = metrics.strays(result)
    if len(distances) == 0:
        return f"{saved} Every point is within ζ of the output."
    return (
        f"{saved} Measuring to the line leaves {count(len(distances), 'point')} over ζ from the "
        f"output, the furthest {metres(distances.max(), zeta, zeta)} away."
    )
