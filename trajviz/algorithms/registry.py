"""The registry. A new algorithm is one module and one line here."""

from trajviz.algorithms import bqs, dp, fbqs, optimal, opw, sleeve
from trajviz.algorithms.base import Algorithm
from trajviz.algorithms.operb import loop


def _operb(name: str, label: str, *, patching: bool, raw: bool) -> Algorithm:
    heeds = {"distance": True, "gamma_m": patching, "optimizations": not raw}
    options = frozenset(option for option, heeded in heeds.items() if heeded)
    run = loop.variant(patching=patching, raw=raw)
    return Algorithm(name, label, run, "operb", options, run_packed=run.packed)


ALGORITHMS: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for algorithm in (
        _operb("operb", "OPERB", patching=False, raw=False),
        _operb("operb-a", "OPERB-A", patching=True, raw=False),
        _operb("raw-operb", "Raw-OPERB", patching=False, raw=True),
        _operb("raw-operb-a", "Raw-OPERB-A", patching=True, raw=True),
        Algorithm("dp", "DP", dp.run, "dp", run_packed=dp.run_packed),
        Algorithm("opw", "OPW", opw.run, "window"),
        Algorithm("bqs", "BQS", bqs.run, "window"),
        Algorithm("fbqs", "FBQS", fbqs.run, "fbqs", run_packed=fbqs.run.packed),
        Algorithm(
            "sleeve", "Sleeve", sleeve.run, "sleeve", frozenset(), run_packed=sleeve.run.packed
        ),
        Algorithm("optimal", "Optimal", optimal.run, "optimal", frozenset(), optimal.MOST_POINTS),
    )
}
