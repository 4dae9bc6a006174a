"""`trajviz compare`: a table of algorithms, for people or as JSON."""

import argparse
from typing import TYPE_CHECKING, Any

from trajviz.algorithms.base import Settings
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.cli import inputs, settings
from trajviz.cli.terminal import progress, say, send, send_json, spelled_out

if TYPE_CHECKING:
    import pandas as pd

_EXAMPLES = """examples:
  trajviz compare ride.gpx --zeta 10,20,40
  trajviz compare ride.gpx --plugin mine.py:mine
  trajviz compare ships.csv --algorithm dp --algorithm sleeve --json"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    parser.usage = "%(prog)s IN [IN ...] [--zeta METRES] [--json] [options]"
    parser.epilog = _EXAMPLES
    parser.add_argument("files", nargs="+", metavar="IN", help=inputs.FILES_HELP)
    parser.add_argument("--json", action="store_true", help="print every measure, as JSON")
    parser.add_argument("--per-track", action="store_true", help="give a row for each track")
    settings.add_zetas(parser)
    parser.add_argument(
        "--algorithm",
        action="append",
        choices=[*ALGORITHMS, "all"],
        metavar="NAME",
        help=f"{', '.join(ALGORITHMS)} or all; may be repeated (default: the paper's four)",
    )
    settings.add_plugin(parser, "compare your own function too; may be repeated")
    settings.add_cluster(parser)
    settings.add_options(parser)
    inputs.add_reading_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Read, measure and print."""
    from trajviz.cli import summary
    from trajviz.engine.own_algorithms import plugins
    from trajviz.engine.settings import check_settings
    from trajviz.measure.runner import DEFAULT_ALGORITHMS
    from trajviz.measure.table import YARDSTICKS, as_frame

    asked = args.algorithm or DEFAULT_ALGORITHMS
    names = [*(ALGORITHMS if "all" in asked else dict.fromkeys(asked)), *plugins(args.plugin)]
    zetas = [*dict.fromkeys(args.zeta or [settings.DEFAULT_ZETA])]
    checked = check_settings(max(zetas), **settings.options_of(args))
    how = {"per_track": args.per_track, "against": YARDSTICKS if args.json else ("dp",)}
    rows, notes, is_planar = (_on_cluster if args.cluster else _here)(
        args, zetas, names, checked, how
    )
    table = as_frame(rows)
    if args.json:
        send_json(table.to_dict("records"))
    else:
        send(f"{_for_people(table)}\n".encode())
        notes = [*dict.fromkeys(filter(None, table["problem"])), *notes]
    for note in notes:
        say(note)
    ran = sorted((row for row in rows if not row["problem"]), key=lambda row: row["max_excursion"])
    furthest = {row["algorithm"]: row for row in ran}
    for name in filter(furthest.__contains__, names):
        summary.say_excursion(furthest[name], ALGORITHMS[name], checked, is_planar)


def _here(
    args: argparse.Namespace,
    zetas: list[float],
    names: list[str],
    checked: Settings,
    how: dict[str, Any],
) -> tuple[list[Any], list[str], bool]:
    """The rows, what to say after them, and whether the tracks are planar."""
    from trajviz.cli import summary
    from trajviz.engine.promises import check_tracks
    from trajviz.engine.settings import options_of
    from trajviz.measure.runner import rows_of

    check_tracks(tracks := inputs.read_inputs(args), checked)
    rows, worst = [], dict[tuple[str, float], Any]()
    with progress("Comparing") as show:
        for each, row in rows_of(tracks, zetas, names, options_of(checked), **how):
            rows.append(row)
            if (breach := each.breach()) is not None:
                earlier = worst.get(key := (each.algorithm, each.zeta), breach._replace(fixes=0))
                further = max(earlier, breach, key=lambda one: one.distance)
                worst[key] = further._replace(fixes=earlier.fixes + breach.fixes)
            show(len(rows) / (len(names) * len(zetas) * (len(tracks) if args.per_track else 1)))
    say(f"{inputs.summary(tracks)}, with {' and '.join(settings.bound(z, tracks) for z in zetas)}.")
    for line in summary.if_degrees(tracks, checked.zeta):
        say(line)
    return rows, [breach.words(len(tracks) > 1) for breach in worst.values()], tracks[0].is_planar


def _on_cluster(
    args: argparse.Namespace,
    zetas: list[float],
    names: list[str],
    checked: Settings,
    how: dict[str, Any],
) -> tuple[list[Any], list[str], bool]:
    from trajviz.api.fleet import fleet_rows
    from trajviz.cli.cluster import connected, fleet_of

    with connected(args.cluster, args.plugin):
        fleet, _ = fleet_of(args)
        return *fleet_rows(fleet, zetas, names, checked, **how), fleet.reader.choices.x is not None


def _for_people(table: "pd.DataFrame") -> str:
    from trajviz.measure.table import MEASURES

    shown = table[[]].set_axis([ALGORITHMS[name].label for name in table["algorithm"]])
    if "track" in table:
        shown["track"] = [" ".join(spelled_out(name).split()) for name in table["track"]]
    if table["zeta"].nunique() > 1:
        shown["zeta"] = [f"{zeta:g}" for zeta in table["zeta"]]
    for measure in MEASURES:
        if measure.brief:
            values = table[measure.name].astype(float)
            shown[measure.brief] = values.map(
                measure.unit.layout.format, na_action="ignore"
            ).to_numpy()
    return shown.to_string(na_rep="-")
