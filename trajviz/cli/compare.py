"""`trajviz compare`: a table of algorithms, for people or as JSON."""

import argparse
from typing import TYPE_CHECKING

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.cli import inputs, settings
from trajviz.cli.terminal import progress, say, send

if TYPE_CHECKING:
    import pandas as pd

_EXAMPLES = """examples:
  trajviz compare ride.gpx --zeta 20
  trajviz compare ships.csv --algorithm dp --algorithm sleeve --json"""

# For each column shown to people: its heading, and the format of its values.
_SHOWN = {
    "kept_points": ("kept", "{:,.0f}"),
    "compression_ratio": ("ratio", "{:.2%}"),
    "share_of_dp": ("of DP", "{:.0%}"),
    "mean_segment_error": ("mean error", "{:,.2f}"),
    "max_deviation": ("max deviation", "{:,.2f}"),
    "points_over_zeta": ("over zeta", "{:,.0f}"),
    "seconds": ("seconds", "{:.5f}"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    parser.usage = "%(prog)s IN [IN ...] [--zeta METRES] [--json] [options]"
    parser.epilog = _EXAMPLES
    parser.add_argument("files", nargs="+", metavar="IN", help=inputs.FILES_HELP)
    parser.add_argument("--json", action="store_true", help="print every measure, as JSON")
    settings.add_zeta(parser)
    parser.add_argument(
        "--algorithm",
        action="append",
        choices=[*ALGORITHMS, "all"],
        metavar="NAME",
        help=f"{', '.join(ALGORITHMS)} or all; may be repeated (default: the paper's four)",
    )
    settings.add_options(parser)
    inputs.add_reading_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Read, measure and print."""
    import orjson

    from trajviz.api.compare import DEFAULT_ALGORITHMS, Runner, as_frame, simplify_all

    tracks = inputs.read_inputs(args)
    asked = args.algorithm or DEFAULT_ALGORITHMS
    names = list(ALGORITHMS if "all" in asked else dict.fromkeys(asked))
    zeta, options = args.zeta or settings.DEFAULT_ZETA, settings.options_of(args)
    runner, runs, rows = Runner(tracks, simplify_all), [], []
    with progress("Comparing") as show:
        for name in names:
            runs.append(runner.run(name, zeta, options))
            show(0.2 * len(runs) / len(names))
        for each in runs:
            rows.append(runner.row(each, options, ("dp", "optimal") if args.json else ("dp",)))
            show(0.2 + 0.8 * len(rows) / len(names))
    table = as_frame(rows)
    say(f"{inputs.summary(tracks)}, with {settings.bound(zeta, tracks)}.")
    if args.json:  # orjson writes null for NaN.
        send(orjson.dumps(table.to_dict("records"), option=orjson.OPT_INDENT_2) + b"\n")
    else:
        send(f"{_for_people(table)}\n".encode())
        for problem in filter(None, table["problem"]):
            say(problem)


def _for_people(table: "pd.DataFrame") -> str:
    shown = table[[]].set_axis([ALGORITHMS[name].label for name in table["algorithm"]])
    for column, (heading, layout) in _SHOWN.items():
        values = table[column].astype(float).map(layout.format, na_action="ignore")
        shown[heading] = values.to_numpy()
    return shown.to_string(na_rep="-")
