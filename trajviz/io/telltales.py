"""Finds a dropped quantity in a value or in free text, where no name marks it."""

import re
from collections.abc import Iterable, Sequence

from trajviz.io.quantities import QUANTITIES, key_of, words_in, words_of

LABELS = {"name", "title"}  # They stay when they give a date, since they tell things apart.
KINDS = {"type", "sym"}  # "Run" is a kind of track, even in one that is so named.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
MOMENT = re.compile(  # Not a part of an address, of a version or of a CRS's name.
    r"(?<![\d./:])(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./](19|20)\d\d|\d\d?:\d\d(:\d\d)?)(?![\d/])"
)
_OTHER_DATE = re.compile(
    rf"(?i)\b\d\d?[ -]{_MONTH}[ -]\d\d|\b{_MONTH} \d\d?,? \d{{4}}"
    r"|(?<![\d.])(19|20)\d\d[/_]?(0\d|1[012])[/_]?[0-3]\d(\d{6})?(?!\d)"
)
_STAMP = re.compile(r"\s*\d{4}-\d\d-\d\d([T ][\d:.]+ ?(Z|UTC|[+-][\d:]+)?)?\s*")
_SINCE_1970 = re.compile(r"\s*(9\d{8}|[12]\d{9})(\d{3}){0,3}(\.\d+)?\s*")
_EVENT = re.compile(r"\b(start|end|begin|finish|creat|updat|modifi|record|receiv|at\b|when|ts\b)")
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"\s*[-+]?\d*\.?\d*\s*")
_MARKUP = re.compile(r"</?[a-zA-Z][^<>]*>|https?://\S+")
_NAMING = re.compile("id|name|title|label|ref|mmsi")
_SHORTEST_ID = 3  # A name such as "1" turns up by chance.


class Telltales:
    """For some keys of `QUANTITIES`, in a file whose tracks have some names."""

    def __init__(self, quantities: Sequence[str], track_names: Iterable[str]) -> None:
        self._quantities = quantities
        self._ids: dict[str, set[str]] = {}  # The names, as words, by the first of those.
        for words in map(words_in, track_names if "track_id" in quantities else ()):
            if len(words) >= _SHORTEST_ID:
                self._ids.setdefault(words.split()[0], set()).add(words)

    def is_value(self, name: str, text: str) -> bool:
        """Whether all that a field holds is a dropped time, or a dropped name of a track."""
        return self._is_id(name, text) or self._is_time(name, text)

    def _is_id(self, name: str, text: str) -> bool:
        """A measurement may equal a name that is a number."""
        if not self._ids or key_of(name) in KINDS:
            return False
        if _NUMBER.fullmatch(text) and not _NAMING.search(key_of(name)):
            return False
        words = words_in(text)
        return words in self._ids.get(words.partition(" ")[0], ())

    def _is_time(self, name: str, text: str) -> bool:
        if "time" not in self._quantities or key_of(name) in LABELS:
            return False
        is_count = _SINCE_1970.fullmatch(text) and _EVENT.search(words_of(name))
        return bool(is_count or _STAMP.fullmatch(text))

    def in_text(self, text: str) -> dict[str, str]:
        """By its label, each quantity that some free text gives, with what gives it."""
        if not self._quantities or _NUMBER.fullmatch(text):
            return {}
        words = words_in(_MARKUP.sub(" ", text))
        told = {}
        if _DIGIT.search(text):
            told = {key: text for key in self._quantities if QUANTITIES[key].is_told(words)}
            moment = "time" in self._quantities and (
                MOMENT.search(text) or _OTHER_DATE.search(text)
            )
            if moment:
                told["time"] = moment[0]
        for word in words.split() if self._ids else ():
            if any(f" {name} " in f" {words} " for name in self._ids.get(word, ())):
                told["track_id"] = text
        return {QUANTITIES[key].label: found for key, found in told.items()}
