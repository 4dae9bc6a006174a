"""The forms that a script's messages may have. Anyone can send anything on the socket.

A form is a type, a range, a set of values, a function that says yes or no, a tuple of other forms,
or a dict of them, in which a key that ends in "?" may be missing.
"""

from collections.abc import Callable
from typing import Any

from trajviz.algorithms.registry import ALGORITHMS

COUNT = range(2**53)


def conforms(value: Any, form: Any) -> bool:
    """Whether a value has a form.

    >>> form = {"at": listed(number, 2, 2), "name?": (str, {None})}
    >>> conforms({"at": [1, 2.5]}, form), conforms({"at": [1, "2"]}, form)
    (True, False)
    """
    match form:
        case type():
            return type(value) is form
        case range():
            return type(value) is int and value in form
        case set():
            return isinstance(value, str | bool | None) and value in form
        case tuple():
            return any(conforms(value, one) for one in form)
        case dict():
            if type(value) is not dict or any(k not in value for k in form if k[-1] != "?"):
                return False
            own = ((item, form.get(key, form.get(f"{key}?", ()))) for key, item in value.items())
            return all(conforms(*pair) for pair in own)
    return form(value)


def number(value: Any) -> bool:
    """Finite, and small enough to square."""
    return type(value) in (int, float) and abs(value) <= 1e30


def listed(form: Any, least: int, most: int) -> Callable[[Any], bool]:
    """A list of so many."""
    return lambda items: (
        type(items) is list
        and least <= len(items) <= most
        and all(conforms(i, form) for i in items)
    )


def keyed(key: Any, form: Any, most: int) -> Callable[[Any], bool]:
    """A dict whose keys are not known beforehand."""
    are_keys, are_values = listed(key, 0, most), listed(form, 0, most)
    return lambda own: type(own) is dict and are_keys([*own]) and are_values([*own.values()])


def is_algorithm(value: Any) -> bool:
    """The name of one that is in the registry by now."""
    return type(value) is str and value in ALGORITHMS


def is_box(value: Any) -> bool:
    """Left, bottom, right and top."""
    return listed(number, 4, 4)(value) and value[0] < value[2] and value[1] < value[3]
