"""What the public calls do alike with the data that they are given."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from trajviz.algorithms.base import Settings
from trajviz.engine.marks import Marks
from trajviz.engine.promises import check_tracks
from trajviz.interop.origin import Origin
from trajviz.interop.unpacking import unpack
from trajviz.measure.bound import breach_notes
from trajviz.model.degrees import DEGREES_AS_METRES, looks_like_degrees
from trajviz.model.result import Simplified
from trajviz.model.track import Track, track_from


def is_plain(data: Any) -> bool:
    """Whether this is one Track or bare (x, y) points, which need no unpacking."""
    if isinstance(data, np.ndarray):
        return (data.dtype.kind != "O" or data.ndim != 1) and data.shape[1:] != (3,)
    if isinstance(data, list | tuple) and data:
        first = data[0]
        is_row = isinstance(first, list | tuple) or (type(first) is np.ndarray and first.ndim == 1)
        return is_row and len(first) not in (0, 3) and np.isscalar(first[0])
    return isinstance(data, Track)


def check_plain(data: Any, settings: Settings) -> None:
    """Check the promises on data that needs no unpacking."""
    if settings.within or settings.keep:
        check_tracks([data if isinstance(data, Track) else track_from(data)], settings)


def unpacked(data: Any, layout: Mapping[str, Any], settings: Settings) -> tuple[Origin, Settings]:
    """The data's tracks, and the settings as they apply to them. Every promise is checked."""
    origin = unpack(data, layout)
    if isinstance(settings.keep, Marks):
        settings = settings._replace(keep=origin.share_out(settings.keep))
    if settings.needs_checks:
        check_tracks(origin.tracks, settings)
    return origin, settings


def warn_of_degrees(
    inputs: Iterable[Track | Simplified], zeta: float, origin: Origin | None
) -> None:
    """Call it straight from a public function, so that the warning points at the caller's line."""
    if (origin is None or origin.crs is None) and looks_like_degrees(inputs, zeta):
        warnings.warn(
            f'{DEGREES_AS_METRES.format(zeta)} If they are degrees, pass crs="EPSG:4326", or make '
            f"a Track(lon, lat), and ζ will be metres on the ground.",
            UserWarning,
            stacklevel=3,
        )


def warn_of_breach(results: Sequence[Simplified]) -> None:
    """The same for a user's function that breaks its bound."""
    for note in breach_notes(results):
        warnings.warn(note, UserWarning, stacklevel=3)
