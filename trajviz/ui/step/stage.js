// The step view's map, with its camera, overview, scale bar and legend.
import { Camera } from "./camera.js";
import { html } from "../kit/dom.js";
import { MAP_AREA } from "../kit/gestures.js";
import { Legend } from "./legend.js";
import { Motion } from "./motion.js";
import { Overview } from "./overview.js";
import { grown } from "../kit/plane.js";
import { Scene } from "./scene.js";
import { ScaleBar, Viewport } from "../kit/viewport.js";

const REACH_PIXELS = 14; // How near a click must come to a point.

// The frame's own shading would muddy the regions. The bands that its words cite keep their outlines.
function laidOver(frame, { shapes, labels, point }) {
  const isOff = ({ role }) => role === "zone" || (role === "threshold" && point !== frame.point);
  const outlined = (shape) => (["corridor", "absorb-band"].includes(shape.role) ? { ...shape, restyle: { alpha: 0, edge: 1 } } : shape);
  const [own, named] = [frame.shapes, frame.labels].map((all) => all.filter((one) => !isOff(one)));
  return { ...frame, shapes: [...shapes, ...own.map(outlined)], labels: [...labels, ...named] };
}

export class Stage {
  // `plot` is the Bokeh model and `element` its view's element. `onPoint` hears of a clicked point.
  constructor(plot, element, frameCache, onPoint) {
    Object.assign(this, { plot, frameCache, frame: null });
    // The playground draws under the frame, rings a point, and hears of clicks beside the points and of new views.
    Object.assign(this, { underlay: null, chosen: null, onBlank() {}, onView() {} });
    this.surface = html("div", { class: "surface inverts", ...MAP_AREA }, element);
    this.scene = new Scene(plot);
    this.viewport = new Viewport(plot, this.surface, {
      onChange: () => this.viewChanged(),
      onUserMove: () => (this.camera.release(), this.draw()),
    });
    this.camera = new Camera(this.viewport, () => this.show(this.frame, "glide"));
    this.legend = new Legend(() => this.draw());
    this.overview = new Overview();
    this.scaleBar = new ScaleBar();
    this.motion = new Motion(this.viewport);
    this.overlays = [this.camera.el, this.overview.el, this.scaleBar.el];
    this.el = html("div", { class: "stage" }, this.surface, this.motion.el, this.overlays);

    let pressed = null;
    this.surface.addEventListener("pointerdown", (event) => (pressed = event), true);
    this.surface.addEventListener("click", (event) => {
      const dragged = pressed && Math.hypot(event.x - pressed.x, event.y - pressed.y) > 4;
      if (dragged || pressed?.closesPopover) return;
      const point = this.pointAt(event);
      if (point !== null) onPoint(point);
      else this.onBlank(this.positionOf(event));
    });
    this.surface.addEventListener("pointermove", (event) => {
      if (!event.buttons) this.surface.classList.toggle("on-point", this.pointAt(event) !== null);
    });
  }

  // The camera may "glide" or "cut" to the frame, or "hold" the view that it has.
  show(frame, motion) {
    const isNew = frame !== this.frame;
    this.frame = frame;
    if (!frame || !this.viewport.size) return;
    if (isNew) this.motion.play(motion === "glide" ? frame : null, this.frameCache.run.shapes, this.legend.hidden);
    this.size = `${this.viewport.size}`;
    if (motion !== "hold" || !this.camera.target || this.camera.parking) {
      this.camera.aim(frame, this.frameCache.track, this.frameCache.run, motion === "glide");
    }
    this.viewChanged();
    this.draw();
  }

  draw() {
    const { size } = this.viewport;
    if (!this.frame || !size) return;
    const { left, bottom } = this.surface.getBoundingClientRect();
    const covered = this.overlays.map((overlay) => {
      const edges = overlay.getBoundingClientRect();
      return grown([edges.left - left, bottom - edges.bottom, edges.right - left, bottom - edges.top], 2);
    });
    const { hidden } = this.legend;
    const frame = this.underlay && !hidden.has("regions") ? laidOver(this.frame, this.underlay) : this.frame;
    const { line } = this.frameCache.track;
    const ring = this.chosen !== null && this.chosen < line.length ? [{ role: "chosen", points: [line.at(this.chosen)] }] : [];
    this.scene.draw({ ...frame, shapes: [...ring, ...frame.shapes] }, this.frameCache, this.camera.target, size, hidden, covered);
  }

  viewChanged() {
    const { size, view, box } = this.viewport;
    if (!size || !this.frame) return;
    if (`${size}` !== this.size) return this.show(this.frame, "cut");
    const { track } = this.frameCache;
    this.scaleBar.update(view, track.mercator);
    this.overview.update(track.line.at(this.frame.point), box);
    this.onView();
  }

  // Map coordinates of a pointer event.
  positionOf(event) {
    const { left, top } = this.surface.getBoundingClientRect();
    const { box, view } = this.viewport;
    return [box[0] + (event.clientX - left) * view.scale, box[3] - (event.clientY - top) * view.scale];
  }

  // The input point under the pointer. Where the track passes twice, the nearer in time wins a tie.
  pointAt(event) {
    if (!this.viewport.view) return null;
    const [[x, y], { scale }, { line }] = [this.positionOf(event), this.viewport.view, this.frameCache.track];
    let [best, least] = [null, REACH_PIXELS];
    for (const i of line.visible(grown([x, y, x, y], REACH_PIXELS * scale), scale / 4).flat()) {
      const [px, py] = line.at(i);
      const cost = Math.hypot(px - x, py - y) / scale + (0.1 * Math.abs(i - this.frame.point)) / line.length;
      if (cost < least) [best, least] = [i, cost];
    }
    return best;
  }

  // Resolves once what was last drawn is on the screen.
  painted() {
    this.plotView ??= window.Bokeh.index.query_one((view) => view.model === this.plot);
    return new Promise((resolve) => {
      const done = () => (this.plotView?.repainted.disconnect(done), resolve());
      this.plotView?.repainted.connect(done);
      setTimeout(() => requestAnimationFrame(done), 1000); // A map out of sight is not repainted.
    });
  }
}
