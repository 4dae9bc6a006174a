// A line that grows in a replay. A long one is cut down to what the view can show, frame by frame.
import { Polyline } from "../kit/polyline.js";

const MOST_TRAIL_EDGES = 2500;
const TRAIL_GAP = -1; // No such row, so its coordinates are NaN and the line breaks there.

export class Trail {
  constructor(points) {
    this.points = points;
  }

  // How many of its rows are among the first so many of the whole line, of which it may be a part.
  countBefore(end) {
    const { rows, x } = this.points;
    return rows ? rows.findLastIndex((row) => row < end) + 1 : Math.min(end, x.length);
  }

  // The rows to draw of the first `count`, or null if neither they nor the `tip` can have changed.
  rows(count, { box, view }, tip) {
    const isLong = count > MOST_TRAIL_EDGES;
    const key = `${count} ${tip} ${isLong && box}`;
    if (key === this.key) return null;
    this.key = key;
    if (!isLong) return Array.from({ length: count }, (_, row) => row);
    const { x, y } = this.points;
    this.polyline ??= new Polyline(new Float64Array(2 * x.length).map((_, i) => (i % 2 ? y : x)[i >> 1]));
    const runs = this.polyline.visible(box, view?.scale ?? Infinity, count - 1, MOST_TRAIL_EDGES);
    return [...runs.flatMap((run) => [...run, TRAIL_GAP]), count - 1];
  }

  at(rows) {
    const { x, y } = this.points;
    return { x: rows.map((row) => x[row] ?? NaN), y: rows.map((row) => y[row] ?? NaN) };
  }
}
