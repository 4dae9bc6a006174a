// Paints a figure of Learn as SVG. Styles come from plots/step_styles.py, as in the step view.
import { html, svg } from "../kit/dom.js";
import { flattenArcs } from "../kit/plane.js";
import { placeLabels } from "../step/labels.js";

const GAPS = [11, 22, 36, 52, 72]; // Pixels. A label goes far, with a leader, before it covers anything.
const FAINT = new Set(["fan", "ring", "region-edge"]); // Lines that a label may cover.

const disc = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const square = (r) => `M${-r} ${-r}H${r}V${r}H${-r}z`;
const diamond = (r) => `M0 ${-r}L${r / 1.5} 0 0 ${r} ${-r / 1.5} 0z`;
const cross = (r) => `M${-r} ${-r}L${r} ${r}M${-r} ${r}L${r} ${-r}`;
const MARKERS = {
  circle: disc,
  square,
  diamond,
  x: cross,
  circle_x: (r) => disc(r) + cross(0.6 * r),
  square_x: (r) => square(r) + cross(r),
  diamond_cross: (r) => `${diamond(r)}M0 ${-r}V${r}M${-r / 1.5} 0H${r / 1.5}`,
};

const pathOf = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

// `points` are in pixels, with y downwards.
function nodesOf({ role, style, points }) {
  const { kind, colour, alpha, edge, width, dash, head, marker, size, fill } = style;
  const path = (more) => svg("path", { "data-role": role, ...more });
  if (kind === "mark") {
    const paint = { fill, stroke: edge, "stroke-width": marker === "x" ? 2.5 : 1.5 };
    return path({ d: MARKERS[marker](size / 2), transform: `translate(${points[0]})`, ...paint });
  }
  if (kind === "area") return path({ d: `${pathOf(points)}z`, fill: colour, "fill-opacity": alpha, stroke: colour, "stroke-opacity": edge });
  const line = path({ d: pathOf(points), stroke: colour, "stroke-width": width, "stroke-dasharray": dash !== "solid" && dash, opacity: alpha });
  if (!head || points.length < 2) return line;
  const [[x0, y0], [x, y]] = points.slice(-2);
  const transform = `translate(${x} ${y}) rotate(${(Math.atan2(y - y0, x - x0) * 180) / Math.PI})`;
  return [line, svg("path", { d: `M2 0L${-head} ${head / 2.4}V${-head / 2.4}z`, fill: colour, transform })];
}

// A hairline from a label that had to stand off, to just short of what it names.
function leaderOf([x, y], [left, top, right, bottom]) {
  const [dx, dy] = [Math.min(Math.max(x, left), right) - x, Math.min(Math.max(y, top), bottom) - y];
  const clear = 7 / Math.hypot(dx, dy);
  return clear < 0.55 ? [svg("path", { d: `M${x + clear * dx} ${y + clear * dy}L${x + dx} ${y + dy}`, stroke: "#7b8794" })] : [];
}

export class Painting {
  constructor({ shapes, labels }) {
    Object.assign(this, { shapes, labels, order: Object.keys(shapes) });
    // The backdrop is long, and has a layer of its own so that it is painted only when the view moves.
    [this.under, this.over] = [svg("svg"), svg("svg")];
    this.el = html("div", { class: "painting inverts", "aria-hidden": "true" }, this.under, this.over);
  }

  // `covered` holds the boxes that labels must keep off.
  draw(figure, backdrop, view, [width, height], covered) {
    const pixel = ([x, y]) => [width / 2 + (x - view.x) / view.scale, height / 2 - (y - view.y) / view.scale];
    const placed = (shapes) =>
      shapes
        .map(({ role, points, curved }) => ({ role, style: this.shapes[role], points: (curved ? flattenArcs(points, view.scale) : points).map(pixel) }))
        .sort((a, b) => this.order.indexOf(a.role) - this.order.indexOf(b.role));
    const setting = `${[backdrop.length, view.x, view.y, view.scale, width, height]}`;
    if (setting !== this.setting) this.under.replaceChildren(...placed(backdrop).flatMap(nodesOf));
    this.setting = setting;

    const shapes = placed(figure.shapes);
    const bandWidth = (2 * figure.band) / view.scale;
    const { colour, alpha } = this.shapes.band;
    const band = ({ points }) =>
      svg("path", { "data-role": "band", d: pathOf(points), stroke: colour, opacity: 1.5 * alpha, "stroke-width": bandWidth, "stroke-linecap": "round" });
    const bands = shapes.filter(({ role }) => bandWidth > 3 && role.endsWith("output")).map(band);

    const upright = ([x, y]) => [x, height - y];
    const labels = figure.labels.map((label) => ({ ...label, style: this.labels[label.role], at: upright(pixel(label.at)) }));
    const points = shapes.filter(({ style }) => style.size > 4).map(({ points, style }) => [upright(points[0]), style.size > 11 ? 30 : 20]);
    const lines = shapes.filter(({ role, style, points }) => style.kind === "line" && !FAINT.has(role) && points.length < 60);
    const edges = lines.flatMap(({ points, style }) => points.slice(1).map((end, i) => [upright(points[i]), upright(end), style.width >= 2.5 ? 20 : 6]));
    const texts = placeLabels(labels, [0, 0, width, height], { boxes: covered, points, edges }, GAPS).flatMap(({ role, text, style, box, at }) => {
      const [[x, y], across, down] = [upright([box[0], box[3]]), box[2] - box[0], box[3] - box[1]];
      const font = { fill: style.colour, "font-size": style.size, "font-weight": style.bold && "bold" };
      return [
        ...(role === "heading" ? [] : leaderOf(upright(at), [x, y, x + across, y + down])),
        svg("rect", { x, y, width: across, height: down, rx: 4, fill: style.ground ?? "none" }),
        svg("text", { x: x + across / 2, y: y + down / 2, ...font }, text),
      ];
    });
    this.over.replaceChildren(...bands, ...shapes.flatMap(nodesOf), ...texts);
  }
}
