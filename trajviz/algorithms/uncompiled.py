"""Runs kernels as plain Python. Numba lets a record's fields be attributes, and NumPy does not.

So a structured array is handed to a kernel as rows of small objects, which are copied back after.
"""

from functools import cache, wraps
from typing import Any

import numpy as np


class _Record:
    __slots__: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"({', '.join(f'{name}={getattr(self, name)!r}' for name in self.__slots__)})"


@cache
def _class_of(dtype: np.dtype) -> type:
    return type("Record", (_Record,), {"__slots__": dtype.names})


def _record_of(values: tuple, dtype: Any) -> _Record:
    record = _class_of(dtype)()
    for name, value in zip(dtype.names, values, strict=True):
        if type(value) is tuple:
            value = _record_of(value, dtype[name])
        elif type(value) is float:
            value = np.float64(value)  # Which, like a kernel's, may be divided by zero.
        setattr(record, name, value.copy() if type(value) is np.ndarray else value)
    return record


def _values_of(record: _Record) -> tuple:
    values = [getattr(record, name) for name in record.__slots__]
    return tuple([_values_of(one) if isinstance(one, _Record) else one for one in values])


class _Rows:
    """Some rows of a structured array. Each becomes an object when it is first asked for."""

    def __init__(self, array: np.ndarray, rows: range, made: dict[int, _Record]) -> None:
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
        if isinstance(value := getattr(source, name), _Record):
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
