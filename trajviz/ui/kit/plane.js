// Drawing geometry. A point is [x, y]; a box is [left, bottom, right, top].

export function boxOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [box[0], box[1]] = [Math.min(box[0], x), Math.min(box[1], y)];
    [box[2], box[3]] = [Math.max(box[2], x), Math.max(box[3], y)];
  }
  return box;
}

export const middleOf = (box) => [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
export const grown = (box, by) => [box[0] - by, box[1] - by, box[2] + by, box[3] + by];
export const inside = ([x, y], box) => x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3];
export const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
const between = (a, b, t) => (t === 1 ? b : [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t]);

// Every odd-numbered point lies on a circular arc between its neighbours. Returns a smooth path.
export function flattenArcs(points, scale) {
  const path = [points[0]];
  for (let i = 2; i < points.length; i += 2) {
    const [a, m, b] = points.slice(i - 2, i + 1);
    const [ux, uy, vx, vy] = [m[0] - a[0], m[1] - a[1], b[0] - m[0], b[1] - m[1]];
    const half = Math.atan2(ux * vy - uy * vx, ux * vx + uy * vy); // Half the angle swept.
    const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    const parts = Math.min(Math.ceil(1.5 * Math.sqrt((Math.abs(half) * Math.hypot(dx, dy)) / scale)), 200);
    for (let k = 1; k < parts; k++) {
      const [size, angle] = [Math.sin((half * k) / parts) / Math.sin(half), half * (k / parts - 1)];
      const [cos, sin] = [size * Math.cos(angle), size * Math.sin(angle)];
      path.push([a[0] + dx * cos - dy * sin, a[1] + dx * sin + dy * cos]);
    }
    path.push(b);
  }
  return path;
}

// The part of a→b inside a box, or null (Liang and Barsky's method).
export function clipEdge(a, b, box) {
  let [enter, leave] = [0, 1];
  for (const axis of [0, 1]) {
    const [run, low, high] = [b[axis] - a[axis], box[axis] - a[axis], box[axis + 2] - a[axis]];
    if (run === 0 && (low > 0 || high < 0)) return null;
    if (run !== 0) {
      enter = Math.max(enter, (run > 0 ? low : high) / run);
      leave = Math.min(leave, (run > 0 ? high : low) / run);
    }
  }
  return enter <= leave ? [enter === 0 ? a : between(a, b, enter), between(a, b, leave)] : null;
}

// The stretches of a path inside a box. A canvas is slow to dash, and inexact, far outside itself.
export function clipPath(path, box) {
  const runs = [];
  for (let i = 1; i < path.length; i++) {
    const edge = clipEdge(path[i - 1], path[i], box);
    if (edge && edge[0] === runs.at(-1)?.at(-1)) runs.at(-1).push(edge[1]);
    else if (edge) runs.push(edge);
  }
  return runs;
}

// The part of a polygon inside a box (Sutherland and Hodgman's method).
export function clipArea(corners, box) {
  return box.reduce((kept, edge, side) => {
    const depth = (point) => (side < 2 ? point[side] - edge : edge - point[side - 2]);
    return kept.flatMap((b, i) => {
      const a = kept.at(i - 1);
      const crossing = depth(a) * depth(b) < 0 ? [between(a, b, depth(a) / (depth(a) - depth(b)))] : [];
      return depth(b) >= 0 ? [...crossing, b] : crossing;
    });
  }, corners);
}
