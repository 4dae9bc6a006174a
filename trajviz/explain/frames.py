"""The algorithms that can be stepped through."""

from trajviz.algorithms.registry import ALGORITHMS
from trajviz.explain.operb.story import OperbStory
from trajviz.explain.rivals.beam import BeamStory
from trajviz.explain.rivals.cised import CisedStory
from trajviz.explain.rivals.dp import DpStory
from trajviz.explain.rivals.fbqs import FbqsStory
from trajviz.explain.rivals.own import OwnStory
from trajviz.explain.rivals.reckoning import ReckoningStory
from trajviz.explain.rivals.removal import SquishStory, VwStory
from trajviz.explain.rivals.sleeve import SleeveStory
from trajviz.explain.rivals.window import WindowStory
from trajviz.explain.storyteller import Storyteller
from trajviz.model.result import Recording

STORYTELLERS: dict[str, type[Storyteller]] = {
    "operb": OperbStory,
    "beam": BeamStory,
    "dp": DpStory,
    "window": WindowStory,
    "fbqs": FbqsStory,
    "sleeve": SleeveStory,
    "cised": CisedStory,
    "vw": VwStory,
    "squish": SquishStory,
    "reckoning": ReckoningStory,
    "own": OwnStory,
}


def steppable() -> list[str]:
    """The names of the algorithms that have a storyteller."""
    return [name for name, algorithm in ALGORITHMS.items() if algorithm.story]


def story_of(trace: Recording) -> Storyteller:
    """The maker of a trace's frames."""
    return STORYTELLERS[trace.result.algorithm.story](trace)
