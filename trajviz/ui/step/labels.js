// Finds each label a free spot near what it names. Everything here is in pixels, with y upwards.
import { PHONE } from "../kit/dom.js";
import { clipEdge, grown, inside, overlap } from "../kit/plane.js";

const TURNS = [0, 0.5, -0.5, 1, -1, 1.6, -1.6, 2.3, -2.3, Math.PI];
const GAPS = [11, 26];
const PHONE_TEXT = 14; // The least size there, as in kit/base.css.
const ruler = document.createElement("canvas").getContext("2d");

function halfSize(text, { size, bold }) {
  ruler.font = `${bold ? "bold " : ""}${size}px Helvetica, Arial, sans-serif`;
  return [ruler.measureText(text).width / 2 + 5, size * 0.6 + 2];
}

// `labels` come most important first. One that finds no room is left out.
// `avoid` has the boxes that may not be covered, and the points and edges that had better not be,
// each with its cost. `gaps` are the distances at which a label may stand.
export function placeLabels(labels, map, avoid, gaps = GAPS) {
  const taken = [...avoid.boxes];
  return labels.flatMap((label) => {
    if (!inside(label.at, map)) label = atTheEdge(label, map);
    if (!label) return [];
    if (PHONE.matches) label = { ...label, style: { ...label.style, size: Math.max(label.style.size, PHONE_TEXT) } };
    let best = null;
    for (const spot of spotsFor(label, gaps)) {
      if (best && spot.cost >= best.cost) continue;
      const { box } = spot;
      if (!inside(box, map) || !inside(box.slice(2), map) || taken.some((other) => overlap(box, other))) continue;
      const padded = grown(box, 5);
      for (const [point, weight] of avoid.points) spot.cost += inside(point, padded) ? weight : 0;
      for (const [a, b, weight = 3] of avoid.edges) spot.cost += clipEdge(a, b, box) ? weight : 0;
      if (!best || spot.cost < best.cost) best = spot;
    }
    if (!best || (label.bearing === null && best.cost > 0)) return [];
    taken.push(grown(best.box, 1));
    return [{ ...label, offset: best.offset, box: best.box }];
  });
}

// What is out of view is named where the line towards it leaves the map.
function atTheEdge(label, map) {
  const edge = label.farText && clipEdge(label.seenFrom, label.at, grown(map, -14));
  if (!edge) return null;
  const back = Math.atan2(label.seenFrom[1] - label.at[1], label.seenFrom[0] - label.at[0]);
  const arrow = "←↙↓↘→↗↑↖"[(Math.round((4 * back) / Math.PI) + 8) % 8];
  return { ...label, text: `${arrow} ${label.farText}`, at: edge[1], bearing: back, far: true };
}

function* spotsFor({ at: [x, y], text, style, bearing }, gaps) {
  const [w, h] = halfSize(text, style);
  const spot = (dx, dy, cost) => ({ offset: [dx, dy], box: [x + dx - w, y + dy - h, x + dx + w, y + dy + h], cost });
  if (bearing === null) return yield spot(0, 0, 0);
  for (const [ring, gap] of gaps.entries()) {
    for (const turn of TURNS) {
      const [cos, sin] = [Math.cos(bearing + turn), Math.sin(bearing + turn)];
      const reach = Math.min((w + gap) / Math.abs(cos), (h + gap) / Math.abs(sin));
      yield spot(reach * cos, reach * sin, Math.abs(turn) + 2 * ring);
    }
  }
}
