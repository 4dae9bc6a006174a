"""Sets the app's times against those of another checkout, such as the last release.

The two take turns, since a machine's speed drifts by more than a change is likely to make.

    python benchmarks/app_against.py FOLDER [sample] [long] [many] [--rounds N]
"""

import argparse
import contextlib
import statistics
import sys
from collections import defaultdict
from pathlib import Path

from app_speed import HERE, SCENARIOS, Bench, chromium
from timing import table


def main() -> None:
    """Print, for each action, the median of each side's rounds."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("scenarios", nargs="*", default=["sample", "long", "many"])
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    sides = [args.folder.resolve(), HERE.parent]
    times: dict[tuple[str, str], list[list[float]]] = defaultdict(lambda: [[], []])
    with chromium() as browser, contextlib.redirect_stdout(sys.stderr):
        bench = Bench(browser)
        for name in args.scenarios:
            for turn in range(2 * args.rounds):
                side = (turn + 1) // 2 % 2  # Neither always goes first.
                bench.checkout, bench.medians = sides[side], {}
                SCENARIOS[name](bench)
                for action, median in bench.medians.items():
                    times[name, action][side].append(median)
    rows = [
        (*action, f"{theirs:,.0f} ms", f"{ours:,.0f} ms", f"{ours / theirs:.2f}")
        for action, both in times.items()
        if all(both)
        for theirs, ours in [map(statistics.median, both)]
    ]
    print(table(f"Against {args.folder}:", ("", "Action", "Theirs", "Ours", "Ratio"), rows))


if __name__ == "__main__":
    main()
