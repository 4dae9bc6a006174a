"""Sets the paper's headline figures beside ours, as a Markdown table.

python benchmarks/paper_table.py [FOLDER] [--write]
"""

import argparse
import re
from pathlib import Path

import pandas as pd

import trajviz
from trajviz import experiments
from trajviz.experiments.study import StudyTracks

PAGE = Path(__file__).parents[1] / "docs" / "results.md"
SAMPLES = ("ride_ardennes", "mtb_obiszow", "car_denver", "ferry_ny", "ships_ny_harbor")
ZETAS = (5, 10, 20, 40, 60, 80, 100)  # The paper starts at 10 m for times and patches.

# Each row's format, and the least and greatest of the paper's figures for its four data sets.
ROWS = {
    "OPERB's segments, of DP's": ("{:.0%}", "100–114%"),
    "OPERB's segments, of FBQS's": ("{:.0%}", "85–107%"),
    "OPERB-A's segments, of DP's": ("{:.0%}", "84–97%"),
    "OPERB-A's segments, of FBQS's": ("{:.0%}", "80–84%"),
    "OPERB's segments, of raw": ("{:.0%}", "58–88%"),
    "OPERB-A's segments, of raw": ("{:.0%}", "77–93%"),
    "Anomalous segments patched": ("{:.0%}", "50–63%"),
    "DP's time over OPERB's": ("{:.1f}×", "13.9–20.6×"),
    "FBQS's time over OPERB's": ("{:.1f}×", "4.1–5.4×"),
    "Raw-OPERB's time, of OPERB's": ("{:.0%}", "80–100%"),
    "OPERB at ζ = 40 m: points beyond ζ": ("{:.2%}", "not measured"),
    "OPERB at ζ = 40 m: largest error": ("{:,.0f} m", "not measured"),
    "The same, measuring to the segment": ("{:,.0f} m", "not measured"),
}


def by_algorithm(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each ζ, and a column for each algorithm."""
    return table.pivot_table(column, "zeta", "algorithm", dropna=False)


def figures(tracks: StudyTracks) -> list[float]:
    """In the order of ROWS. A share is the mean of the shares at each ζ."""
    names = ("operb", "operb-a", "raw-operb", "raw-operb-a", "dp", "fbqs")
    sizes = experiments.compression(tracks, ZETAS, algorithms=names, distance="line")
    times = experiments.time_by_zeta(tracks, ZETAS[1:], algorithms=names, distance="line")
    patching = experiments.patching_by_zeta(tracks, ZETAS[1:], distance="line")
    size, time = by_algorithm(sizes, "segments"), by_algorithm(times, "seconds")
    line, segment = (
        experiments.size_against_error(tracks, [40], algorithms=["operb"], distance=to).iloc[0]
        for to in ("line", "segment")
    )
    return [
        *((size[ours] / size[other]).mean() for ours in names[:2] for other in ("dp", "fbqs")),
        *((size[ours] / size[f"raw-{ours}"]).mean() for ours in names[:2]),
        by_algorithm(patching, "patching_ratio")["operb-a"].mean(),
        *((time[other] / time["operb"]).mean() for other in ("dp", "fbqs", "raw-operb")),
        line.points_beyond_zeta / tracks.points,
        line.largest_error,
        segment.largest_error,
    ]


def read_set(path: Path) -> list[trajviz.Track]:
    """The tracks of a table with the columns track_id, lon and lat."""
    groups = pd.read_csv(path).groupby("track_id", sort=False)
    return [trajviz.Track(rows["lon"], rows["lat"]) for _, rows in groups]


def markdown(sets: dict[str, StudyTracks]) -> str:
    """The table, with a column for each data set."""
    columns = [figures(tracks) for tracks in sets.values()]
    lines = [
        ["", "The paper", *(f"`{name}`" for name in sets)],
        ["---", *["--:"] * (len(sets) + 1)],
        ["Tracks", "182–12,727", *(f"{len(tracks.tracks):,}" for tracks in sets.values())],
        ["Points", "24–1,310 million", *(f"{tracks.points:,}" for tracks in sets.values())],
    ]
    for (title, (form, paper)), *values in zip(ROWS.items(), *columns, strict=True):
        lines.append([title, paper, *("none" if pd.isna(v) else form.format(v) for v in values)])
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def main() -> None:
    """Print the table, or put it in the docs."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="more data sets, each a .csv.gz file")
    parser.add_argument("--write", action="store_true", help="replace the table in docs/results.md")
    arguments = parser.parse_args()
    files = sorted(arguments.folder.glob("*.csv.gz")) if arguments.folder else []
    if arguments.folder and not files:
        parser.error(
            f"no .csv.gz file in {arguments.folder}; leave it out to use the samples alone"
        )
    sets = {path.name.removesuffix(".csv.gz"): StudyTracks(read_set(path)) for path in files}
    table = markdown(sets | {name: StudyTracks(trajviz.load_sample(name)) for name in SAMPLES})
    print(table, end="")
    if arguments.write:
        page = PAGE.read_text(encoding="utf-8")
        PAGE.write_text(re.sub(r"(?m)(^\|.*\n)+", lambda _: table, page, count=1), encoding="utf-8")


if __name__ == "__main__":
    main()
