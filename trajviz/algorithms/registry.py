"""The registry. A new algorithm is one module and one entry here."""

import copyreg
from typing import Any

from trajviz.algorithms import bqs, cised, dp, fbqs, optimal, opw, sleeve
from trajviz.algorithms.base import DISTANCES, Algorithm, Look
from trajviz.algorithms.operb import loop

_ANY_PROMISE = frozenset({"distance", "within"})


def _operb(
    name: str, label: str, *, patching: bool, raw: bool, about: str, look: Look
) -> Algorithm:
    heeds = {"distance": True, "gamma_m": patching, "max_patch": patching, "optimizations": not raw}
    options = frozenset(option for option, heeded in heeds.items() if heeded)
    run = loop.variant(patching=patching, raw=raw)
    return Algorithm(
        name,
        label,
        run,
        "operb",
        options,
        run_packed=run.packed,
        makes_points=patching,
        about=about,
        look=look,
    )


ALGORITHMS: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for algorithm in (
        _operb(
            "operb",
            "OPERB",
            patching=False,
            raw=False,
            about="One pass, and keeps only input points.",
            look=Look("#0072b2", "solid", "circle"),
        ),
        _operb(
            "operb-a",
            "OPERB-A",
            patching=True,
            raw=False,
            about="One pass, and may make new corner points.",
            look=Look("#6f2da8", "solid", "diamond"),
        ),
        _operb(
            "raw-operb",
            "Raw-OPERB",
            patching=False,
            raw=True,
            about="OPERB without its five optimisations.",
            look=Look("#56b4e9", "dotted", "circle"),
        ),
        _operb(
            "raw-operb-a",
            "Raw-OPERB-A",
            patching=True,
            raw=True,
            about="OPERB-A without the five optimisations.",
            look=Look("#b58bd6", "dotted", "diamond"),
        ),
        Algorithm(
            "dp",
            "DP",
            dp.run,
            "dp",
            _ANY_PROMISE,
            distances=DISTANCES,
            run_packed=dp.run_packed,
            about="Douglas-Peucker: needs the whole track.",
            look=Look("#c98500", "dashed", "square"),
        ),
        Algorithm(
            "opw",
            "OPW",
            opw.run,
            "window",
            _ANY_PROMISE,
            distances=DISTANCES,
            about="Opening window: rereads a segment's points.",
            look=Look("#7a5230", "dashed", "inverted_triangle"),
        ),
        Algorithm(
            "bqs",
            "BQS",
            bqs.run,
            "window",
            about="OPW's output, with fewer rereadings.",
            look=Look("#8a9a1f", "dotted", "plus"),
        ),
        Algorithm(
            "fbqs",
            "FBQS",
            fbqs.run,
            "fbqs",
            run_packed=fbqs.run.packed,
            about="Fast BQS: one pass, with boxes for the points passed.",
            look=Look("#009e73", "dotdash", "triangle"),
        ),
        Algorithm(
            "sleeve",
            "Sleeve",
            sleeve.run,
            "sleeve",
            frozenset(),
            run_packed=sleeve.run.packed,
            distances=("segment",),
            makes_points=True,
            about="One pass, and places points of its own.",
            look=Look("#cc79a7", "dashdot", "hex"),
        ),
        Algorithm(
            "optimal",
            "Optimal",
            optimal.run,
            "optimal",
            frozenset({"distance"}),
            optimal.MOST_POINTS,
            distances=("segment", "time"),
            about="The fewest input points possible. Slow.",
            look=Look("#1c2733", "solid", "star"),
        ),
        Algorithm(
            "cised-s",
            "CISED-S",
            cised.variant(weak=False),
            "cised",
            frozenset(),
            distances=("time",),
            about="One pass, and bounds the error in time.",
            look=Look("#0f8b9c", "dotdash", "triangle"),
        ),
        Algorithm(
            "cised-w",
            "CISED-W",
            cised.variant(weak=True),
            "cised",
            frozenset(),
            distances=("time",),
            makes_points=True,
            about="CISED-S, but places points of its own.",
            look=Look("#a61e4d", "solid", "hex"),
        ),
    )
}


def _registered(name: str) -> Algorithm:
    return ALGORITHMS[name]


def _reduced(algorithm: Algorithm) -> Any:
    """An entry is pickled as its name. Its kernels would have to be compiled again."""
    if ALGORITHMS.get(algorithm.name) is algorithm:
        return _registered, (algorithm.name,)
    return Algorithm, tuple(vars(algorithm).values())


copyreg.pickle(Algorithm, _reduced)
