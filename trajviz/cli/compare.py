"""`trajviz compare`: a table of algorithms, for people or as JSON."""

import argparse
from typing import TYPE_CHECKING

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.cli import inputs, settings
from trajviz.cli.terminal import progress, say, send, send_json

if TYPE_CHECKING:
    import pandas as pd

_EXAMPLES = """examples:
  trajviz compare ride.gpx --zeta 20
  trajviz compare ships.csv --algorithm dp --algorithm sleeve --json"""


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
    from trajviz.cli import summary
    from trajviz.engine.promises import check_tracks
    from trajviz.engine.settings import check_settings
    from trajviz.engine.simplifiers import simplify_all
    from trajviz.measure.runner import DEFAULT_ALGORITHMS, Runner
    from trajviz.measure.table import YARDSTICKS, as_frame

    tracks = inputs.read_inputs(args)
    asked = args.algorithm or DEFAULT_ALGORITHMS
    names = list(ALGORITHMS if "all" in asked else dict.fromkeys(asked))
    zeta, options = args.zeta or settings.DEFAULT_ZETA, settings.options_of(args)
    check_tracks(tracks, check_settings(zeta, **options))
    runner, runs, rows = Runner(tracks, simplify_all), [], []
    with progress("Comparing") as show:
        for name in names:
            runs.append(runner.run(name, zeta, options))
            show(0.2 * len(runs) / len(names))
        for each in runs:
            rows.append(runner.row(each, options, YARDSTICKS if args.json else ("dp",)))
            show(0.2 + 0.8 * len(rows) / len(names))
    table = as_frame(rows)
    say(f"{inputs.summary(tracks)}, with {settings.bound(zeta, tracks)}.")
    for line in summary.if_degrees(tracks, zeta):
        say(line)
    if args.json:
        send_json(table.to_dict("records"))
    else:
        send(f"{_for_people(table)}\n".encode())
        for problem in dict.fromkeys(filter(None, table["problem"])):
            say(problem)
    for row in rows:
        if not row["problem"]:
            summary.say_excursion(row, ALGORITHMS[row["algorithm"]], tracks[0].is_planar)


def _for_people(table: "pd.DataFrame") -> str:
    from trajviz.measure.table import MEASURES

    shown = table[[]].set_axis([ALGORITHMS[name].label for name in table["algorithm"]])
    for measure in MEASURES:
        if measure.brief:
            values = table[measure.name].astype(float)
            shown[measure.brief] = values.map(
                measure.unit.layout.format, na_action="ignore"
            ).to_numpy()
    return shown.to_string(na_rep="-")
