// Small pictures of what the maps draw.
import { svg } from "../kit/dom.js";

// Bokeh's dash patterns and markers, by their names in algorithms/registry.py.
export const KEY_DASHES = { dashed: "6", dotted: "2 4", dotdash: "2 4 6 4", dashdot: "6 4 2 4" };
const KEY_MARKERS = {
  circle: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  diamond: "M0-6 4 0 0 6-4 0z",
  square: "M-4-4h8v8h-8z",
  triangle: "M0-5 5 4h-10z",
  inverted_triangle: "M0 5 5-4h-10z",
  plus: "M-2-5h4v3h3v4h-3v3h-4v-3h-3v-4h3z",
  hex: "M-5 0-2.5-4.3h5L5 0 2.5 4.3h-5z",
  star: "M0-6 1.6-2 6-2 2.5 1 3.6 5 0 2.6-3.6 5-2.5 1-6-2-1.6-2z",
  x: "M-3.5-3.5l7 7m0-7l-7 7",
};

function keyOf(line, marker, paint) {
  return svg(
    "svg",
    { class: "key inverts", viewBox: "-15 -7 30 14", width: 30, height: 14, "aria-hidden": "true" },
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
  if (kind === "stray") return keyOf({}, "x", { stroke: "var(--fail)", "stroke-width": 2 });
  if (kind === "far") return keyOf({}, "circle", { fill: "none", stroke: "var(--fail)", "stroke-width": 1.4, transform: "scale(1.4)" });
  if (kind === "newest") return keyOf({}, "circle", { fill: "white", stroke: "var(--ink)", "stroke-width": 3 });
  const hollow = { fill: "white", stroke: "var(--patch)", "stroke-width": 1.5 };
  if (kind === "patch") return keyOf({}, "diamond", hollow);
  const dot = { fill: "var(--muted)", transform: "scale(0.5)" };
  return keyOf({ stroke: "var(--track)", "stroke-width": 1.5 }, "circle", dot);
}
