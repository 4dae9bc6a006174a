// What a map shows, kept as a centre and one scale, so that x and y can never differ in scale.
import { html } from "./dom.js";
import { hearGestures, viewAfter } from "./gestures.js";
import { tameTiles } from "./tiles.js";

const EARTH = 6378137;

// Metres on the ground in one map unit, at a height y on the map.
export const groundScale = (y, isMercator) => (isMercator ? 1 / Math.cosh(y / EARTH) : 1);

export class Viewport {
  // `plot` is a Bokeh plot model; others may share its ranges. `area` holds them all.
  constructor(plot, area, { onChange = () => {}, onUserMove = () => {} } = {}) {
    Object.assign(this, { plot, area, onChange, onUserMove });
    this.view = null; // {x, y, scale}, with the scale in map units a pixel.
    this.wish = null; // A box to keep in view as the size changes, until the user moves.
    this.byUser = false;
    this.setting = false;

    // Bokeh takes a button held for 300 ms as a long press, and then refuses to pan.
    const gestures = globalThis.Bokeh?.require?.("core/ui_gestures")?.UIGestures;
    if (gestures) gestures.press_threshold = 60_000;

    tameTiles(plot);

    // Only the user's moves of the ranges count; any others are undone.
    const release = () => setTimeout(() => (this.byUser = false));
    area.addEventListener("pointerdown", () => (this.byUser = true), true);
    area.addEventListener("wheel", () => ((this.byUser = true), release()), true);
    for (const end of ["pointerup", "pointercancel"]) area.addEventListener(end, release, true);
    hearGestures(area, (gesture) => {
      if (!this.view) return;
      Object.assign(this, { view: viewAfter(this.view, gesture), wish: null });
      this.onUserMove();
      this.apply();
    });
    for (const range of [plot.x_range, plot.y_range]) range.change.connect(() => this.moved());
    for (const side of ["inner_width", "inner_height"]) {
      plot.properties[side].change.connect(() => queueMicrotask(() => this.apply()));
    }
  }

  // The size in pixels, or null while the map is hidden or not yet laid out.
  get size() {
    const { inner_width: width, inner_height: height } = this.plot.properties;
    if (width.is_unset || height.is_unset) return null;
    const size = [width.get_value(), height.get_value()];
    return size[0] > 1 && size[1] > 1 ? size : null;
  }

  // [left, bottom, right, top] in map units.
  get box() {
    const { x_range: x, y_range: y } = this.plot;
    return [x.start, y.start, x.end, y.end];
  }

  scaleToFit([left, bottom, right, top], padding = 24) {
    const room = this.size.map((side) => Math.max(side - 2 * padding, side / 2));
    return Math.max((right - left) / room[0], (top - bottom) / room[1]) || 1;
  }

  show(view) {
    Object.assign(this, { view, wish: null });
    this.apply();
  }

  fit(box, padding) {
    this.wish = [box, padding];
    this.apply();
  }

  apply() {
    if (!this.size) return;
    if (this.wish) {
      const [box] = this.wish;
      const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
      this.view = { x, y, scale: this.scaleToFit(...this.wish) };
    }
    if (this.view) {
      const { x, y, scale } = this.view;
      const [across, up] = this.size.map((side) => (side * scale) / 2);
      this.setting = true;
      this.plot.x_range.setv({ start: x - across, end: x + across }, { sync: false });
      this.plot.y_range.setv({ start: y - up, end: y + up }, { sync: false });
      this.setting = false;
    }
    this.onChange();
  }

  moved() {
    if (this.setting || this.settling) return;
    this.settling = true;
    const byUser = this.byUser;
    queueMicrotask(() => {
      this.settling = false;
      if (byUser && this.size) {
        const [left, bottom, right, top] = this.box;
        const scale = (right - left) / this.size[0];
        this.view = { x: (left + right) / 2, y: (bottom + top) / 2, scale };
        this.wish = null;
        this.onUserMove();
      }
      this.apply();
    });
  }
}

// A bar whose length is a round number of metres on the ground.
export class ScaleBar {
  constructor() {
    this.el = html("div", { class: "scale-bar", role: "img" });
  }

  update({ y, scale }, isMercator) {
    const metresAPixel = scale * groundScale(y, isMercator);
    const most = 110 * metresAPixel;
    const decade = 10 ** Math.floor(Math.log10(most));
    const metres = Number((decade * [5, 2, 1].find((n) => n * decade <= most * 1.001)).toPrecision(1));
    const text = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
    this.el.style.width = `${metres / metresAPixel}px`;
    if (this.el.textContent !== text) {
      this.el.textContent = text;
      this.el.setAttribute("aria-label", `Scale bar: ${text}`);
    }
  }
}
