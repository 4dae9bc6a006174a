"""Text and numbers as XML has them."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_REFERENCES = str.maketrans(
    {
        "&": "&amp;",
        "<": "&lt;",
        ">": "&gt;",
        '"': "&quot;",
        "\r": "&#13;",
        "\n": "&#10;",
        "\t": "&#9;",
    }
)


def escaped(text: str) -> str:
    """Fit for an element or an attribute."""
    return _NOT_XML.sub("\ufffd", text).translate(_REFERENCES)


def decimal(value: Any) -> str | None:
    """A number with no exponent. None for anything else."""
    if type(value) not in (float, int):
        return None
    text = repr(value)
    return np.format_float_positional(value, trim="0") if "e" in text else text


def element(tag: str, text: str | None) -> str:
    """Nothing if there is no text."""
    return f"<{tag}>{escaped(text)}</{tag}>" if text else ""


def full_time(text: str | None) -> str | None:
    """A date and time as XML Schema has it, or None if the text is no such thing."""
    with suppress(ValueError):
        return datetime.fromisoformat((text or "").strip()).isoformat().replace("+00:00", "Z")
    return None
