"""Compresses a run's frames for a saved page, where ui/saved/frames.js unpacks what it needs."""

import base64
import zlib
from collections.abc import Callable

from trajviz.plots.frame_pages import FramePages
from trajviz.plots.wire import Json, as_text

MOST_WHOLE = 26_000  # A run of more steps than this is not saved whole,
STRETCH = 4_000  # but about this many, round the step that it opens at.
MOST_BYTES = 40_000_000  # Heavy frames end a stretch sooner.


def saved_frames(frame_pages: FramePages, step: int, progress: Callable[[float], None]) -> Json:
    """The `opening` answer, the `pages` by number, and the `first` and `last` steps they hold."""
    run = {**frame_pages.run(), "asks": False}
    size = run["pageSize"]
    numbers = _nearest_pages(step // size, len(frame_pages), size)
    pages: dict[int, list[str]] = {}
    points: dict[int, list[int]] = {}
    weight = 0
    for number in numbers:
        progress(len(pages) / len(numbers))
        page = frame_pages.page(number)
        points[number] = [frame["point"] for frame in page["frames"]]
        # As bytes, coordinates that recur from frame to frame compress far better than as text.
        coordinates = base64.b64decode(page.pop("coordinates"))
        pages[number] = [_deflated(as_text(page).encode()), _deflated(coordinates)]
        weight += sum(map(len, pages[number]))
        if weight > MOST_BYTES:
            break
    opening = {
        "track": frame_pages.track(),
        "run": run,
        "step": step,
        "points": [point for number in sorted(points) for point in points[number]],
    }
    return {
        "opening": _deflated(as_text(opening).encode()),
        "pages": pages,
        "first": min(pages) * size,
        "last": min((max(pages) + 1) * size, len(frame_pages)) - 1,
    }


def _nearest_pages(here: int, steps: int, size: int) -> list[int]:
    """The pages to save, nearest first, so that stopping early leaves no gap."""
    count = (steps - 1) // size + 1
    most = count if steps <= MOST_WHOLE else STRETCH // size
    near = range(max(here - most, 0), min(here + most, count))
    return sorted(near, key=lambda number: abs(number - here))[:most]


def _deflated(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()
