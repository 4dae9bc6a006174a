"""The flags for how to simplify."""

import argparse
import math
from collections.abc import Iterable
from typing import Any

from trajviz.engine.options import DEFAULT_GAMMA_M, DISTANCES

DEFAULT_ZETA = 10.0


def add_zeta(group: Any) -> None:
    """Add --zeta to a parser, or to a group of its flags."""
    group.add_argument(
        "--zeta",
        type=_zeta,
        metavar="METRES",
        help=f"the error bound, or in the unit of planar x and y (default: {DEFAULT_ZETA:g})",
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `options_of` reads."""
    parser.add_argument(
        "--distance",
        choices=DISTANCES,
        default="segment",
        help="measure error to the segment (the default), or to its whole line as the paper does, "
        "which can lose an out-and-back",
    )
    parser.add_argument(
        "--gamma-m",
        type=_angle,
        default=DEFAULT_GAMMA_M,
        metavar="DEGREES",
        help="OPERB-A patches no turn sharper than 180 minus this "
        f"(default: {math.degrees(DEFAULT_GAMMA_M):.0f})",
    )


def options_of(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `simplify`."""
    return {"distance": args.distance, "gamma_m": args.gamma_m, "optimizations": None}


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


def _angle(text: str) -> float:
    if not 0 <= (degrees := _number(text)) <= 180:
        raise argparse.ArgumentTypeError(f"expected 0 to 180 degrees; got {text!r}")
    return math.radians(degrees)
