"""Lets results that release 364b1f2 pickled be loaded. They name things that have moved since."""

import sys
from typing import Any

from trajviz.algorithms import base
from trajviz.algorithms.contract import Algorithm, Style
from trajviz.algorithms.registry import ALGORITHMS
from trajviz.interop.origin import Origin
from trajviz.model import packed_run
from trajviz.model.collection import Collection


class _Entry:
    """An algorithm was pickled whole. It becomes today's entry of that name."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(ALGORITHMS[state["name"]]))
        self.__class__ = Algorithm  # type: ignore[assignment]


def _with_offsets(self: object, state: dict[str, Any]) -> None:
    vars(self).update({"offsets" if name == "cuts" else name: state[name] for name in state})


def install() -> None:
    """Make the earlier names lead to today's."""
    vars(base).update(Algorithm=_Entry, Look=Style)
    sys.modules["trajviz.engine.packed"] = packed_run
    for kind in (Collection, packed_run.PackedRun, Origin):
        kind.__setstate__ = _with_offsets  # type: ignore[union-attr]
