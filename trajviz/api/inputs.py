"""What the public calls do alike with the data that they are given."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import tee
from typing import Any

import numpy as np

from trajviz.algorithms.base import Settings
from trajviz.engine.marks import Marks
from trajviz.engine.promises import check_tracks
from trajviz.errors import InputError
from trajviz.interop.arrays import ArrayOrigin
from trajviz.interop.lines import LineOrigin
from trajviz.interop.origin import Origin
from trajviz.interop.points import GeometryOrigin
from trajviz.interop.unpacking import unpack
from trajviz.measure.bound import breach_notes
from trajviz.model.degrees import DEGREES_AS_METRES, axes_in, is_a_speck, looks_like_degrees
from trajviz.model.result import Listed, Simplified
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


def check_not_degrees(
    inputs: Iterable[Track | Simplified], zeta: float, origin: Origin | None
) -> None:
    """Refuse bare coordinates that are plainly degrees. Warn of others that may be.

    Call it straight from a public function, so that the warning points at the caller's line.
    """
    if origin is not None and origin.crs is not None:
        return
    judged, kept = tee(inputs)
    if not looks_like_degrees(judged, zeta):
        return
    doubt = DEGREES_AS_METRES.format(zeta)
    cure = 'If they are degrees, pass crs="EPSG:4326", or make a Track(lon, lat)'
    if any(_is_bare(each, origin) and is_a_speck(*axes_in(each)) for each in kept):
        raise InputError(
            f"These coordinates look like longitude and latitude. On a plane, ζ = {zeta:g} would "
            f"be greater than the whole track. {cure}. If not, make a Track.planar(x, y)."
        )
    warnings.warn(f"{doubt} {cure}, and ζ will be metres on the ground.", UserWarning, stacklevel=3)


def _is_bare(given: Track | Simplified, origin: Origin | None) -> bool:
    """Whether it came as an array or a geometry, which does not say that it is planar."""
    if origin is not None:
        return isinstance(origin, ArrayOrigin | LineOrigin | GeometryOrigin)
    return isinstance(given, Listed) or (isinstance(given, Simplified) and given.source is None)


def warn_of_breach(results: Sequence[Simplified]) -> None:
    """The same for a user's function that breaks its bound."""
    for note in breach_notes(results):
        warnings.warn(note, UserWarning, stacklevel=3)
