// The key to the map. Each entry switches its layer on and off, and explains itself.
import { html, svg } from "../kit/dom.js";

const MARKERS = { square: "M7 2h8v8H7z", diamond: "M11 -1l5 7-5 7-5-7z", triangle: "M16 6l-9 5V1z", x: "M7 2l8 8m0-8l-8 8" };
MARKERS.diamond_cross = MARKERS.diamond;

function swatch({ kind, marker, colour, fill, edge, alpha, width, dash, head }) {
  const parts = [];
  if (kind === "area") {
    parts.push(svg("path", { d: "M2 1h18v10H2z", fill: colour, "fill-opacity": 1.5 * alpha, stroke: colour }));
  } else if (kind === "line") {
    const dashes = dash === "solid" ? null : dash.replace(/\d+/g, (length) => Math.ceil(0.6 * length));
    const stroke = { stroke: colour, "stroke-width": Math.min(width, 3), "stroke-dasharray": dashes, opacity: Math.min(2 * alpha, 1) };
    parts.push(svg("path", { d: head ? "M1 6h14" : "M1 6h20", ...stroke }));
    if (head) parts.push(svg("path", { d: "M13 1l9 5-9 5z", fill: colour }));
  } else {
    const d = MARKERS[marker] ?? "M7 6a4 4 0 0 0 8 0a4 4 0 0 0-8 0";
    parts.push(svg("path", { d, fill, stroke: edge === "#fff" ? fill : edge, "stroke-width": 1.3 }));
  }
  const box = kind === "mark" ? { width: 12, viewBox: "5 0 12 12" } : { width: 16, viewBox: "0 0 22 12", preserveAspectRatio: "none" };
  return svg("svg", { ...box, class: "inverts", height: 12, "aria-hidden": "true", overflow: "visible" }, parts);
}

export class Legend {
  constructor(onChange) {
    this.hidden = new Set();
    this.onChange = onChange;
    this.el = html("div", { class: "legend", role: "group", "aria-label": "Layers" });
  }

  show({ layers, legend, shapes }) {
    if (`${layers}` === this.shown) return;
    this.shown = `${layers}`;
    const entries = layers.map((layer) => {
      const [name, roles, hint] = legend[layer];
      const onchange = () => {
        if (!this.hidden.delete(layer)) this.hidden.add(layer);
        this.onChange();
      };
      const state = { checked: !this.hidden.has(layer), "aria-label": name, "aria-description": hint };
      const box = html("input", { type: "checkbox", onchange, ...state });
      const tip = html("span", { class: "tip", "aria-hidden": "true" }, hint, html("i", {}, " Click to show or hide."));
      return html("label", {}, box, roles.split(" ").map((role) => swatch(shapes[role])), name, tip);
    });
    this.el.replaceChildren(...entries);
  }
}
