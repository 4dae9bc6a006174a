"""The tour: one idea a stop, each on a frame of a small example."""

from typing import NamedTuple


class View(NamedTuple):
    """A frame, as the keys of a link, and what to say about it."""

    button: str
    query: str
    text: str


class Stop(NamedTuple):
    """An idea. It opens on its first view; buttons lead to the others."""

    title: str
    views: tuple[View, ...]


_ZONES = "sample=zones&algorithm=raw-operb"
_RUNNING = "sample=running_example&algorithm=raw-operb"
_CROSSROADS = "sample=crossroads&algorithm=raw-operb-a"
_BACK = "sample=out_and_back&algorithm=operb"


def _optimization(number: int, name: str, sample: str, step: int, text: str) -> View:
    query = f"sample={sample}&algorithm=operb&optimizations={number}&step={step}"
    return View(name, query, f"With only “{name}” on: {text}")


STOPS = (
    Stop("Fewer points, same track", (
        View("", f"{_RUNNING}&step=19",
             "A GPS logs more points than a track's shape needs. Here 15 have become the 6 black "
             "ones, and no dropped point is more than 20 m from the black line. That distance is "
             "ζ (zeta), and you choose it. OPERB decides as each point arrives. This is how."),
    )),
    Stop("Zones", (
        View("", f"{_ZONES}&step=0",
             "OPERB stretches one segment over as many points as it can. To judge a point "
             "quickly, it lays rings, called zones, round the segment's start. Each is half of ζ "
             "wide."),
    )),
    Stop("Active and inactive", (
        View("An active point", f"{_ZONES}&step=2",
             "P2 gets past the dashed ring, into a zone that no point has reached. That makes it "
             "active: the arrow L is drawn out to its zone."),
        View("An inactive point", f"{_ZONES}&step=3",
             "P3 stays inside the dashed ring, no further out than L. That makes it inactive: it "
             "is checked and dropped, and L stays as it is."),
    )),
    Stop("How L turns", (
        View("At P4", f"{_ZONES}&step=4",
             "L stands in for all the points so far, so OPERB never goes back to them. An active "
             "point pulls it only part of the way round: compare the two arrows."),
        View("Further out", f"{_RUNNING}&step=5",
             "The longer L is, the less one point may turn it. So L never swings far from the "
             "points that it has already stood for."),
    )),
    Stop("A break", (
        View("P6 breaks", f"{_RUNNING}&step=6",
             "P6 lies outside the blue corridor, more than ζ/2 from L. The segment can stretch no "
             "further, so it ends at the last active point, P5."),
        View("And then", f"{_RUNNING}&step=7",
             "P5 is kept, and becomes the start of a new segment with zones of its own. P1 to P4 "
             "are gone for good."),
    )),
    Stop("Five optimisations", (
        View("None", f"{_RUNNING}&step=6",
             "The plain rule is cautious: P6 breaks although it is within ζ of L. Five changes "
             "let segments run longer. Here is each of them on its own."),
        _optimization(1, "Aim later", "running_example", 1,
                      "P1 was active and now is inactive. L waits for a point a whole ζ out, "
                      "which shows the direction better."),
        _optimization(2, "Share the corridor", "running_example", 6,
                      "P6 broke the segment and now fits. One side of L may use the room that "
                      "the other has left unused."),
        _optimization(3, "Turn harder", "zones", 4,
                      "L turns twice as far towards P4, since an earlier point lay further out "
                      "on the same side."),
        _optimization(4, "Count skipped zones", "crossroads", 2,
                      "P2 jumps four zones at once, so it turns L four times as far."),
        _optimization(5, "Absorb after a break", "running_example", 7,
                      "P6 still ends the segment. But it is within ζ of it, so that segment takes "
                      "it along."),
    )),
    Stop("A patch, and γm", (
        View("γm = 60°", f"{_CROSSROADS}&step=11",
             "The car turned between two fixes, which cost a whole segment, from B to C. OPERB-A "
             "extends the segments on either side and puts one new point, G, where they cross."),
        View("γm = 120°", f"{_CROSSROADS}&step=11&gamma=120",
             "γm is the sharpest corner that a patch may make. This one is a right angle, so at "
             "120° it is refused, and B and C stay."),
    )),
    Stop("The vanishing out-and-back", (
        View("To the line", f"{_BACK}&step=11",
             "This track runs 300 m east and then turns back. Every point is near the endless "
             "line through the black segment, which is all that the paper asks. So the whole trip "
             "east is lost."),
        View("To the segment", f"{_BACK}&step=12&distance=segment",
             "Measured to the segment itself, the far end is kept. Choose this for tracks that "
             "you mean to keep. Next, try Predict, or draw a track in the Playground."),
    )),
)  # fmt: skip
