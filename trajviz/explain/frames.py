"""The algorithms that can be stepped through."""

from trajviz.algorithms import ALGORITHMS
from trajviz.explain.dp import DpStory
from trajviz.explain.fbqs import FbqsStory
from trajviz.explain.operb import OperbStory
from trajviz.explain.sleeve import SleeveStory
from trajviz.explain.storyteller import Storyteller
from trajviz.explain.window import WindowStory
from trajviz.tracing import Trace

FAMILIES: dict[str, type[Storyteller]] = {
    "operb": OperbStory,
    "dp": DpStory,
    "window": WindowStory,
    "fbqs": FbqsStory,
    "sleeve": SleeveStory,
}

STEPPABLE = [name for name, algorithm in ALGORITHMS.items() if algorithm.family in FAMILIES]


def story_of(trace: Trace) -> Storyteller:
    """The maker of a trace's frames."""
    return FAMILIES[trace.result._algorithm.family](trace)
