"""Times the app in Chromium, from the user's action to the repainted map.

Each figure stands beside a bare Panel page, measured in the same run, whose button and slider
change one line of text by way of the server.
"""

import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "browser"))

from harness import Server, Visit, chromium

HERE = Path(__file__).parent
PROBES = (HERE / "probes.js").read_text()
ZETAS = [11, 14, 18, 25, 33, 45, 60, 40, 22, 15, 9, 7, 5, 8, 12]


def report(name: str, times: list[float], bare: list[float]) -> None:
    """One line: the median, the worst, and the median's ratio to the bare page's."""
    median = statistics.median(times)
    ratio = median / statistics.median(bare)
    print(f"{name:<44} median {median:6.0f} ms   worst {max(times):6.0f} ms   {ratio:5.2f} x bare")


def main() -> None:
    """Measure and print."""
    with Server() as app, Server(HERE / "bare_page.py") as plain, chromium() as browser:
        visit = Visit(browser, tiles=False)
        visit.context.add_init_script(PROBES)
        page = visit.open(plain.url)
        page.get_by_role("button").wait_for()
        bare = page.evaluate("probes.bareRoundTrips(30)")
        report("Bare page: click to new text", bare, bare)

        visit.open(app.url, sample="ride_ardennes", step=2000)
        page.wait_for_selector(".theatre[data-step]")
        page.wait_for_timeout(2000)
        sent = len(visit.sent)
        report("Step", page.evaluate("probes.steps(60)"), bare)
        print(f"  messages to the server during those 60 steps: {len(visit.sent) - sent}")
        report("ζ change, Step through", page.evaluate("(z) => probes.zetas(z)", ZETAS), bare)

        page.get_by_role("tab", name="Compare").click()
        page.get_by_role("table").last.wait_for()
        page.wait_for_timeout(2000)
        times = page.evaluate("(z) => probes.compareZetas(z)", ZETAS)
        report("ζ change, Compare", times, bare)


if __name__ == "__main__":
    main()
