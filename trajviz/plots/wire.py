"""The form in which data goes to the browser. ui/kit/wire.js reads it."""

import base64
import cmath
import json
from collections.abc import Callable
from typing import Any

import numpy as np

Json = dict[str, Any]

_LONG = 100_000  # Bytes that are worth a frame of their own on the socket.


def packed(values: np.ndarray, dtype: str = "<f8") -> str:
    """An array as base64 text."""
    return _in_base64(raw(values, dtype))


def raw(values: np.ndarray, dtype: str = "<f8") -> bytes:
    """An array that may be long. `as_text` packs it, and `as_parts` sends it as it is."""
    return np.ascontiguousarray(values, dtype).tobytes()


def _in_base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def as_text(message: Json, pack: Callable[[bytes], Any] = _in_base64) -> str:
    """Compact JSON. One string crosses Bokeh's serialiser far faster than nested lists do."""
    return json.dumps(
        message, ensure_ascii=False, separators=(",", ":"), allow_nan=False, default=pack
    )


def as_parts(message: Json) -> list[Any]:
    """The text, and then its raw arrays, which it names by their places in this list."""
    parts: list[Any] = [""]

    def set_apart(data: bytes) -> int | str:
        if len(data) < _LONG:
            return _in_base64(data)
        parts.append(data)
        return len(parts) - 1

    parts[0] = as_text(message, set_apart)
    return parts


def bearing_of(side: complex) -> float | None:
    """The direction in which a label is best placed. None puts it on its position."""
    return round(cmath.phase(side), 2) if side else None
