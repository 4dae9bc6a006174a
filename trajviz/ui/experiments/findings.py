"""Sets a table beside the paper's finding. Where they disagree, it says so, and why."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trajviz.engine.options import DEFAULTS, OPTIONS

_MARGIN = 0.05  # By so much of itself, a figure may pass the paper's range and still agree.


class Claim(NamedTuple):
    """A range that the paper reports, and why a figure might fall below or above it."""

    says: str  # With {} for the figure.
    measure: Callable[[pd.DataFrame], float]
    low: float
    high: float
    if_lower: str
    if_higher: str


def _ratio(column: str, one: str, other: str, by: str = "zeta") -> Callable[[pd.DataFrame], float]:
    def measure(table: pd.DataFrame) -> float:
        figures = table.pivot_table(column, by, "algorithm").reindex(columns=[one, other])
        return (figures[one] / figures[other]).replace(np.inf, np.nan).mean()

    return measure


def _mean(column: str, algorithm: str) -> Callable[[pd.DataFrame], float]:
    return lambda table: table[column][table.algorithm == algorithm].astype(float).mean()


_DP_IS_QUICK = (
    "Compiled, each of DP's many distances costs only a few multiplications, while OPERB works "
    "out angles for most points, one after the other. The paper's tracks are also far longer. "
    "OPERB is still the one that can work live: it answers as the points arrive, in constant "
    "memory, and DP must have the whole track."
)
_DP_IS_SLOW = "DP has to measure these points unusually often."
_DENSE = (
    "Patches gain where corners fall between fixes, and these tracks have few such corners. "
    "OPERB-A then offers one pass and constant memory, but no smaller file."
)
_SPARSE = "Many corners here fall between fixes, and each patch saves a segment."
_ONE_LOOK = "With one look at each point, OPERB cannot pick a corner as well as DP, which sees all."
_FEW_TRACKS = "The paper averages over hundreds of long tracks; the figure follows a track's shape."
_TIMING = "Runs this short are mostly the cost of the call, and fewer segments also save time."
_SMOOTH = "The optimisations gain most where fixes are dense, and least where they are sparse."
_FEW_CORNERS = (
    "A patch needs a corner that fell between two fixes. On dense or winding tracks, and with a "
    "high γm or a limit on patches, few anomalous segments are such corners."
)
_SPEED = "DP takes {:.2g} times OPERB's time"

CLAIMS = {
    "compression": [
        Claim("OPERB needs {:.0%} of DP's segments", _ratio("segments", "operb", "dp"),
              1.0, 1.14, _FEW_TRACKS, _ONE_LOOK),
        Claim("OPERB-A needs {:.0%}", _ratio("segments", "operb-a", "dp"),
              0.84, 0.97, _SPARSE, _DENSE),
    ],
    "gain_over_raw": [
        Claim("OPERB needs {:.0%} of raw", _mean("share_of_raw", "operb"),
              0.58, 0.88, _SMOOTH, _SMOOTH),
        Claim("OPERB-A needs {:.0%}", _mean("share_of_raw", "operb-a"),
              0.77, 0.93, _SMOOTH, _SMOOTH),
    ],
    "patching_by_zeta": [
        Claim("{:.0%} are patched", _mean("patching_ratio", "operb-a"),
              0.50, 0.63, _FEW_CORNERS, _SPARSE),
    ],
    "average_error": [
        Claim("OPERB-A's error is {:.0%} of OPERB's", _ratio("mean_to_line", "operb-a", "operb"),
              1.0, 1.0, _FEW_TRACKS, _FEW_TRACKS),
    ],
    "time_by_size": [
        Claim(_SPEED, _ratio("seconds", "dp", "operb", "points"), 8, 18, _DP_IS_QUICK, _DP_IS_SLOW),
    ],
    "time_by_zeta": [
        Claim(_SPEED, _ratio("seconds", "dp", "operb"), 14, 21, _DP_IS_QUICK, _DP_IS_SLOW),
        Claim("FBQS takes {:.2g} times", _ratio("seconds", "fbqs", "operb"),
              4, 5, _DP_IS_QUICK, _FEW_TRACKS),
    ],
    "time_over_raw": [
        Claim("Raw-OPERB takes {:.0%} of OPERB's time", _ratio("seconds", "raw-operb", "operb"),
              0.80, 1.02, _TIMING, _TIMING),
    ],
}  # fmt: skip


def _unlike_the_paper(options: Mapping[str, Any]) -> list[str]:
    """The visitor's settings that are not those of the paper's experiments, in words."""
    given = ((one, options[one.name]) for one in OPTIONS if one.name in options)
    papers = DEFAULTS | {"distance": "line"}
    return [
        one.words(value) for one, value in given if one.words(value) != one.words(papers[one.name])
    ]


def beside_the_paper(
    experiment: str, table: pd.DataFrame, options: Mapping[str, Any] | None = None
) -> dict[str, str]:
    """The figures that were found `here`, and if any disagrees with the paper, `why`."""
    found, reasons = [], []
    for claim in CLAIMS.get(experiment, []) if len(table) else []:
        if pd.notna(figure := claim.measure(table)):
            found.append(claim.says.format(figure).replace(" 1 times", " 1.0 times"))
            reasons += [claim.if_lower] if figure < claim.low * (1 - _MARGIN) else []
            reasons += [claim.if_higher] if figure > claim.high * (1 + _MARGIN) else []
    if reasons and (own := _unlike_the_paper(options or {})):
        reasons = [f"Your settings are not the paper's ({'; '.join(own)}), which may be why."]
    here = f"Here, on average: {', and '.join(found)}." if found else ""
    return {"here": here, "why": " ".join(dict.fromkeys(reasons))}
