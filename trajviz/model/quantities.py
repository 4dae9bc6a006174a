"""Says from a column's name what a made point may hold in it.

A name is known only if all of it is: `ground_speed_kmh` is a measurement, and `speed_limit` is
not. Whatever is not known is copied, since a copied value did occur.
"""

import math
import re
from enum import Enum
from functools import lru_cache
from typing import Any

from trajviz.model.columns import ELEVATION, plain_name


class Quantity(Enum):
    """What a column holds."""

    UNKNOWN = "a code, an id, or anything else that is copied"
    MEASUREMENT = "a number that passes through the values between two readings"
    TIME = "a reading of a clock"
    DEGREES = "a bearing in degrees"
    RADIANS = "a bearing in radians"
    BEARING = "a bearing whose name gives no unit"


BEARINGS = {Quantity.DEGREES, Quantity.RADIANS, Quantity.BEARING}

_MEASUREMENTS = (
    f"{' '.join(ELEVATION)} height hmsl galt depth geoidheight hohe höhe hoehe altitud hoogte "
    "speed velocity vel spd sog pace vertrate verticalrate climbrate vario acceleration accel "
    "geschwindigkeit vitesse velocidad snelheid distance dist disttraveled odometer odo mileage "
    "hr heart heartrate pulse bpm cad cadence rpm power watt torque calories energy grade slope "
    "temperature temp atemp wtemp temperatur pressure humidity salinity wind voltage battery "
    "accuracy hacc vacc hdop vdop pdop respirationrate steplength stancetime verticaloscillation"
)
_TIMES = "time timestamp datetime utc epoch elapsed seconds t ts zeit zeitstempel"
_BEARINGS = (
    "heading hdg course cog bearing azimuth yaw magvar truetrack trackangle winddirection winddir "
    "currentdirection wavedirection directionoftravel traveldirection twd twa awa kurs rumbo"
)
# Without a unit these are as often codes: a bus's `direction` is 0 or 1.
_BEARINGS_WITH_A_UNIT = "direction dir track angle orientation"
_QUALIFIERS = (
    "gps gnss baro barometric geo geom enhanced raw smooth smoothed filtered true magnetic mag "
    "compass apparent relative ground overground air water sea surface wind ambient body core "
    "vertical horizontal vehicle ship vessel location coord shape run bike engine wheel fix "
    "total cumulative accumulated instant estimate value angle above msl agl ellipsoid wgs84 "
    "local study utc unix iso elapsed device"
)
_UNITS = (
    "m km cm mm ft mi nm meter metre kilometer feet mile mps kmh kph mph kt kn knot fpm "
    "c f k celsius fahrenheit pa hpa mbar bar w watt v mv bpm rpm pct percent "
    "s ms us ns sec second millis millisecond deg degree rad radian"
)
_LONGEST = 80  # Characters of a name that are read.
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_RADIANS = re.compile(r"(?i)(\b|_|(?-i:(?=R)))rad(ian)?s?\W*$")
_DEGREES = re.compile(r"(?i)[°º]|deg(ree)?s?(?![a-z])")
# What devices write in place of a reading that they lack.
_NONE = (-1, -999, -9999)


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(words.split())})s?"


def _names_of(words: str) -> re.Pattern[str]:
    """One of some words, with qualifiers round it and perhaps a unit after it."""
    qualifiers = f"(?:{_any_of(_QUALIFIERS)}){{0,3}}"
    return re.compile(f"{qualifiers}{_any_of(words)}{qualifiers}(?:(?:in)?{_any_of(_UNITS)})?")


@lru_cache(maxsize=4096)
def _quantity_named(name: str) -> Quantity:
    without_unit = _BRACKETS.sub("", name)
    key = plain_name(re.split("[:.]", without_unit.strip(" ."))[-1])  # As in `gpxtpx:hr`.
    if _names_of(f"{_BEARINGS} {_BEARINGS_WITH_A_UNIT}").fullmatch(key):
        if _RADIANS.search(name):
            return Quantity.RADIANS
        if _DEGREES.search(name):
            return Quantity.DEGREES
        return Quantity.BEARING if _names_of(_BEARINGS).fullmatch(key) else Quantity.UNKNOWN
    if key == "m" or _names_of(_MEASUREMENTS).fullmatch(key):  # A geometry's measure is `m`.
        return Quantity.MEASUREMENT
    return Quantity.TIME if _names_of(_TIMES).fullmatch(key) else Quantity.UNKNOWN


def quantity_of(name: object) -> Quantity:
    """What a column of this name holds.

    >>> [quantity_of(name).name for name in ("Speed (km/h)", "speed_limit", "yaw_rad", "COG")]
    ['MEASUREMENT', 'UNKNOWN', 'RADIANS', 'BEARING']
    """
    return _quantity_named(str(name)) if len(str(name)) <= _LONGEST else Quantity.UNKNOWN


def full_turn(quantity: Quantity) -> float:
    """In a bearing's own unit."""
    return math.tau if quantity is Quantity.RADIANS else 360.0


def can_blend(quantity: Quantity, first: Any, second: Any) -> Any:
    """Whether the values between two readings mean anything. They are floats, or arrays of them."""
    if quantity in (Quantity.UNKNOWN, Quantity.TIME):
        return (quantity is Quantity.TIME) & (second >= first)
    blends = (abs(first) < math.inf) & (abs(second) < math.inf)
    for code in _NONE:
        blends = blends & (first != code) & (second != code)
    if quantity not in BEARINGS:
        return blends
    turn = full_turn(quantity) * 1.001  # A rounded π may be a little over.
    from_zero = (first >= 0) & (second >= 0) & (first <= turn) & (second <= turn)
    about_zero = (abs(first) <= turn / 2) & (abs(second) <= turn / 2)
    blends = blends & (from_zero | about_zero)
    if quantity is Quantity.BEARING:
        # These could be radians, for which the short way would be the other way.
        are_large = (abs(first) > math.tau) | (abs(second) > math.tau)
        blends = blends & (are_large | (abs(second - first) <= math.pi))
    return blends


def bearing_between(first: Any, second: Any, share: Any, turn: float) -> Any:
    """Halfway from 350° to 10° is north, not south. It is negative only if one of the two is."""
    change = (second - first + turn / 2) % turn - turn / 2
    lowest = -turn / 2 * ((first < 0) | (second < 0))
    return (first + change * share - lowest) % turn + lowest
