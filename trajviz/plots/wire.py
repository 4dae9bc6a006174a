"""The form in which data goes to the browser. ui/kit/wire.js reads it."""

import base64
import cmath
import json
from typing import Any

import numpy as np

Json = dict[str, Any]


def packed(values: np.ndarray, dtype: str = "<f8") -> str:
    """An array as base64 text."""
    return base64.b64encode(np.ascontiguousarray(values, dtype).tobytes()).decode()


def as_text(message: Json) -> str:
    """Compact JSON. One string crosses Bokeh's serialiser far faster than nested lists do."""
    return json.dumps(message, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def bearing_of(side: complex) -> float | None:
    """The direction in which a label is best placed. None puts it on its position."""
    return round(cmath.phase(side), 2) if side else None
