"""The experiments on show: what each one runs, how it is drawn, and what the paper found."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

from trajviz import experiments
from trajviz.algorithms.registry import plugin_names
from trajviz.engine.options import DEGREES
from trajviz.experiments.study import PAPER_ALGORITHMS
from trajviz.plots.charts import Axis, Chart, one_two_five
from trajviz.ui.state import State


@dataclass(frozen=True)
class Experiment:
    """One card of the tab."""

    function: Callable[..., pd.DataFrame]
    number: str
    title: str
    finding: str
    chart: Chart
    sweeps_zeta: bool = True
    ignores: str = ""  # An option that it varies itself.
    empty: str = "These tracks have no segments to count."
    algorithms: tuple[str, ...] = ()  # In place of its function's own.
    chart_in_time: Chart | None = None  # In place of `chart`, when distance is measured in time.

    @property
    def is_choice(self) -> bool:
        """Whether it is the chart that helps to choose, which has a ranking beside it."""
        return self.function is experiments.size_against_error

    @property
    def takes_algorithms(self) -> bool:
        """Whether its function can be told which to run."""
        return "algorithms" in signature(self.function).parameters

    @property
    def key(self) -> str:
        """The name of its function, its figure and its file."""
        return self.function.__name__

    def arguments(self, state: State) -> dict[str, Any]:
        """Its function's keywords. The table is up to date for as long as these stay the same."""
        arguments = {name: value for name, value in state.options.items() if name != self.ignores}
        if self.sweeps_zeta:
            zeta, usual = arguments.pop("zeta"), state.dataset.zeta
            zetas = one_two_five(min(usual / 10, zeta / 2.5 * 1.01), max(usual * 20, zeta * 2.49))
            arguments["zetas"] = sorted({*zetas, zeta}) if self.is_choice else zetas
        if self.algorithms:
            arguments["algorithms"] = self.algorithms
        elif self.takes_algorithms and plugin_names() and not self.is_choice:  # Which runs all.
            arguments["algorithms"] = (*PAPER_ALGORITHMS, *plugin_names())
        return arguments

    def chart_for(self, arguments: dict[str, Any]) -> Chart:
        """How the table of these keywords is drawn."""
        is_timed = arguments["distance"] == "time"
        return self.chart_in_time if is_timed and self.chart_in_time else self.chart

    def mark(self, state: State) -> float | None:
        """Where the sidebar's value stands on the horizontal axis."""
        if self.chart.x.column == "gamma_m":
            return DEGREES.shown(state.gamma_m)
        return state.zeta if self.sweeps_zeta else None


def best_buys(table: pd.DataFrame, zeta: float) -> pd.DataFrame:
    """Lines join the runs that no other ζ of the same algorithm beats on both size and error."""
    ranked = table.sort_values(["worst_error", "segments"])
    on_line = ranked.segments == ranked.groupby("algorithm").segments.cummin()
    marked = table.assign(on_line=on_line, current=table.zeta == zeta)
    # The legend copies each algorithm's first marker, and the last ones are drawn on top.
    return marked.sort_values(["current", "on_line"], ascending=[True, False], kind="stable")


def in_doubling_bins(table: pd.DataFrame, _zeta: float) -> pd.DataFrame:
    """Z(k) summed over k = 1, 2, 3–4, 5–8 and so on. Most single values of k are rare."""
    top = 2 ** np.ceil(np.log2(table.k.astype(float).clip(lower=1))).astype(int)
    sums = table.assign(k=top).groupby(["algorithm", "k"], sort=False).segments.sum()
    bins = pd.MultiIndex.from_product([table.algorithm.unique(), sorted(set(top))])
    binned = sums.reindex(bins, fill_value=0).rename_axis(["algorithm", "k"]).reset_index()
    return binned.assign(span=[f"{k // 2 + 1}–{k}" if k > 2 else str(k) for k in binned.k])


_ZETA = Axis("zeta", "Error bound ζ (m)", log=True)
_AT_ZETA = {"ζ": "{zeta:,.6g} m"}
_TIME = Chart(
    _ZETA, Axis("seconds", "Time, all tracks (ms)", scale=1e3), _AT_ZETA | {"Time": "{y:,.3f} ms"}
)
_GAIN = Chart(
    _ZETA,
    Axis("share_of_raw", "Segments, as a share of raw", scale=100, suffix="%"),
    _AT_ZETA | {"Share": "{y:.1f}%", "Segments": "{segments:,} against {raw_segments:,}"},
)
_PATCHED = Axis("patching_ratio", "Anomalous segments patched", scale=100, suffix="%")
_PATCHES = {"Patched": "{y:.1f}%: {patches:,} of {anomalous:,}"}
_NOTHING_TO_PATCH = "These tracks have no anomalous segment, so there is nothing to patch."

_SIZE = Axis("segments", "Segments kept", log=True)
_COST = _AT_ZETA | {
    "Segments": "{segments:,} ({ratio:.1%} of the points)",
    "Fix to output": "{largest_error:,.2f} m",
    "Output to track": "{largest_excursion:,.2f} m",
}

CHOICE = Experiment(
    experiments.size_against_error,
    "",
    "Which algorithm, and which ζ?",
    "Not in the paper, which bounds the distance to a line only. Find the error you can accept, "
    "take the lowest curve there, and hover for its ζ.",
    Chart(
        Axis("worst_error", "Largest error, either way (m)", log=True),
        _SIZE,
        _COST | {"Points beyond ζ": "{points_beyond_zeta:,}"},
        best_buys,
    ),
    chart_in_time=Chart(
        Axis("worst_error", "Largest error in time (m)", log=True),
        _SIZE,
        _COST | {"In time": "{largest_sync_error:,.2f} m"},
        best_buys,
    ),
)

# In the order of the page, and of running: timings come last, when the rest has been drawn.
EXPERIMENTS = (
    CHOICE,
    Experiment(
        experiments.compression,
        "2.1",
        "Compression against ζ",
        "The paper: OPERB needs 100–114% of DP's segments, and OPERB-A 84–97%.",
        Chart(
            _ZETA,
            Axis("ratio", "Segments for each point", log=True, scale=100, suffix="%"),
            _AT_ZETA | {"Ratio": "{y:.2f}%", "Segments": "{segments:,}"},
        ),
    ),
    Experiment(
        experiments.segment_sizes,
        "2.3",
        "Points a segment, Z(k)",
        "The paper: OPERB makes the most one-point segments, and OPERB-A removes many of them.",
        Chart(
            Axis("k", "Points a segment represents, k", log=True, binned=True),
            Axis("segments", "Segments in the bin"),
            {"k": "{span}", "Segments": "{segments:,}"},
            in_doubling_bins,
        ),
        sweeps_zeta=False,
    ),
    Experiment(
        experiments.gain_over_raw,
        "2.2",
        "Optimised against raw",
        "The paper: OPERB needs 58–88% of its raw form's segments, and OPERB-A 77–93%.",
        _GAIN,
    ),
    Experiment(
        experiments.gain_of_each_optimization,
        "2.2",
        "Each optimisation alone, in OPERB",
        "The paper tests the five only together, and finds that densely sampled tracks gain most.",
        _GAIN,
        ignores="optimizations",
    ),
    Experiment(
        experiments.patching_by_zeta,
        "4.1",
        "Patching against ζ",
        "The paper: 50–63% of anomalous segments are patched, and fewer past ζ = 30–40 m.",
        Chart(_ZETA, _PATCHED, _AT_ZETA | _PATCHES),
        empty=_NOTHING_TO_PATCH,
    ),
    Experiment(
        experiments.patching_by_gamma,
        "4.2",
        "Patching against γm",
        "The paper: the ratio slips gently up to 75°, then drops; it advises 30–90°.",
        Chart(
            Axis("gamma_m", "Sharpest corner γm", scale=180 / math.pi, suffix="°"),
            _PATCHED,
            {"γm": "{x:.0f}°"} | _PATCHES,
        ),
        sweeps_zeta=False,
        ignores="gamma_m",
        empty=_NOTHING_TO_PATCH,
    ),
    Experiment(
        experiments.average_error,
        "3",
        "Average error against ζ",
        "The paper: it grows with ζ, and patching adds none: OPERB-A stays level with OPERB.",
        Chart(
            _ZETA,
            Axis("mean_to_line", "Mean error to the line (m)", log=True),
            _AT_ZETA | {"To the line": "{y:,.2f} m", "To the segment": "{mean_to_segment:,.2f} m"},
        ),
    ),
    Experiment(
        experiments.time_by_size,
        "1.1",
        "Time against track size",
        "The paper: all but DP grow linearly, and OPERB is 8–18 times as fast as DP.",
        Chart(
            Axis("points", "Points, from the start of a track"),
            Axis("seconds", "Time a track (ms)", scale=1e3),
            {"Points": "{points:,}", "Time": "{y:,.3f} ms", "Tracks timed": "{tracks:,}"},
        ),
        sweeps_zeta=False,
    ),
    Experiment(
        experiments.time_by_zeta,
        "1.2",
        "Time against ζ",
        "The paper: ζ matters little; OPERB is 14–21 times as fast as DP, and 4–5 times as FBQS.",
        _TIME,
    ),
    Experiment(
        experiments.time_over_raw,
        "1.3",
        "Time with and without the optimisations",
        "The paper: they cost little, as the raw forms take 80–102% of the time.",
        _TIME,
    ),
)
