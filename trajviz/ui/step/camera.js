// Chooses what the step view's map shows. The choice depends on the frame alone, not on the way to it.
import { html } from "../kit/dom.js";
import { boxOf, middleOf } from "../kit/plane.js";
import { groundScale } from "../kit/viewport.js";

const MODES = {
  follow: ["Follow", "Stay with the current point, close enough to see ζ."],
  segment: ["Segment", "Fit the segment being built."],
  whole: ["Whole track", "Fit the whole track."],
  free: ["Stay put", "Stay where you pan and zoom."],
};
const ZETA_PIXELS = 84; // How large ζ is drawn when nothing asks for more room,
const LEAST_ZETA_PIXELS = 26; // and how small it may get to show a little more.
const SMALL_TRACK = 30;
const MARGIN = 62;
const GLIDE_MS = 170;

export class Camera {
  constructor(viewport, onMode) {
    Object.assign(this, { viewport, target: null, onChange() {} });
    this.buttons = Object.entries(MODES).map(([mode, [name, title]]) => {
      const onclick = () => (this.choose(mode), onMode(), this.onChange());
      return html("button", { class: "button", title, "data-mode": mode, onclick }, name);
    });
    this.el = html("div", { class: "camera", role: "group", "aria-label": "Camera" }, this.buttons);
    this.choose("follow");
  }

  choose(mode) {
    this.mode = mode;
    for (const button of this.buttons) button.setAttribute("aria-pressed", button.dataset.mode === mode);
  }

  release() {
    cancelAnimationFrame(this.gliding);
    this.target = this.viewport.view;
    this.choose("free");
    this.onChange();
  }

  stay(view) {
    this.parking = null;
    this.viewport.show((this.target = view));
    this.choose("free");
  }

  // Another track ends a stay.
  resume() {
    if (this.mode === "free") this.choose("follow");
  }

  // Shows a box at the next frame, and stays there.
  park(box, closest) {
    this.parking = [box, closest];
    this.choose("free");
  }

  aim(frame, track, run, smoothly) {
    if (this.parking) this.move(this.fit(...this.parking), false);
    this.parking = null;
    if (this.mode === "free" && this.target) return;
    const zeta = run.zeta / groundScale(frame.needed[0][1], track.mercator);
    const closest = zeta / ZETA_PIXELS;
    const { needed, wanted, segment } = frame;
    const whole = this.fit(track.box, closest / 2);
    const isSmall = track.line.length <= SMALL_TRACK && whole.scale <= 2 * closest;
    if (this.mode === "whole" || frame.verdict === "end") this.move(whole, smoothly);
    else if (this.mode === "segment") this.move(this.fit(boxOf([...segment, ...needed]), closest), smoothly);
    else {
      const widest = zeta / LEAST_ZETA_PIXELS;
      const both = boxOf([...needed, ...wanted]);
      const box = this.viewport.scaleToFit(both, MARGIN) <= widest ? both : boxOf(needed);
      this.move(isSmall ? whole : this.steady(box, closest), smoothly);
    }
  }

  fit(box, closest) {
    const [x, y] = middleOf(box);
    const isPoint = box[0] === box[2] && box[1] === box[3];
    return { x, y, scale: isPoint ? closest : Math.max(this.viewport.scaleToFit(box, MARGIN), closest) };
  }

  // Scale and centre are rounded, so that the map holds still for several steps at a time.
  steady(box, closest) {
    const scale = 2 ** (Math.ceil(2 * Math.log2(this.fit(box, closest).scale)) / 2);
    const [x, y] = middleOf(box).map((middle, axis) => {
      const side = this.viewport.size[axis] * scale;
      const slack = Math.max(side - 2 * MARGIN * scale - (box[axis + 2] - box[axis]), 0) / 2;
      const rounded = (Math.round((4 * middle) / side) * side) / 4;
      return Math.min(Math.max(rounded, middle - slack), middle + slack);
    });
    return { x, y, scale };
  }

  // A short glide lets the eye keep its place. A long way is cut, not flown.
  move(to, smoothly) {
    cancelAnimationFrame(this.gliding);
    const from = this.viewport.view;
    this.target = to;
    const pixels = from && Math.hypot(to.x - from.x, to.y - from.y) / to.scale;
    const near = from && pixels < 450 && Math.abs(Math.log2(to.scale / from.scale)) < 1.1;
    const still = pixels === 0 && to.scale === from.scale;
    if (!smoothly || !near || still || matchMedia("(prefers-reduced-motion)").matches) {
      return this.viewport.show(to);
    }
    const start = performance.now();
    const glide = () => {
      const left = (1 - Math.min((performance.now() - start) / GLIDE_MS, 1)) ** 2;
      const mix = (key) => to[key] + (from[key] - to[key]) * left;
      this.viewport.show({ x: mix("x"), y: mix("y"), scale: mix("scale") });
      if (left > 0) this.gliding = requestAnimationFrame(glide);
    };
    this.gliding = requestAnimationFrame(glide);
  }
}
