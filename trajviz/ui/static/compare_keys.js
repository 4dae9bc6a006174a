// Small pictures of what the maps draw.
import { svg } from "./dom.js";

// Bokeh's dash patterns and markers, by their names in plots/palette.py.
const KEY_DASHES = { dashed: "6", dotted: "2 4", dotdash: "2 4 6 4", dashdot: "6 4 2 4" };
const KEY_MARKERS = {
  circle: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  diamond: "M0-6 4 0 0 6-4 0z",
  square: "M-4-4h8v8h-8z",
  triangle: "M0-5 5 4h-10z",
  inverted_triangle: "M0 5 5-4h-10z",
};

function keyOf(line, marker, paint) {
  return svg(
    "svg",
    { class: "key", viewBox: "-15 -7 30 14", width: 30, height: 14, "aria-hidden": "true" },
    svg("path", { d: "M-15 0h30", "stroke-width": 2, ...line }),
    svg("path", { d: KEY_MARKERS[marker] ?? KEY_MARKERS.circle, ...paint }),
  );
}

export function lookKey({ colour, dash, marker }) {
  const line = { stroke: colour, "stroke-dasharray": KEY_DASHES[dash] };
  return keyOf(line, marker, { fill: colour, stroke: "white" });
}

export function legendKey(kind) {
  if (kind === "output") return keyOf({}, "circle", { fill: "var(--ink)" });
  const hollow = { fill: "white", stroke: "var(--patch)", "stroke-width": 1.5 };
  if (kind === "patch") return keyOf({}, "diamond", hollow);
  const dot = { fill: "var(--muted)", transform: "scale(0.5)" };
  return keyOf({ stroke: "var(--track)", "stroke-width": 1.5 }, "circle", dot);
}
