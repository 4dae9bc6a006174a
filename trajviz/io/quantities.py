"""Knows a quantity, such as the heart rate, under the many names that files give it.

Names and texts are compared as words in lower case, with a space between each two.
"""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from trajviz.io.json_tree import TIMES
from trajviz.model.columns import ELEVATION, plain_name
from trajviz.model.interpolation import FLAG


def _any_of(words: str) -> str:
    """A pattern for one of some words. An underscore in one stands for a space or for nothing."""
    return f"(?:{'|'.join(words.split()).replace('_', ' ?') or '(?!)'})"


# These say which figure of a quantity a name means, where it came from, or in what unit.
_QUALIFIER = _any_of(
    "avg average mean median max maximum min minimum peak best highest lowest total sum start end "
    "first last current instant raw smooth smoothed filtered corrected enhanced normalized "
    "weighted accumulated cumulative moving elapsed stopped paused timer active lap track point "
    "coord zone zones "
    "gps gnss device sensor receiver server fix local utc unix iso ground over horizontal "
    "baro barometric pressure geo geom above msl agl wgs ellipsoid ambient created updated "
    "received recorded value values data extension rate gain loss per bpm rpm kmh kph mph mps "
    "knots kts meters metres feet watts celsius fahrenheit deg degrees sec seconds minutes "
    "millis hour"
)
# These count only as words of their own, or `salt` would be an altitude in seconds.
_SHORT_QUALIFIER = _any_of(r"m s h w c f n e d km kn kt ft ms in at of to is was \d+")
_FILLING = rf"(?:{_QUALIFIER}{{1,3}}|{_SHORT_QUALIFIER})"
# With one of these, a name means something else: `sun_elevation`, `hr_sensor_id`.
_OTHER = re.compile(
    r"\b"
    + _any_of("wind gust limit accuracy error err id name file sun solar sat satellite")
    + r"\b"
)
_WORD = re.compile(r"\d+|[A-Z]+(?![^\W\d_A-Z])|[^\W\d_][^\W\d_A-Z]*")
_HOURS = re.compile(r"\b(per|km|mi|miles|mm|duration|time) hr\b")
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Quantity:
    """`names` are its usual ones, as `plain_name` spells them. The rest are lists of words."""

    label: str
    names: tuple[str, ...]
    terms: str = ""  # They mean it among any other words, as in `polar_hr`.
    loose_terms: str = ""  # They mean it among qualifiers only: `gps_speed`, but not `fan_speed`.
    units: str = ""  # They mean it after a number.
    hints: str = ""  # A name that holds one of these may give it away.

    def is_named(self, name: str) -> bool:
        """Whether a field of this name surely holds it, or a figure worked out from it."""
        own = re.split("[.:]", name)[-1]
        if _OTHER.search(words_of(name)):
            return False
        if key_of(own) in self.names:
            return True
        return bool(self._term.search(words_of(name)) or self._loose_name.fullmatch(words_of(own)))

    def is_hinted(self, name: str) -> bool:
        """Whether a field of this name may have to do with it."""
        return bool(self._hint.search(words_of(name)))

    def is_told(self, words: str) -> bool:
        """Whether some words give a figure for it."""
        if self._term.search(words) and re.search(r"\d", words):
            return True
        return bool(self._figure.search(words))

    @cached_property
    def _term(self) -> re.Pattern[str]:
        return re.compile(_word_with(self.terms))

    @cached_property
    def _loose_name(self) -> re.Pattern[str]:
        return re.compile(rf"(?:{_FILLING} )*{_word_with(self.loose_terms)}(?: {_FILLING})*")

    @cached_property
    def _hint(self) -> re.Pattern[str]:
        return re.compile(f"{_word_with(f'{self.terms} {self.loose_terms}')}|{_any_of(self.hints)}")

    @cached_property
    def _figure(self) -> re.Pattern[str]:
        after_term = rf"{_word_with(self.loose_terms)}(?: {_FILLING}){{0,3}} \d"
        return re.compile(rf"{after_term}|\d {_any_of(self.units)}\b")


def _word_with(terms: str) -> str:
    """A pattern for a term, which may be run together with qualifiers, as in `avghr`."""
    return rf"\b{_QUALIFIER}{{0,3}}{_any_of(terms)}{_QUALIFIER}{{0,3}}\b"


QUANTITIES = {
    "time": Quantity(
        "a date or a time",
        (*TIMES, "timeofday"),
        terms="time_stamps? date_times?",
        loose_terms="times? dates? utc epoch",
        hints=r"duration \b(?:year|month|day|hour|timezone)\b",
    ),
    "elevation": Quantity(
        "a height",
        ELEVATION,
        terms="elevations? altitudes? hmsl",
        loose_terms="ele elev alt galt heights? ascent descent climb uphill downhill",
        units="(?:m|ft)_(?:of_)?(?:climb|climbing|ascent|descent|gain|asl|up)",
        hints=r"altitude elevation pressure vertical_(?:rate|speed) \b(?:grade|slope|vspeed)\b",
    ),
    "hr": Quantity(
        "a heart rate",
        ("hr", "heartrate", "heartrates", "heartratebpm", "heart", "pulse", "bpm"),
        terms="hr heart_rates? heart_beats? herzfrequenz",
        loose_terms="heart pulse puls bpm hrm",
        units="bpm beats",
        hints=r"heart \b(?:hrv|rr)\b",
    ),
    "cad": Quantity(
        "a cadence",
        ("cad", "cads", "cadence", "cadences", "runcadence", "fractionalcadence"),
        terms="cadences? trittfrequenz",
        loose_terms="cads? spm",
        units="rpm spm",
        hints=r"\brpm\b",
    ),
    "power": Quantity(
        "a power",
        ("power", "powers", "powerw", "watts", "powerinwatts", "accumulatedpower"),
        terms="watts wattage",
        loose_terms="powers? pwr watt leistung",
        units="w watt",
        hints="power torque",
    ),
    "temperature": Quantity(
        "a temperature",
        ("temperature", "temperatures", "temp", "atemp", "atemps"),
        loose_terms="(?:air_)?(?:temperatures?|temperatur|temps?) atemps?",
        units="c f celsius fahrenheit",
        hints="temperature wtemp",
    ),
    "speed": Quantity(
        "a speed",
        ("speed", "speeds", "enhancedspeed", "speedknots"),
        loose_terms="speeds? g_spd spd sog vel velocity pace kmh kph mph knots geschwindigkeit",
        units="km_h kph mph m_s knots kn kts? min_km min_mi",
        hints="speed",
    ),
    "track_id": Quantity(
        "a track's name",
        ("trackid",),
        hints=r"\b(?:mmsi|imo|imei|icao|call_sign|identifier|author|serial)\b "
        "(?:vessel|ship|vehicle|device|user|driver|taxi|trip|route|flight|trajectory)_(?:id|name)",
    ),
    FLAG: Quantity("the mark on a made point", (FLAG,)),
}
QUANTITY_OF = {name: key for key, quantity in QUANTITIES.items() for name in quantity.names}


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """A name without its unit, and without the number that tells a repeat from the first."""
    return plain_name(re.sub(r"[(\[].*|_\d$", "", name)) or name


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    """A name's words, without a unit in brackets.

    >>> words_of("AvgHRZone2 (bpm)"), words_of("speed_km_hr")
    ('avg hr zone 2', 'speed km h')
    """
    return _HOURS.sub(r"\1 h", words_in(re.sub(r"[(\[].*", "", name[:_LONGEST_NAME])))


def words_in(text: str) -> str:
    """The words and numbers of any text."""
    return " ".join(_WORD.findall(text)).lower()
