"""How each role in a frame or in Learn is drawn, and which entry of the legend switches it."""

from typing import Any

from trajviz.plots.palette import COLOURS

Style = dict[str, Any]


def _area(layer: str, colour: str, alpha: float, edge: float = 0.0) -> Style:
    return {"kind": "area", "layer": layer, "colour": COLOURS[colour], "alpha": alpha, "edge": edge}


def _line(
    layer: str, colour: str, width: float, dash: str = "solid", alpha: float = 1.0, head: float = 0
) -> Style:
    look = {"colour": COLOURS[colour], "width": width, "dash": dash, "alpha": alpha, "head": head}
    return {"kind": "line", "layer": layer, **look}


def _mark(layer: str, marker: str, size: float, fill: str | None, edge: str | None = None) -> Style:
    """A missing colour is white."""
    colours = {"fill": COLOURS.get(fill or "", "#fff"), "edge": COLOURS.get(edge or "", "#fff")}
    return {"kind": "mark", "layer": layer, "marker": marker, "size": size, **colours}


def _text(
    layer: str, colour: str, size: int = 13, *, bold: bool = True, solid: bool = False
) -> Style:
    """Coloured text on a pale ground, or with `solid` white text on the colour."""
    ink, ground = ("#fff", COLOURS[colour]) if solid else (COLOURS[colour], "#ffffffd9")
    return {"layer": layer, "colour": ink, "ground": ground, "size": size, "bold": bold}


# Within a kind, later roles are drawn over earlier ones. A layer of "" cannot be switched off.
SHAPES: dict[str, Style] = {
    "region-break": _area("regions", "fail", 0.07),
    "region-absorbed": _area("regions", "absorbed", 0.28),
    "region-inactive": _area("regions", "muted", 0.25),
    "region-active": _area("regions", "corridor", 0.25),
    "zone": _area("zones", "zone", 0.2),
    "corridor": _area("corridor", "corridor", 0.2, edge=0.9),
    "absorb-band": _area("reach", "absorbed", 0.16, edge=0.8),
    "band": _area("band", "corridor", 0.2, edge=0.9),
    "hull": _area("significant", "zone", 0.35),
    "sector-before": _area("sector-before", "muted", 0.13, edge=0.3),
    "sector": _area("sector", "zone", 0.3),
    "circle": _area("circle", "corridor", 0.25, edge=1),
    "timed-circle": _area("ties", "corridor", 0.25, edge=1),
    "polygon-before": _area("polygon-before", "muted", 0.18, edge=0.7),
    "own-circle": _area("own-circle", "corridor", 0.25, edge=1),
    "polygon": _area("polygon", "zone", 0.55, edge=1),
    "triangle": _area("triangle", "zone", 0.55, edge=1),
    "predicted-circle": _area("prediction", "corridor", 0.25, edge=1),
    "gamma": _area("gamma", "muted", 0.2, edge=0.5),
    "later-cone": _area("cones", "corridor", 0.25),
    "second-cone": _area("cones", "absorbed", 0.22),
    "first-cone": _area("cones", "zone", 0.32),
    "region-edge": _line("regions", "muted", 1),
    "planned": _line("planned", "ink", 7, alpha=0.14),
    "ring": _line("zones", "zone", 1, alpha=0.6),
    "threshold": _line("zones", "zone-text", 2, "7 4"),
    "ride": _line("", "zone", 4),
    "fan": _line("", "fit", 1, alpha=0.45),
    "track": _line("track", "track", 1.2),
    "axis": _line("box", "muted", 1, "2 4"),
    "box": _line("box", "zone", 2),
    "box-after": _line("box", "zone", 1.6, "3 3"),
    "bounding": _line("bounding", "zone-text", 1.3, "7 4"),
    "edge-circle": _line("sector", "zone-text", 1, "2 3"),
    "sector-edge": _line("sector", "zone-text", 1.8),
    "tangent": _line("circle", "fit", 1.3, "7 4"),
    "later-cone-lead": _line("cones", "fit", 1, "2 3"),
    "second-cone-lead": _line("cones", "absorbed-text", 1, "2 3"),
    "first-cone-lead": _line("cones", "zone-text", 1, "2 3"),
    "later-cone-edge": _line("cones", "fit", 1.3),
    "second-cone-edge": _line("cones", "absorbed-text", 1.3),
    "first-cone-edge": _line("cones", "zone-text", 1.3),
    "narrowing": _line("narrowing", "muted", 1.2, "5 4"),
    "path": _line("paths", "fit", 1.2, alpha=0.55),
    "stretch": _line("examined", "muted", 1.8),
    "so-far": _line("so-far", "ink", 2.2, alpha=0.8),
    "reckoned": _line("prediction", "fit", 2, "7 4", head=12),
    "later": _line("to-do", "zone", 1.2, "7 4", alpha=0.6),
    "to-do": _line("to-do", "zone", 2.4, "7 4"),
    "trial": _line("trial", "fit", 2.5),
    "trial-line": _line("trial", "fit", 1, alpha=0.6),
    "tie": _line("ties", "fit", 1.2, "3 3"),
    "course": _line("polygon-before", "muted", 1.2, "7 4"),
    "moved-by": _line("moved", "patch", 2, "3 3"),
    "shift": _line("made", "patch", 2, "3 3"),
    "patched": _line("patch", "patch", 13, alpha=0.2),
    "output": _line("output", "ink", 3.5),
    "thin-output": _line("", "ink", 1.5),
    "gap": _line("", "patch", 2.5),
    "held": _line("held", "muted", 4, "11 4"),
    "anomalous": _line("anomalous", "patch", 4, "3 4"),
    "fit-line": _line("fit", "fit", 1, alpha=0.6),
    "fit-before": _line("fit", "corridor", 3, head=14),
    "chord-line": _line("chord", "ink", 1, "5 4"),
    "chord": _line("chord", "ink", 1.5, "5 4"),
    "ended": _line("output", "ink", 4, alpha=0.8),
    "best-path": _line("paths", "fit", 3, "11 4"),
    "new-segment": _line("paths", "fit", 3),
    "fit": _line("fit", "fit", 3, head=16),
    "extension": _line("patch", "patch", 1.6, "7 4"),
    "fault": _line("check", "fail", 9, alpha=0.45),
    "turn-pass": _line("check", "pass", 2.5),
    "turn-fail": _line("check", "fail", 2.5),
    "check-pass": _line("check", "pass", 3.5),
    "check-fail": _line("check", "fail", 3.5),
    "heading": _mark("track", "triangle", 9, "track", "track"),
    "chosen": _mark("", "circle", 27, None, "zone-text"),
    "origin": _mark("", "circle", 21, None, "ink"),
    "unread": _mark("track", "circle", 6, "track"),
    "fix": _mark("", "circle", 8.5, "muted"),
    "speck": _mark("", "circle", 3, "track", "track"),
    "inactive": _mark("inactive", "circle", 7.5, None, "muted"),
    "active": _mark("active", "circle", 9, "fit"),
    "absorbed": _mark("absorbed", "square", 8.5, "absorbed"),
    "dropped": _mark("dropped", "circle", 7, None, "muted"),
    "waiting": _mark("to-do", "square", 6.5, "zone"),
    "examined": _mark("examined", "circle", 9, "fit"),
    "still-there": _mark("so-far", "circle", 8, "ink"),
    "predicted": _mark("prediction", "diamond", 13, "fit"),
    "significant": _mark("significant", "diamond", 14, "zone", "zone-text"),
    "significant-after": _mark("significant", "diamond", 38, "zone", "zone-text"),
    "lost": _mark("lost", "x", 11, "fail", "fail"),
    "furthest": _mark("furthest", "triangle", 14, None, "ink"),
    "held-vertex": _mark("paths", "circle", 9, "fit"),
    "rival-start": _mark("starts", "square", 11, "muted"),
    "start-holding": _mark("starts", "square", 11, "pass"),
    "start-dropped": _mark("starts", "x", 15, "fail", "fail"),
    "planned-patch": _mark("planned", "diamond", 16, None, "patch"),
    "vertex": _mark("output", "circle", 10, "ink"),
    "made-vertex": _mark("output", "diamond", 18, "patch"),
    "end": _mark("chord", "circle", 12, "fit", "ink"),
    "start": _mark("", "circle", 13, "ink"),
    "patch": _mark("patch", "diamond", 26, "patch"),
    "made": _mark("made", "diamond", 22, "patch"),
    "moved": _mark("moved", "diamond", 22, "patch"),
    "tie-end": _mark("ties", "circle", 5, "fit", "fit"),
    "worst-pass": _mark("check", "circle", 13, "pass"),
    "worst-fail": _mark("check", "circle", 13, "fail"),
    "corner-pass": _mark("check", "diamond", 20, "pass"),
    "corner-fail": _mark("check", "diamond", 20, "fail"),
    "no-patch": _mark("patch", "diamond_cross", 24, None, "fail"),
    "handle": _mark("", "circle", 13, "track", "muted"),
    "current-question": _mark("", "circle", 16, "zone", "ink"),
    "current-start": _mark("", "circle", 16, "ink"),
    "current-active": _mark("", "circle", 16, "fit"),
    "current-accept": _mark("", "circle", 16, "fit"),
    "current-remove": _mark("", "circle_x", 18, "pass"),
    "current-stay": _mark("", "circle", 16, "fail", "ink"),
    "current-split": _mark("", "circle", 16, "fail", "ink"),
    "current-inactive": _mark("", "circle", 14, None, "ink"),
    "current-absorbed": _mark("", "square", 15, "absorbed", "ink"),
    "current-break": _mark("", "circle_x", 18, "fail"),
    "current-release": _mark("", "square_x", 16, "fail"),
}

LABELS: dict[str, Style] = {
    "point": _text("", "ink", solid=True),
    "point-active": _text("", "fit", 14, solid=True),
    "point-accept": _text("", "fit", 14, solid=True),
    "point-remove": _text("", "pass", 14, solid=True),
    "point-stay": _text("", "fail", 14, solid=True),
    "predicted": _text("prediction", "fit", 12, bold=False),
    "point-split": _text("", "fail", 14, solid=True),
    "point-inactive": _text("", "muted", 14, solid=True),
    "point-absorbed": _text("", "absorbed-text", 14, solid=True),
    "point-break": _text("", "fail", 14, solid=True),
    "point-release": _text("", "fail", 14, solid=True),
    "point-question": _text("", "zone-text", 14, solid=True),
    "region-break": _text("regions", "fail", 14),
    "region-absorbed": _text("regions", "absorbed-text", 12),
    "region-inactive": _text("regions", "muted", 13),
    "region-active": _text("regions", "fit", 14),
    "count": _text("", "fit", 15),
    "heading": _text("", "ink", 16),
    "anchor": _text("", "ink", bold=False),
    "check-pass": _text("check", "pass", 14),
    "check-fail": _text("check", "fail", 14),
    "fit": _text("fit", "fit", 17),
    "fit-before": _text("fit", "fit", 12, bold=False),
    "threshold": _text("zones", "zone-text", 12, bold=False),
    "zone": {**_text("zones", "zone-text", 12), "ground": None},
    "ring": {**_text("zones", "zone-text", 11, bold=False), "ground": None},
    "corner": _text("patch", "ink", 16),
    "patch": _text("patch", "patch", 15, solid=True),
    "no-patch": _text("patch", "fail", 14, solid=True),
    "anomalous": _text("anomalous", "patch", 12, bold=False),
    "gamma": _text("gamma", "muted", 12, bold=False),
    "trial": _text("trial", "fit", 12, bold=False),
    "to-do": _text("to-do", "zone-text", 12, bold=False),
    "box": _text("box", "zone-text", 12, bold=False),
    "bounding": _text("bounding", "zone-text", 12, bold=False),
    "sector": _text("sector", "zone-text", 13),
    "sector-before": _text("sector-before", "muted", 12, bold=False),
    "rival-start": _text("starts", "muted", 12, bold=False),
    "first-cone": _text("starts", "zone-text", 13),
    "second-cone": _text("starts", "absorbed-text", 13),
    "later-cone": _text("starts", "fit", 13),
    "first-cone-name": _text("cones", "zone-text", 12, bold=False),
    "second-cone-name": _text("cones", "absorbed-text", 12, bold=False),
    "later-cone-name": _text("cones", "fit", 12, bold=False),
    "furthest": _text("furthest", "ink", 12, bold=False),
    "made": _text("made", "patch", 13),
    "moved": _text("moved", "patch", 13),
    "polygon-before": _text("polygon-before", "muted", 12, bold=False),
}

# layer: (its name, the roles that its swatch shows, a hint in plain words)
LEGEND: dict[str, tuple[str, str, str]] = {
    "active": ("active", "active", "A point that reached a new zone, and so moved L."),
    "inactive": ("inactive", "inactive", "A point that reached no new zone, and left L alone."),
    "absorbed": ("absorbed", "absorbed", "Read after a break, but inside the pink band."),
    "track": (
        "to come",
        "unread heading",
        "The input track, the way it runs, and the points not yet read.",
    ),
    "fit": (
        "fitting line L",
        "fit-before fit",
        "One arrow that stands in for every point since the start Pₛ, so none of those is "
        "measured again. The paler arrow is L before this point.",
    ),
    "chord": (
        "segment so far",
        "chord end",
        "From the start Pₛ to the last active point Pₑ: what a break now would output. "
        "The paper calls it Rₐ.",
    ),
    "zones": (
        "zones",
        "zone threshold",
        "Rings ζ/2 wide round Pₛ, named Z1, Z2 and so on; this point's is shaded. "
        "The dashed ring, at |L| + ζ/4, parts inactive from active.",
    ),
    "corridor": ("corridor", "corridor", "Where a point may lie without ending the segment."),
    "regions": (
        "regions",
        "region-active region-inactive region-absorbed region-break",
        "What would become of a point at each place, found by asking the algorithm itself.",
    ),
    "planned": (
        "final output",
        "planned planned-patch",
        "What the whole track will become, patch points too.",
    ),
    "check": (
        "check",
        "check-pass check-fail",
        "What decides this step: green if it passes, and red if it fails.",
    ),
    "output": ("output", "output", "The finished segments."),
    "held": ("held back", "held", "Finished, but not yet output: a patch may still move its end."),
    "anomalous": ("anomalous", "anomalous", "A segment that stands for no point but its own end."),
    "patch": (
        "patch point G",
        "made-vertex no-patch",
        "A made corner that replaces an anomalous segment, where the dashed lines cross. A "
        "hollow one was refused.",
    ),
    "gamma": ("γm", "gamma", "The sharpest corner allowed. CD must leave G outside this wedge."),
    "reach": (
        "within ζ",
        "absorb-band",
        "Everywhere within ζ of Pₛ→Pₑ, or with Line of the endless line through it. An "
        "inactive or absorbed point must lie here.",
    ),
    "lost": (
        "lost",
        "lost",
        "A point over ζ from the output. It passed because the endless line through its "
        "segment is near.",
    ),
    "dropped": (
        "passed",
        "dropped",
        "A point that is behind the work, and not in the output so far.",
    ),
    "examined": (
        "in question",
        "stretch examined",
        "The points that the chord would have to stand for.",
    ),
    "to-do": ("still to do", "to-do", "The ranges that wait their turn: their chords and points."),
    "trial": ("chord", "trial", "The straight line being tried as a segment."),
    "band": (
        "within ζ",
        "band",
        "Everywhere within ζ of the chord, or with Line of its endless line.",
    ),
    "box": (
        "boxes",
        "box axis",
        "A rectangle round each quadrant's points, and the quadrants' axes. A dashed one has "
        "taken in this point.",
    ),
    "bounding": ("bounding lines", "bounding", "A quadrant's points lie between its two lines."),
    "significant": (
        "significant points",
        "significant",
        "The corners of the shaded areas, which hold every point more than ζ from Pₛ. "
        "Up to four points need no box, and stand for themselves.",
    ),
    "sector": (
        "sector",
        "sector edge-circle",
        "The directions from Pₛ that pass within ζ of every point so far. "
        "Each edge grazes one point's circle.",
    ),
    "sector-before": ("cut away", "sector-before", "The directions that this point rules out."),
    "circle": (
        "within ζ of P",
        "circle tangent",
        "The point's circle, and the directions that touch it.",
    ),
    "furthest": ("furthest point", "furthest", "The furthest from Pₛ: a break would end there."),
    "made": ("made vertex", "made-vertex", "The furthest point, swung round into the sector."),
    "ties": (
        "same moment",
        "tie timed-circle",
        "Joins a point to where the chord is at that point's time. The circle is ζ round the "
        "end of the one that decides, less any room left for the Earth's curve.",
    ),
    "polygon": ("polygon", "polygon", "Where the output may still be at this point's time."),
    "polygon-before": (
        "carried forward",
        "polygon-before",
        "Where the earlier points allow the output to be at this point's time. The dashed line "
        "leads there from Pₛ.",
    ),
    "own-circle": ("P's circle", "own-circle", "Where this point allows the output to be."),
    "so-far": (
        "still there",
        "so-far still-there",
        "The points near by that have not been removed yet.",
    ),
    "triangle": ("triangle", "triangle", "What the line loses or gains if this point goes."),
    "prediction": (
        "prediction",
        "reckoned predicted predicted-circle",
        "Where the first leg's speed and heading lead by this point's time, and ζ/2 round that.",
    ),
    "starts": (
        "starts",
        "rival-start start-holding start-dropped",
        "Earlier points where a segment may still begin. “P7: 3” says that P7 costs 3 segments to "
        "reach. Once P is decided, those that hold it are green, and those dropped are crossed.",
    ),
    "cones": (
        "cones",
        "first-cone second-cone later-cone",
        "Where a segment from a start may end. Orange is the best start's, pink the second "
        "best's, and blue that of a later one that wins. A wedge goes on for ever.",
    ),
    "paths": (
        "paths",
        "path new-segment",
        "The segments that lead to each start, and are still held back. The heavy path is this "
        "point's, and its solid part is new.",
    ),
    "narrowing": (
        "within ζ of P",
        "narrowing",
        "From now on, every segment that passes this point must go through this circle. A cone "
        "that cannot is empty.",
    ),
    "moved": ("made vertex", "made-vertex", "A point, moved into its polygon to end a segment."),
}
