// A line of any length, drawn at a level of detail that follows the zoom.

const BRANCHES = 4;
const MOST_SHOWN = 30000;

export class Polyline {
  // `xy` is a flat array of coordinates. Level k holds the box of each run of 4^(k+1) edges.
  constructor(xy) {
    this.xy = xy;
    this.length = xy.length / 2;
    this.levels = [];
    for (let count = this.length - 1, below = null; count > 1; below = this.levels.at(-1)) {
      const parents = Math.ceil(count / BRANCHES);
      this.levels.push(mergeBoxes(below ?? xy, below ? 4 : 2, parents));
      count = parents;
    }
  }

  at(index) {
    return [this.xy[2 * index], this.xy[2 * index + 1]];
  }

  // Runs of indices up to `last` that cover the line inside a box, skipping detail below `grain`.
  visible([left, bottom, right, top], grain, last = this.length - 1, most = MOST_SHOWN) {
    if (last <= 0) return last === 0 ? [[0]] : [];
    const runs = [];
    let shown = 0;
    const add = (from, to) => {
      if (runs.at(-1)?.at(-1) === from) runs.at(-1).push(to);
      else runs.push([from, to]);
      shown++;
    };
    const visit = (level, node) => {
      const edges = BRANCHES ** (level + 1);
      const [from, to] = [node * edges, Math.min((node + 1) * edges, last)];
      if (from >= last || shown > most) return;
      if (level < 0) return add(from, to);
      const [b, i] = [this.levels[level], 4 * node];
      if (b[i] > right || b[i + 1] > top || b[i + 2] < left || b[i + 3] < bottom) return;
      if (b[i + 2] - b[i] < grain && b[i + 3] - b[i + 1] < grain) return add(from, to);
      for (let child = 0; child < BRANCHES; child++) visit(level - 1, node * BRANCHES + child);
    };
    visit(this.levels.length - 1, 0);
    return shown > most ? this.visible([left, bottom, right, top], 2 * grain, last, most) : runs;
  }
}

// Boxes round groups of children, which are points (2 numbers each) or boxes (4).
function mergeBoxes(children, width, count) {
  const boxes = new Float64Array(4 * count);
  const group = width === 2 ? BRANCHES + 1 : BRANCHES; // Four edges have five points.
  for (let node = 0; node < count; node++) {
    let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
    const stop = Math.min((node * BRANCHES + group) * width, children.length);
    for (let i = node * BRANCHES * width; i < stop; i += 2) {
      if (children[i] < left) left = children[i];
      if (children[i] > right) right = children[i];
      if (children[i + 1] < bottom) bottom = children[i + 1];
      if (children[i + 1] > top) top = children[i + 1];
    }
    boxes[4 * node] = left;
    boxes[4 * node + 1] = bottom;
    boxes[4 * node + 2] = right;
    boxes[4 * node + 3] = top;
  }
  return boxes;
}
