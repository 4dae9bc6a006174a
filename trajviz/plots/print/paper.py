"""What every printed figure shares: its settings, its text, and its bytes."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from trajviz.plots.palette import COLOURS

FORMATS = ("svg", "pdf", "png")
MARKERS = {
    **{"circle": "o", "square": "s", "diamond": "d", "triangle": "^", "x": "x"},
    **{"inverted_triangle": "v", "plus": "P", "hex": "h", "star": "*"},
}
DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dotdash": "-.", "dashdot": "-."}

_LOCK = threading.RLock()  # Matplotlib's settings are global.
_SETTINGS: Any = {
    **{"svg.fonttype": "none", "pdf.fonttype": 42},  # Text stays text,
    **{"text.parse_math": False, "text.usetex": False},  # and is never read as TeX.
    **dict.fromkeys(("text.color", "axes.labelcolor"), COLOURS["ink"]),
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "svg.hashsalt": "trajviz",
    "agg.path.chunksize": 20_000,
}


def marker_of(name: str) -> str:
    """Matplotlib's nearest to one of Bokeh's."""
    return MARKERS.get(name) or MARKERS[name.partition("_")[0]]


@contextmanager
def on_paper() -> Iterator[None]:
    """Our settings, in place of whatever style the user has chosen."""
    from matplotlib import style

    with _LOCK, style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # In SVG, a reader's fonts stand in.
        yield


def unprintable(text: str) -> str:
    """The characters that our font lacks. Any format but SVG has boxes for them."""
    from matplotlib.font_manager import findfont, get_font

    known = get_font(findfont(_SETTINGS["font.sans-serif"][0])).get_charmap()
    return "".join(dict.fromkeys(one for one in text if ord(one) not in known and one.strip()))


def new_figure(width: float, height: float, **more: Any) -> Any:
    """In inches. It belongs to no window."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    return FigureCanvasAgg(Figure((width, height), **more)).figure


def content_of(drawer: Callable[[], Any], format: str) -> bytes:
    """The file of the figure that `drawer` makes. The same figure gives the same bytes."""
    undated: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    with on_paper():
        drawer().savefig(stream := io.BytesIO(), format=format, dpi=200, metadata=undated)
    return stream.getvalue()
