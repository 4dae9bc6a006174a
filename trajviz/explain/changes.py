"""What a simplification changed, in plain words."""

import math
from collections.abc import Mapping

from trajviz.explain.wording import duration, excess, metres

NOTABLE = 0.05  # A share by which length, climb or stops may move without a word.
_LEAST_STOP = 60.0  # Seconds.


def length_words(changes: Mapping[str, float]) -> str:
    """Such as "The track is 12% longer."."""
    return _moved("The track is", changes["length_change"], "longer", "shorter", "as long")


def climb_words(changes: Mapping[str, float]) -> str:
    """Empty without heights."""
    return _moved("It climbs", changes["climb_change"], "more", "less", "as much")


def stop_words(changes: Mapping[str, float]) -> str:
    """Empty without times, or if neither the input nor the output ever stands still."""
    before, after = changes["stopped_seconds_before"], changes["stopped_seconds"]
    if not (before > 0 or after > 0):
        return ""
    if duration(after) == duration(before):
        return f"It stands still for {duration(after)}, as the input does."
    return f"It stands still for {duration(after)}, where the input does for {duration(before)}."


def time_words(changes: Mapping[str, float]) -> str:
    """Empty without times."""
    if math.isnan(error := changes["max_sync_error"]):
        return ""
    length = excess(error, changes["zeta"], up=True)
    return f"It puts you up to {length} from where you were at the time."


def height_words(changes: Mapping[str, float]) -> str:
    """Empty without heights."""
    error = changes["max_elevation_error"]
    return "" if math.isnan(error) else f"Heights are off by up to {metres(error, 10, up=True)}."


def has_moved(changes: Mapping[str, float], name: str) -> bool:
    """Whether "length", "climb" or "stops" changed by enough to mention."""
    if name != "stops":
        return abs(changes[f"{name}_change"]) > NOTABLE
    before, after = changes["stopped_seconds_before"], changes["stopped_seconds"]
    return abs(after - before) > max(NOTABLE * before, _LEAST_STOP)


def _moved(subject: str, change: float, up: str, down: str, level: str) -> str:
    if math.isnan(change):
        return ""
    if abs(change) < 0.0005:
        return f"{subject} {level} as the input."
    return f"{subject} {abs(change):.{int(abs(change) < 0.095)}%} {up if change > 0 else down}."
