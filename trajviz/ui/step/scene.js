// Turns a frame into the rows of the map's four lasting sources. Styles come from plots/step_styles.py.
import { backdrop } from "./backdrop.js";
import { placeLabels } from "./labels.js";
import { clipArea, clipPath, flattenArcs, grown, inside } from "../kit/plane.js";
import { groundScale } from "../kit/viewport.js";

const OVERDRAW = 300; // Pixels drawn beyond each edge, for a glide or a drag to reveal.
const FINE_LAYERS = new Set(["zones"]); // Mere smudges once ζ is a few pixels.

export class Scene {
  constructor(plot) {
    const source = (name) => [name, plot.renderers.find((layer) => layer.name === name).data_source];
    this.sources = Object.fromEntries(["areas", "lines", "marks", "labels"].map(source));
  }

  // `hidden` holds the layers switched off, and `covered` the boxes under the map's own controls.
  draw(frame, { track, run }, { x, y, scale }, [width, height], hidden, covered) {
    const map = [x - (width * scale) / 2, y - (height * scale) / 2, x + (width * scale) / 2, y + (height * scale) / 2];
    const box = grown(map, OVERDRAW * scale);
    const zetaPixels = run.zeta / groundScale(y, track.mercator) / scale;
    const isOff = (layer) => hidden.has(layer) && run.layers.includes(layer); // Only what the legend can bring back.
    const isShown = ({ style }) => !isOff(style.layer) && (zetaPixels >= 5 || !FINE_LAYERS.has(style.layer));
    const order = Object.keys(run.shapes);
    const shapes = [...backdrop(frame, track, run, box, scale, zetaPixels), ...frame.shapes]
      .map((shape) => ({ ...shape, style: { ...run.shapes[shape.role], ...shape.restyle }, rank: order.indexOf(shape.role) }))
      .filter(isShown)
      .sort((a, b) => a.rank - b.rank);

    const rows = { areas: [], lines: [], marks: [], labels: [] };
    for (const shape of shapes) addShape(rows, shape, box, scale);

    const pixel = (point) => point && [(point[0] - map[0]) / scale, (point[1] - map[1]) / scale];
    const start = { role: "anchor", text: "start", at: track.line.at(0), bearing: -2.4 };
    const labels = [...frame.labels, start]
      .map((label) => ({ ...label, style: run.labels[label.role], place: label.at }))
      .filter(isShown)
      .map((label) => ({ ...label, at: pixel(label.at), seenFrom: pixel(label.seenFrom) }));
    const avoid = { boxes: covered, ...obstacles(rows, pixel) };
    for (const { role, text, style, at, place, far, offset } of placeLabels(labels, [0, 0, width, height], avoid)) {
      const [x, y] = far ? [map[0] + at[0] * scale, map[1] + at[1] * scale] : place;
      const font = { size: `${style.size}px`, weight: style.bold ? "bold" : "normal" };
      rows.labels.push({ ...style, ...font, role, text, x, y, dx: offset[0], dy: -offset[1] });
    }

    for (const [name, source] of Object.entries(this.sources)) {
      const column = (key) => [key, rows[name].map((row) => row[key])];
      source.setv({ data: Object.fromEntries(Object.keys(source.data).map(column)) }, { sync: false, check_eq: false });
    }
  }
}

function addShape(rows, { role, points, curved, style, shrink = 1, angle = 0 }, box, scale) {
  const columns = (path) => ({ xs: path.map((point) => point[0]), ys: path.map((point) => point[1]) });
  if (style.kind === "mark") {
    const [x, y] = points[0];
    const edge = shrink < 0.8 && style.edge === "#fff" ? style.fill : style.edge;
    if (inside(points[0], box)) rows.marks.push({ ...style, role, x, y, edge, size: style.size * shrink, angle });
    return;
  }
  const path = curved ? flattenArcs(points, scale) : points;
  if (style.kind === "area") {
    const corners = clipArea(path, box);
    if (corners.length) rows.areas.push({ ...style, role, ...columns(corners) });
    return;
  }
  for (const run of clipPath(path, box)) {
    rows.lines.push({ ...style, role, ...columns(run), width: Math.max(style.width * shrink, 1) });
  }
  if (style.head && path.length > 1 && inside(path.at(-1), box)) {
    const [[x0, y0], [x, y]] = path.slice(-2);
    const way = Math.atan2(y - y0, x - x0);
    const back = 0.5 * style.head * scale; // So that the triangle's tip, not its middle, is at the end.
    const head = { marker: "triangle", size: style.head, fill: style.colour, edge: style.colour };
    rows.marks.push({ ...head, role: `${role}-head`, x: x - back * Math.cos(way), y: y - back * Math.sin(way), angle: way - Math.PI / 2 });
  }
}

// What labels had better keep off: the marks, and the heavier lines.
function obstacles({ marks, lines }, pixel) {
  const points = marks.slice(-150).map(({ x, y, size }) => [pixel([x, y]), size > 11 ? 8 : 1]);
  const heavy = lines.filter(({ width, xs }) => width >= 2.5 && xs.length < 60);
  const edges = heavy.flatMap(({ xs, ys }) => xs.slice(1).map((x, i) => [pixel([xs[i], ys[i]]), pixel([x, ys[i + 1]])]));
  return { points, edges };
}
