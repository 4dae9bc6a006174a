"""The paper's experiments, and one of ours, on any tracks. Each returns a data frame.

`tracks` is a Track or an (n, 2) array, or a collection of them. All take `distance`, `gamma_m`,
`max_patch` and `optimizations` as `simplify` does, unless they vary it themselves, and `progress`:
a function that is called with the share done so far, and may raise to stop the run.

A run that would take quadratic time, or cannot measure as asked, has no row;
`frame.attrs["left_out"]` says which, and why.
"""

from trajviz.experiments.quality import (
    average_error,
    compression,
    gain_of_each_optimization,
    gain_over_raw,
    patching_by_gamma,
    patching_by_zeta,
    segment_sizes,
    size_against_error,
)
from trajviz.experiments.speed import time_by_size, time_by_zeta, time_over_raw

__all__ = [
    "average_error",
    "compression",
    "gain_of_each_optimization",
    "gain_over_raw",
    "patching_by_gamma",
    "patching_by_zeta",
    "segment_sizes",
    "size_against_error",
    "time_by_size",
    "time_by_zeta",
    "time_over_raw",
]
