"""The registry. A new algorithm is one module and one entry here."""

import copyreg
from typing import Any

from trajviz.algorithms import bqs, cised, dp, fbqs, optimal, opw, sleeve
from trajviz.algorithms.base import RULES
from trajviz.algorithms.contract import Algorithm, Style
from trajviz.algorithms.one_pass import OnePass
from trajviz.algorithms.operb import loop

_ANY_PROMISE = frozenset({"distance", "within"})
_WINDOW: dict[str, Any] = {"is_quadratic": True, "steps_by_point": True, "waits": ""}


def _one_pass(name: str, label: str, machine: OnePass, story: str, **about: Any) -> Algorithm:
    packed = machine.packed if machine.feed_each else None
    return Algorithm(
        name, label, machine, story, stream=machine, run_packed=packed, waits="", **about
    )


def _operb(name: str, label: str, *, patching: bool, raw: bool, **about: Any) -> Algorithm:
    heeds = {"distance": True, "gamma_m": patching, "max_patch": patching, "optimizations": not raw}
    about |= {"options": frozenset(option for option, heeded in heeds.items() if heeded)}
    machine = loop.variant(patching=patching, raw=raw)
    return _one_pass(
        name, label, machine, "operb", makes_points=patching, patches=patching, **about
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
            style=Style("#0072b2", "solid", "circle"),
        ),
        _operb(
            "operb-a",
            "OPERB-A",
            patching=True,
            raw=False,
            about="One pass, and may make new corner points.",
            style=Style("#6f2da8", "solid", "diamond"),
        ),
        _operb(
            "raw-operb",
            "Raw-OPERB",
            patching=False,
            raw=True,
            about="OPERB without its five optimisations.",
            style=Style("#56b4e9", "dotted", "circle"),
        ),
        _operb(
            "raw-operb-a",
            "Raw-OPERB-A",
            patching=True,
            raw=True,
            about="OPERB-A without the five optimisations.",
            style=Style("#b58bd6", "dotted", "diamond"),
        ),
        Algorithm(
            "dp",
            "DP",
            dp.run,
            "dp",
            _ANY_PROMISE,
            rules=RULES,
            run_packed=dp.run_packed,
            waits="DP starts from the line between the first point and the last, which is still to "
            "come.",
            about="Douglas-Peucker: needs the whole track.",
            style=Style("#c98500", "dashed", "square"),
        ),
        Algorithm(
            "opw",
            "OPW",
            opw.run,
            "window",
            _ANY_PROMISE,
            rules=RULES,
            **_WINDOW,
            about="Opening window: rereads a segment's points.",
            style=Style("#7a5230", "dashed", "inverted_triangle"),
        ),
        Algorithm(
            "bqs",
            "BQS",
            bqs.run,
            "window",
            **_WINDOW,
            about="OPW's output, with fewer rereadings.",
            style=Style("#8a9a1f", "dotted", "plus"),
        ),
        _one_pass(
            "fbqs",
            "FBQS",
            fbqs.run,
            "fbqs",
            about="Fast BQS: one pass, with boxes for the points passed.",
            style=Style("#009e73", "dotdash", "triangle"),
        ),
        _one_pass(
            "sleeve",
            "Sleeve",
            sleeve.run,
            "sleeve",
            options=frozenset(),
            rules=("segment",),
            makes_points=True,
            about="One pass, and places points of its own.",
            style=Style("#cc79a7", "dashdot", "hex"),
        ),
        Algorithm(
            "optimal",
            "Optimal",
            optimal.run,
            most_points=optimal.MOST_POINTS,
            is_quadratic=True,
            steps_by_point=True,
            waits="Optimal measures as points arrive, but the last can still change its every "
            "choice.",
            rules=("segment", "time"),
            about="The fewest input points possible. Slow.",
            style=Style("#1c2733", "solid", "star"),
        ),
        _one_pass(
            "cised-s",
            "CISED-S",
            cised.variant(weak=False),
            "cised",
            options=frozenset(),
            rules=("time",),
            about="One pass, and bounds the error in time.",
            style=Style("#0f8b9c", "dotdash", "triangle"),
        ),
        _one_pass(
            "cised-w",
            "CISED-W",
            cised.variant(weak=True),
            "cised",
            options=frozenset(),
            rules=("time",),
            makes_points=True,
            about="CISED-S, but places points of its own.",
            style=Style("#a61e4d", "solid", "hex"),
        ),
    )
}


def _registered(name: str) -> Algorithm:
    return ALGORITHMS[name]


def _reduced(algorithm: Algorithm) -> Any:
    """An entry is pickled as its name. Its kernels would have to be compiled again."""
    if ALGORITHMS.get(algorithm.name) == algorithm:
        return _registered, (algorithm.name,)
    return Algorithm, tuple(vars(algorithm).values())


copyreg.pickle(Algorithm, _reduced)
