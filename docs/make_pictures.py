"""Makes the pictures that the README and the docs show. Run it with `make pictures`."""

import io
import os
import sys
from pathlib import Path
from typing import Any

from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))

from harness import Server, Visit, chromium

PICTURES = Path(__file__).parent / "pictures"
SCREENS = {
    "learn": {"tab": "learn", "chapter": 4},
    "step": {},
    "compare": {"tab": "compare", "sample": "car_denver_thinned"},
    "export": {"tab": "export", "sample": "ride_ardennes"},
    "playground": {"points": "0,0,22,3,47,-2,72,4", "algorithm": "raw-operb", "step": 3},
}
READY = ".theatre[data-step], .tv-compare tbody tr, .changes li, .tv-learn figcaption"
ANIMATED = {"sample": "running_example", "algorithm": "raw-operb-a", "step": 1}
FRAMES, SECONDS_EACH = 15, 1.8


def photograph(page: Any) -> Image.Image:
    """The window, once it has come to rest."""
    page.wait_for_timeout(700)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def animate(page: Any, path: Path) -> None:
    """A frame for each press of the right arrow."""
    frames = []
    for _ in range(FRAMES):
        frames.append(photograph(page).quantize(255, Image.Quantize.FASTOCTREE))
        page.keyboard.press("ArrowRight")
    frames[0].save(
        path, save_all=True, append_images=frames[1:], duration=1000 * SECONDS_EACH, loop=0
    )


def main() -> None:
    """Photograph each screen, without a street map."""
    with Server(env={**os.environ, "TRAJVIZ_TILE_URL": ""}) as server, chromium() as browser:

        def opened(query: Any) -> Any:
            page = Visit(browser).open(server.url, **query)
            page.locator(READY).first.wait_for()
            page.wait_for_timeout(3000)
            return page

        for name, query in SCREENS.items():
            photograph(opened(query)).save(PICTURES / f"{name}.png", optimize=True)
        animate(opened(ANIMATED), PICTURES / "steps.gif")


if __name__ == "__main__":
    main()
