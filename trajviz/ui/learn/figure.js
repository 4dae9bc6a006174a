// Learn's one figure: what it shows, and the points that can be dragged in it.
import { html } from "../kit/dom.js";
import { ARROWS, hearGestures, viewAfter } from "../kit/gestures.js";
import { middleOf } from "../kit/plane.js";
import { ScaleBar } from "../kit/viewport.js";
import { Bar } from "./bar.js";
import { Painting } from "./painting.js";

const PADDING = 10; // Pixels round the box, and between a dragged point and the edge.
const NUDGE = 6; // Pixels that an arrow key moves a point.
const FAILED = "The figure could not be drawn for these points. Put them back, and try again.";

export class Figure {
  // `leave` hands the focus back to the text.
  constructor(styles, leave) {
    Object.assign(this, { painting: new Painting(styles), bar: new ScaleBar(), account: new Bar(styles.shapes), held: null });
    this.title = html("p", { class: "whose" });
    this.caption = html("figcaption", { "aria-live": "polite" });
    this.handles = html("div", { class: "handles" });
    const onkeydown = ({ key }) => key === "Escape" && leave();
    this.area = html("div", { class: "area", role: "group", onkeydown }, this.painting.el, this.handles, this.title, this.bar.el);
    this.el = html("figure", {}, this.area, this.account.el, this.caption);
    this.hearPointer();
    hearGestures(this.area, (gesture) => this.look(viewAfter(this.view, gesture)), () => this.pans);
    new ResizeObserver(() => this.chapter && this.look(null)).observe(this.area);
  }

  // A figure with no points to drag is itself dragged.
  get pans() {
    return !this.handles.childElementCount;
  }

  focus() {
    (this.handles.firstElementChild ?? this.area).focus({ preventScroll: true });
  }

  show(chapter, isDrawn) {
    const { box, points, copies, title, isWrongWay, caption, bar, numbers } = chapter.figure;
    const scene = `${[chapter.place, box, Object.keys(points)]}`;
    this.chapter = chapter;
    if (scene !== this.scene) {
      Object.assign(this, { scene, own: null, held: null });
      this.handles.replaceChildren(...copies.flatMap((offset, copy) => Object.keys(points).map((point) => this.handle(point, offset, copy))));
      this.area.classList.toggle("pans", this.pans);
      this.area.tabIndex = this.pans ? 0 : -1;
      this.area.ariaLabel = `Figure. Arrow keys ${this.pans ? "pan it, and plus and minus zoom" : "move a point"}. Escape returns to the text.`;
    }
    if (chapter.views !== this.views) [this.views, this.own] = [chapter.views, null];
    this.account.show(bar, numbers);
    this.title.replaceChildren(html("b", {}, title), isWrongWay ? html("span", {}, "not OPERB") : "");
    const words = isDrawn ? caption : FAILED;
    if (words !== this.caption.textContent) this.caption.textContent = words;
    this.look(this.own);
  }

  // The reader's own view, or with null the one that fits the chapter's box.
  look(own) {
    const size = (this.size = [this.area.clientWidth, this.area.clientHeight]);
    if (!size[0] || !size[1]) return;
    const { figure, about } = this.chapter;
    const [[x, y], [left, bottom, right, top]] = [middleOf(figure.box), figure.box];
    const scale = Math.max((right - left) / (size[0] - 2 * PADDING), (top - bottom) / (size[1] - 2 * PADDING));
    [this.own, this.view] = [own, own ?? { x, y, scale }];
    this.bar.update(this.view, false);
    const covered = [this.title, this.bar.el].map(({ offsetLeft: x, offsetTop: y, offsetWidth: w, offsetHeight: h }) => [x, size[1] - y - h, x + w, size[1] - y]);
    this.painting.draw(figure, about.backdrop, this.view, size, covered);
    this.placeHandles();
  }

  handle(point, offset, copy) {
    const onkeydown = (event) => {
      if (!ARROWS[event.key] || event.altKey) return;
      event.preventDefault();
      const [[x, y], [right, up]] = [this.pixelOf(el), ARROWS[event.key]];
      this.drag(el, [x + NUDGE * right, y - NUDGE * up]);
    };
    const el = html("button", { class: "handle", "aria-label": `Point ${point}`, tabindex: copy ? -1 : 0, onkeydown });
    return Object.assign(el, { point, offset });
  }

  // A handle keeps up with the pointer, whether or not the figure has.
  pixelOf({ point, offset }) {
    const [{ moved, figure }, { x, y, scale }] = [this.chapter, this.view];
    const at = moved[point] ?? figure.points[point];
    return [this.size[0] / 2 + (at[0] + offset[0] - x) / scale, this.size[1] / 2 - (at[1] + offset[1] - y) / scale];
  }

  placeHandles() {
    for (const el of this.handles.children) el.style.translate = this.pixelOf(el).map((value) => `${value}px`).join(" ");
  }

  drag({ point, offset }, pixel) {
    const { x, y, scale } = this.view;
    const [across, down] = pixel.map((value, axis) => Math.min(Math.max(value, PADDING), this.size[axis] - PADDING) - this.size[axis] / 2);
    this.chapter.move(point, [x + across * scale - offset[0], y - down * scale - offset[1]]);
    this.placeHandles();
  }

  hearPointer() {
    const { area } = this;
    const pixel = ({ clientX, clientY }) => {
      const { left, top } = area.getBoundingClientRect();
      return [clientX - left, clientY - top];
    };
    area.addEventListener("pointerdown", (event) => {
      if (event.button || !event.isPrimary || !(this.pans || event.target.matches(".handle"))) return;
      const from = pixel(event);
      // Handles may overlap. The nearest is meant, not the topmost.
      const gap = (el) => Math.hypot(...this.pixelOf(el).map((value, axis) => value - from[axis]));
      const [handle] = [...this.handles.children].sort((a, b) => gap(a) - gap(b));
      this.held = { handle, from, start: handle && this.pixelOf(handle), view: this.view };
      area.setPointerCapture(event.pointerId);
      area.style.flex = `0 0 ${this.size[1]}px`; // A longer caption must not move what is held.
    });
    area.addEventListener("pointermove", (event) => {
      if (!this.held || !event.isPrimary) return;
      const { handle, from, start, view } = this.held;
      const [dx, dy] = pixel(event).map((value, axis) => value - from[axis]);
      if (handle) this.drag(handle, [start[0] + dx, start[1] + dy]);
      else this.look(viewAfter(view, { by: [dx, -dy] }));
    });
    area.addEventListener("lostpointercapture", () => ([this.held, area.style.flex] = [null, ""]));
  }
}
