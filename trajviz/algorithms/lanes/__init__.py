"""Eight numbers side by side, on which a kernel does arithmetic all at once.

`Lanes` take `+`, `-`, `*`, `/` and comparisons, as NumPy's arrays do. A comparison gives `Flags`,
which take `&`, `|` and `~`. Compiled, each is a vector in the processor's registers. As plain
Python, each is an array of eight.

Lanes have single precision, so that all eight fit one register. An operand that is not a literal
must go through `same`, or NumPy would work in double precision, and round differently.
"""

from typing import Any, TypeAlias

import numpy as np

from trajviz.algorithms.compiler import IS_COMPILED
from trajviz.algorithms.lanes.arrays import WIDTH

if IS_COMPILED:
    from trajviz.algorithms.lanes import vectors as _way
else:
    from trajviz.algorithms.lanes import arrays as _way  # type: ignore[no-redef]

Lanes: TypeAlias = Any
Flags: TypeAlias = Any

ALL = (1 << WIDTH) - 1  # The bits of all the lanes.

_REGISTER = 4 * WIDTH  # Bytes.


def padded(record: np.dtype) -> np.dtype:
    """Return the same record type, in a size of whole registers.

    If its rows come first, they then never straddle two lines of the cache, which is slow.
    """
    assert record.fields is not None
    names = list(record.fields)
    formats, offsets = zip(*record.fields.values(), strict=True)
    size = -(-record.itemsize // _REGISTER) * _REGISTER
    layout = {"names": names, "formats": formats, "offsets": offsets, "itemsize": size}
    return np.dtype(layout, align=True)  # type: ignore[call-overload]


# `arrays.py` says what each of these does.
same: Any = _way.same
offsets: Any = _way.offsets
put: Any = _way.put
load: Any = _way.load
store: Any = _way.store
where: Any = _way.where
minimum: Any = _way.minimum
maximum: Any = _way.maximum
sqrt: Any = _way.sqrt
bits: Any = _way.bits
flags: Any = _way.flags
first: Any = _way.first
count: Any = _way.count
copy_row: Any = _way.copy_row
