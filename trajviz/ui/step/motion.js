// Acts out a step over the finished picture: L swings and grows, and a patch's lines extend to meet.
// The map underneath is already complete, so nothing waits for this.
import { svg } from "../kit/dom.js";
import { clipEdge, grown } from "../kit/plane.js";

const MOTION_MS = 380;

// Each stroke gives its two ends at a share of the way through.
function strokesOf({ shapes, verdict }) {
  const ends = (role) => shapes.filter((shape) => shape.role === role).map(({ points }) => [points[0], points.at(-1)]);
  const polar = ([[x0, y0], [x, y]]) => [Math.hypot(x - x0, y - y0), Math.atan2(y - y0, x - x0)];
  const swing = (role, line, before) => {
    const [length, angle] = polar(line);
    const [oldLength, oldAngle] = before ? polar(before) : [0, angle];
    const turn = Math.atan2(Math.sin(angle - oldAngle), Math.cos(angle - oldAngle));
    const at = (share) => {
      const [reach, way] = [oldLength + (length - oldLength) * share, oldAngle + turn * share];
      return [line[0], [line[0][0] + reach * Math.cos(way), line[0][1] + reach * Math.sin(way)]];
    };
    return { role, at };
  };
  if (verdict === "active") return ends("fit").map((line) => swing("fit", line, ends("fit-before")[0]));
  const [[corner] = []] = [...ends("patch"), ...ends("no-patch")];
  return corner ? ends("extension").map(([from]) => swing("extension", [from, corner])) : [];
}

export class Motion {
  constructor(viewport) {
    this.viewport = viewport;
    this.el = svg("svg", { class: "motion inverts", "aria-hidden": "true" });
  }

  // Ends whatever is under way. With no frame, that is all.
  play(frame, styles, hidden) {
    cancelAnimationFrame(this.turn);
    const isWanted = frame && !matchMedia("(prefers-reduced-motion)").matches;
    const strokes = isWanted ? strokesOf(frame).filter(({ role }) => !hidden.has(styles[role].layer)) : [];
    const paths = strokes.map(({ role }) => svg("path", { "data-role": role, stroke: styles[role].colour }));
    this.el.replaceChildren(...paths);
    const start = performance.now();
    const tick = () => {
      const time = (performance.now() - start) / MOTION_MS;
      if (time >= 1) return this.el.replaceChildren();
      const { box, view } = this.viewport;
      const pixel = ([x, y]) => [(x - box[0]) / view.scale, (box[3] - y) / view.scale];
      strokes.forEach(({ at }, i) => {
        const edge = clipEdge(...at(1 - (1 - Math.min(1.25 * time, 1)) ** 2), grown(box, 20 * view.scale));
        paths[i].setAttribute("d", edge ? `M${edge.map(pixel).join("L")}` : "");
        paths[i].setAttribute("opacity", Math.min(0.5, 2.5 * (1 - time)));
      });
      this.turn = requestAnimationFrame(tick);
    };
    if (strokes.length) this.turn = requestAnimationFrame(tick);
  }
}
