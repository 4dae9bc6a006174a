"""Numbers and names as the app says them."""

import math

import numpy as np


def metres(value: float, zeta: float, versus: float | None = None, *, up: bool = False) -> str:
    """A length, as finely as ζ calls for, or more finely to tell it from the one it is set against.

    One that is given as a limit, as in "up to", is rounded `up`.

    >>> metres(6.234, 10), metres(5.0, 10), metres(5.02, 10, versus=5), metres(61_300, 50_000)
    ('6.2 m', '5 m', '5.02 m', '61 km')
    >>> metres(6.234, 10, up=True), metres(10.03, 10.04, versus=10.04, up=True)
    ('6.3 m', '10.03 m')
    """
    size, unit = (1000, "km") if zeta >= 2000 else (1, "m")
    places, rounded = max(0, 2 - math.floor(math.log10(zeta / size * 2))), round_up if up else round
    if versus is not None:
        finest, way = places + 3, np.sign(value - versus)
        while places < finest:
            shown = rounded(value / size, places)
            is_apart = not way or way * (shown - round(versus / size, places)) > 0
            if is_apart and (not up or (shown > versus / size) == (way > 0)):
                break
            places += 1
    text = f"{rounded(value / size, places):,.{places}f}"
    return f"{text.rstrip('0').rstrip('.') if places else text} {unit}"


def square_metres(value: float, zeta: float) -> str:
    """An area, in the unit that goes with ζ's.

    >>> square_metres(0.01234, 10), square_metres(1234.5, 10), square_metres(2.5e9, 5000)
    ('0.012 m²', '1,234 m²', '2,500 km²')
    """
    size, unit = (1e6, "km²") if zeta >= 2000 else (1, "m²")
    value = value / size if value > 1e-9 * zeta**2 else 0.0
    return (
        f"{value:,.0f} {unit}"
        if value >= 10
        else f"{np.format_float_positional(value, 2, fractional=False, trim='-')} {unit}"
    )


def round_up(value: float, places: int) -> float:
    """Like `round`, but never to less, rounding error aside."""
    return round(float(np.ceil(value * 10**places - 1e-4)) / 10**places, places) + 0.0


def excess(value: float, zeta: float, *, up: bool = False) -> str:
    """A length that may be far over ζ, with no more digits than its own size calls for.

    >>> excess(3160.08, 10), excess(10.004, 10)
    ('3,160 m', '10.004 m')
    """
    return metres(value, max(zeta, min(value, 1000)), zeta, up=up)


def degrees(radians: float, versus: float | None = None) -> str:
    """An angle, with more digits if it is small or close to the one it is set against."""
    value = math.degrees(radians)
    if versus is not None and abs(value - math.degrees(versus)) < 1:
        return f"{value:.5g}°"
    if value >= 10 or value == 0:
        return f"{value:.0f}°"
    return f"{value:.2g}°" if value >= 0.001 else "under 0.001°"


def duration(seconds: float) -> str:
    """A time, in the units that suit it.

    >>> duration(0.25), duration(45), duration(610), duration(7260)
    ('0.25 s', '45 s', '10 min', '2 h 1 min')
    """
    if seconds < 120:
        return f"{seconds:.3g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return " ".join(
        ([f"{hours:,} h"] if hours > 0 else []) + ([f"{minutes} min"] if minutes > 0 else [])
    )
