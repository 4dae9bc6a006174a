// The input and the output so far, as far as they are in view, at a detail that follows the zoom.

const MOST_EDGES = 8000; // Of one line.
const ARROW_ROOM = 44; // Pixels that an edge needs to show which way it runs.
const MOST_MARKS = 1200; // Any more would be a smear, so only the lines are drawn.

// What a view shows of a line. The view often holds still for many steps, so the last is kept.
const seen = new WeakMap();
function inView(line, box, scale, spacing) {
  const key = `${[...box, spacing]}`;
  if (seen.get(line)?.key !== key) {
    const runs = line.visible(box, scale, undefined, MOST_EDGES);
    const spaced = line.visible(box, spacing * scale, undefined, 4 * MOST_MARKS).flat();
    seen.set(line, { key, runs, marked: spaced.length > MOST_MARKS ? null : spaced });
  }
  return seen.get(line);
}

// The parts of runs of indices that lie from `first` to `last`.
function cutRuns(runs, first, last) {
  return runs
    .filter((run) => run[0] < last && run.at(-1) > first)
    .map((run) => [Math.max(run[0], first), ...run.slice(1, -1).filter((i) => i > first && i < last), Math.min(run.at(-1), last)]);
}

function findSorted(values, value) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return values[low] === value ? low : -1;
}

// An arrowhead a third of the way along each long edge, so that the ways out and back each show theirs.
function headings(line, runs, scale) {
  const edges = runs.flatMap((run) => run.slice(1).map((i, k) => [line.at(run[k]), line.at(i)]));
  return edges
    .filter(([a, b]) => Math.hypot(b[0] - a[0], b[1] - a[1]) >= ARROW_ROOM * scale)
    .map(([[x, y], [toX, toY]]) => {
      const angle = Math.atan2(toY - y, toX - x) - Math.PI / 2;
      return { role: "heading", points: [[x + (toX - x) / 3, y + (toY - y) / 3]], angle };
    });
}

export function backdrop(frame, { line, mostPoints }, run, box, scale, zetaPixels) {
  const [input, output] = [inView(line, box, scale, zetaPixels < 12 ? 6 : 1), inView(run.output, box, scale, 4)];
  const shrink = input.marked ? Math.min(Math.max(Math.sqrt(200 / input.marked.length), 0.45), 1) : 0.25;
  const paths = (role, polyline, runs) => runs.map((indices) => ({ role, points: indices.map((i) => polyline.at(i)), shrink }));
  const mark = (role, polyline, i) => ({ role, points: [polyline.at(i)], shrink: Math.max(shrink, 0.45) });

  const lastRow = run.vertexRows[frame.emitted - 1] ?? -1;
  const [first, last] = frame.span ?? [Infinity, Infinity];
  const shapes = [
    ...paths("track", line, input.runs),
    ...paths("output", run.output, cutRuns(output.runs, 0, lastRow)),
    ...paths("stretch", line, first < last ? cutRuns(input.runs, first, last) : []),
    ...(input.marked?.length < 200 ? headings(line, input.runs, scale) : []),
    { role: "origin", points: [line.at(0)] },
  ];
  const readTo = frame.read ?? frame.point;
  const roleOf = (i) => {
    if (i >= readTo) return mostPoints ? "handle" : "unread";
    if (run.fates[i] & run.lostFlag && i <= frame.settled) return "lost";
    return i > last ? "waiting" : i > first ? "examined" : run.fateRoles[run.fates[i] & ~run.lostFlag];
  };
  for (const i of input.marked ?? []) shapes.push(mark(roleOf(i), line, i));
  if (run.layers.includes("planned")) {
    const patches = [...run.vertexRows].filter((_, vertex) => run.made[vertex]);
    shapes.push(...paths("planned", run.output, output.runs), ...patches.map((row) => mark("planned-patch", run.output, row)));
  }
  for (const row of output.marked ?? []) {
    const vertex = row <= lastRow ? findSorted(run.vertexRows, row) : -1;
    if (vertex >= 0) shapes.push(mark(run.made[vertex] ? "made-vertex" : "vertex", run.output, row));
  }
  return shapes;
}
