"""Takes the pictures that the README and the docs show. Run it with `make pictures`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "browser"))

PICTURES = Path(__file__).parent / "pictures"
SCREENS = {"step": {}, "compare": {"tab": "compare", "sample": "car_denver_thinned"}}


def main() -> None:
    """Photograph each screen, without a street map."""
    from harness import Server, Visit, chromium

    with Server() as server, chromium() as browser:
        for name, query in SCREENS.items():
            page = Visit(browser, tiles=False).open(server.url, **query)
            page.get_by_label("Street map behind the track").uncheck()
            page.wait_for_timeout(3000)
            page.screenshot(path=PICTURES / f"{name}.png")


if __name__ == "__main__":
    main()
