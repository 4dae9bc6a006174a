"""What the visitor asks of the Export tab."""

from typing import Any, NamedTuple

from trajviz.io.formats import Format

ZIP = Format("zip", "Zip of the same files", (".zip",))
BOXES = ("times", "heights", "recorded", "often", "near", "limited")


class Wishes(NamedTuple):
    """What must survive. The shape always does, within ζ, or under a budget as nearly as it can."""

    times: bool = False
    heights: bool = False
    tolerance: float = 2.0  # Of heights, in metres.
    recorded: bool = False
    often: bool = False
    interval: float = 60.0  # Seconds from one point to the next, at most.
    near: bool = False
    length: float = 500.0  # Metres, likewise.
    limited: bool = False
    budget: str = "500"
    layout: bool = True  # A table comes back in its own.
    pick: str = ""  # An algorithm from the list, in place of the best.

    def options(self, zeta: float) -> dict[str, Any]:
        """The keywords of `simplify` that keep them."""
        return {
            "distance": "time" if self.times else "segment",
            "within": {"elevation": self.tolerance} if self.heights else None,
            "max_patch": zeta,
            "max_interval": self.interval if self.often else None,
            "max_length": self.length if self.near else None,
        }
