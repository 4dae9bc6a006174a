"""The flags for how to simplify."""

import argparse
import math
from collections.abc import Container, Iterable
from typing import Any

from trajviz.algorithms.base import Settings
from trajviz.algorithms.contract import Algorithm
from trajviz.engine.forms import Form, OneOf, Tolerances
from trajviz.engine.options import OPTIONS
from trajviz.errors import InputError

DEFAULT_ZETA = 10.0


def add_zeta(group: Any) -> None:
    """Add --zeta to a parser, or to a group of its flags."""
    group.add_argument(
        "--zeta",
        type=_zeta,
        metavar="METRES",
        help=f"the error bound, or in the unit of planar x and y (default: {DEFAULT_ZETA:g})",
    )


def add_zetas(parser: argparse.ArgumentParser) -> None:
    """Add a --zeta that takes several values."""
    parser.add_argument(
        "--zeta",
        type=lambda text: [_zeta(one) for one in text.split(",")],
        action="extend",
        metavar="METRES",
        help=f"the error bound, or several, as 10,40; may be repeated (default: {DEFAULT_ZETA:g})",
    )


def add_cluster(parser: argparse.ArgumentParser) -> None:
    """Add --cluster."""
    parser.add_argument(
        "--cluster",
        metavar="WHERE",
        help="for more Parquet or CSV than fits in memory: work on Dask, with `local` workers or "
        "those of the scheduler at an address",
    )


def add_plugin(parser: argparse.ArgumentParser, help: str) -> None:
    """Add --plugin."""
    parser.add_argument(
        "--plugin", action="append", default=[], metavar="FILE.py:FUNCTION", help=help
    )


def add_options(parser: argparse.ArgumentParser, but: Container[str] = ()) -> None:
    """Add the flags that `options_of` reads."""
    for option in OPTIONS:
        if option.name in but:
            parser.set_defaults(**{option.name: None})
        elif option.flag:
            parser.add_argument(
                option.flag,
                dest=option.name,
                help=option.help,
                **_taking(option.form),
            )


def _taking(form: Form) -> dict[str, Any]:
    if isinstance(form, OneOf):
        return {"choices": list(form.labels)}

    def parse(text: str) -> Any:
        try:
            return form.parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"expected {error}; got {text!r}") from None

    metavar = getattr(form, "unit", "list").upper()
    return {
        "type": parse,
        "metavar": metavar,
        "action": _Merge if isinstance(form, Tolerances) else "store",
    }


class _Merge(argparse.Action):
    """Each use of the flag adds to one dictionary."""

    def __call__(self, _parser: Any, args: Any, values: Any, _flag: Any = None) -> None:
        setattr(args, self.dest, (getattr(args, self.dest) or {}) | values)


def add_shape_only(parser: argparse.ArgumentParser) -> None:
    """Add --shape-only, which `default_options_of` reads."""
    parser.add_argument(
        "--shape-only",
        action="store_true",
        help="keep just the line on the map, and no point for the sake of times or heights",
    )


def default_options_of(args: argparse.Namespace) -> dict[str, Any]:
    """`options_of`, for a command that has the default and so --shape-only."""
    from trajviz.engine.default import heights_left_free

    options = options_of(args)
    if not args.shape_only:
        return options
    if args.distance == "time":
        raise InputError("--shape-only and --distance time ask for opposites. Give one of them.")
    return options | {
        "distance": args.distance or "segment",
        "within": heights_left_free(args.within),
    }


def plan_of(
    args: argparse.Namespace, format: str, tracks: Iterable[Any] = ()
) -> tuple[Algorithm, Settings]:
    """The run that the flags of `simplify` ask for. It protects only what will be written."""
    from trajviz.engine.default import plan, without
    from trajviz.io.unwritten import unwritten

    algorithm, settings = plan(
        args.algorithm, args.zeta or DEFAULT_ZETA, **default_options_of(args)
    )
    return algorithm, without(settings, unwritten(format, args.drop, tracks))


def options_of(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `simplify`."""
    return {option.name: getattr(args, option.name) for option in OPTIONS if option.flag}


def bound(zeta: float, tracks: Iterable[Any]) -> str:
    """Such as "zeta 10 m". Planar tracks have their own unit."""
    return f"zeta {zeta:.10g}{'' if any(track.is_planar for track in tracks) else ' m'}"


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _zeta(text: str) -> float:
    if not 0 < (zeta := _number(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number, such as 10; got {text!r}")
    return zeta
