"""Error-bounded trajectory simplification, with every step on show.

The names in `__all__` are the public interface. The modules behind them are not.
"""

from trajviz import experiments
from trajviz.budget import zeta_for
from trajviz.comparison import compare
from trajviz.errors import InputError
from trajviz.io import read
from trajviz.result import Result
from trajviz.samples import load_sample, sample_names
from trajviz.simplification import simplify
from trajviz.stream import Stream
from trajviz.tracing import Trace, trace
from trajviz.track import Track

__all__ = [
    "InputError",
    "Result",
    "Stream",
    "Trace",
    "Track",
    "compare",
    "experiments",
    "load_sample",
    "read",
    "sample_names",
    "simplify",
    "trace",
    "zeta_for",
]
