"""Runs kernels as plain Python. Numba lets a record's fields be attributes, and NumPy does not.

So a structured array is handed to a kernel as rows of small objects, which are copied back after.
"""

from copy import copy
from dataclasses import is_dataclass, make_dataclass
from functools import cache, wraps
from operator import attrgetter
from typing import Any

import numpy as np


@cache
def _class_of(dtype: Any) -> Any:
    is_flat = all(dtype[name].kind != "V" for name in dtype.names)
    about = {"is_flat_": is_flat, "values_": attrgetter(*dtype.names, dtype.names[0])}
    return make_dataclass("Record", dtype.names, namespace=about, slots=True)


def _record_of(values: tuple, dtype: Any) -> Any:
    """A state's floats are NumPy's, which like a kernel's may be divided by zero."""
    if (kind := _class_of(dtype)).is_flat_ and "verdict" in dtype.names:  # A step is only written.
        return kind(*values)
    return kind(*map(_field_of, values, (dtype[name] for name in dtype.names)))


def _field_of(value: Any, dtype: Any) -> Any:
    if type(value) is tuple:
        return _record_of(value, dtype)
    return np.float64(value) if type(value) is float else copy(value)


def _values_of(record: Any) -> tuple:
    values = record.values_(record)[:-1]  # It has one more, so that it is always a tuple.
    return (
        values
        if record.is_flat_
        else tuple(_values_of(v) if is_dataclass(v) else v for v in values)
    )


class _Rows:
    """Some rows of a structured array. Each becomes an object when it is first asked for."""

    def __init__(self, array: np.ndarray, rows: range, made: dict[int, Any]) -> None:
        self._array, self._rows, self._made, self.dtype = array, rows, made, array.dtype

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, key: Any) -> Any:
        if type(key) is slice:
            return _Rows(self._array, self._rows[key], self._made)
        if (row := self._rows[key]) not in self._made:
            self._made[row] = _record_of(self._array[row].item(), self.dtype)
        return self._made[row]

    def copy_back(self) -> None:
        if self._made and self._array.flags.writeable:
            self._array[list(self._made)] = list(map(_values_of, self._made.values()))


def _rows_of(array: np.ndarray) -> _Rows:
    return _Rows(array, range(len(array)), {})


def new_records(count: int, dtype: Any) -> Any:
    """See compiler.py."""
    return _rows_of(np.zeros(count, dtype))


def assign(target: Any, source: Any) -> None:
    """See compiler.py."""
    for name in source.__slots__:
        if hasattr(value := getattr(source, name), "is_flat_"):
            assign(getattr(target, name), value)
        else:
            setattr(target, name, value.copy() if type(value) is np.ndarray else value)


def kernel(function: Any) -> Any:
    """See compiler.py."""

    @wraps(function)
    def call(*given: Any, **keywords: Any) -> Any:
        places = [i for i, one in enumerate(given) if type(one) is np.ndarray and one.dtype.names]
        arguments = [_rows_of(one) if i in places else one for i, one in enumerate(given)]
        with np.errstate(all="ignore"):
            answer = function(*arguments, **keywords)
        for i in places:
            arguments[i].copy_back()
        return answer

    return call


def inline(function: Any) -> Any:
    """There is nothing to do."""
    return function


template = inline
