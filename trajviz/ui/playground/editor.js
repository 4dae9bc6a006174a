// The playground: adds, drags and deletes the points of a drawn track. The server judges them.
import { html } from "../kit/dom.js";
import { ARROWS } from "../kit/gestures.js";
import { EditHistory } from "./history.js";
import { Regions } from "./regions.js";
import { boxOf, middleOf } from "../kit/plane.js";

const LINE_PIXELS = 6; // How near a click must come to the track, to put a point into it.
const HOW = "Click to add a point. Drag one, or press Shift and an arrow, to move it.";

export class Editor {
  constructor(player) {
    Object.assign(this, { player, stage: player.stage, frameCache: player.frameCache, on: false, held: null });
    this.history = new EditHistory();
    this.regions = new Regions(player);
    const button = (name, title, onclick) => html("button", { class: "button", "aria-label": name, title, onclick }, name);
    this.buttons = {
      add: button("Add point", "One step further on (Insert)", () => this.extend()),
      remove: button("Delete point", "The ringed one (Delete, or a right click on any)", () => this.remove(this.current)),
      undo: button("Undo", "Ctrl+Z", () => this.restore(this.history.undo())),
      redo: button("Redo", "Ctrl+Shift+Z", () => this.restore(this.history.redo())),
      reset: button("Reset", "Back to the track you began with", () => this.restore(this.history.reset())),
    };
    this.how = html("p", { role: "status" });
    this.el = html("div", { class: "editor", role: "group", "aria-label": "Playground", hidden: true }, this.how, Object.values(this.buttons));
    player.controls.prepend(this.el);
    this.hearPointer(this.stage.surface);
  }

  get points() {
    return this.history.points;
  }

  // The point last added or taken hold of, until the cursor moves on; else the one that the frame is about.
  get current() {
    return Math.min(this.touched ?? this.player.frame.point, this.points.length - 1);
  }

  heard({ track, edited, regions }) {
    if (track) {
      this.on = Boolean(track.mostPoints);
      this.el.hidden = !this.on;
      if (!this.on) this.stage.chosen = null;
      this.stage.surface.classList.toggle("drawing", this.on);
      if (this.on && !edited) this.begin(this.frameCache.track.line);
    }
    this.regions.heard(regions, this.frameCache.run.layers.includes("regions"));
  }

  begin(line) {
    this.history.begin(Array.from({ length: line.length }, (_, i) => line.at(i)));
    this.moving = this.touched = null;
    const { zeta } = this.frameCache.run;
    const box = boxOf(this.points);
    const [x, y] = middleOf(box);
    // A lone start goes to the left, with room to draw. Any track leaves room for the regions.
    const room = line.length === 1 ? [x - 2 * zeta, y, x + 8 * zeta, y] : box;
    this.stage.camera.park([room[0] - zeta, room[1] - zeta, room[2] + zeta, room[3] + zeta], zeta / 70);
  }

  // The regions are those of the point being moved or that breaks, or else of the one to come.
  shown({ point, step, verdict }) {
    if (!this.on) return;
    if (this.held || this.frameCache.seeking || this.isAwaited) this.movedAt = step;
    if (step !== this.movedAt) this.moving = this.touched = null;
    if (this.stage.chosen !== this.current) (this.stage.chosen = this.current), this.stage.draw();
    this.buttons.remove.textContent = `Delete point P${this.current}`;
    this.isAwaited &&= this.frameCache.busy;
    this.regions.follow(this.moving || (["break", "release"].includes(verdict) ? point : point + 1));
    const isFull = this.points.length >= this.frameCache.track.mostPoints;
    const shading = this.regions.point ? ` Shaded: the verdict on P${this.regions.point} at each place.` : "";
    this.how.textContent = isFull ? `A drawn track holds up to ${this.points.length} points.` : HOW + shading;
    const { add, remove, undo, redo, reset } = this.buttons;
    [add.ariaDisabled, remove.ariaDisabled] = [isFull, this.points.length < 2];
    [undo.ariaDisabled, redo.ariaDisabled, reset.ariaDisabled] = this.history.options.map((able) => !able);
  }

  // Has the track judged as it now stands, and shows the first look at a point.
  send(point, moving) {
    [this.moving, this.touched, this.isAwaited] = [moving ? point : null, point, true];
    this.player.pause();
    this.regions.want(this.moving || point + 1);
    this.frameCache.edit(this.points, point);
  }

  move(point, place, gesture) {
    this.history.change(this.points.with(point, this.rounded(place)), gesture);
    this.send(point, true);
  }

  insert(point, place) {
    if (this.points.length >= this.frameCache.track.mostPoints) return;
    this.history.change(this.points.toSpliced(point, 0, this.rounded(place)));
    this.send(point, false);
  }

  extend() {
    const [[x, y], before] = [this.points.at(-1), this.points.at(-2)];
    this.insert(this.points.length, before ? [2 * x - before[0], 2 * y - before[1]] : [x + 1.5 * this.frameCache.run.zeta, y]);
  }

  remove(point) {
    if (this.points.length < 2) return;
    this.history.change(this.points.toSpliced(point, 1));
    this.send(Math.min(point, this.points.length - 1), false);
  }

  restore(point) {
    if (point !== null) this.send(Math.min(point, this.points.length - 1), false);
  }

  // To a pixel or finer, which keeps the address short.
  rounded(place) {
    const digits = Math.max(-Math.floor(Math.log10(this.stage.viewport.view.scale)), 0);
    return place.map((value) => Number(value.toFixed(digits)));
  }

  // Where a click belongs: in the edge that it falls on, or else at the end.
  slotAt([x, y]) {
    const reach = LINE_PIXELS * this.stage.viewport.view.scale;
    const slot = this.points.findIndex(([bx, by], i) => {
      const [ax, ay] = this.points[Math.max(i - 1, 0)];
      const share = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
      return share > 0 && share < 1 && Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y) < reach;
    });
    return slot < 0 ? this.points.length : slot;
  }

  hearPointer(surface) {
    const { stage } = this;
    const pointAt = (event) => (this.on ? stage.pointAt(event) : null);
    const press = (event) => {
      const point = event.button === 0 ? pointAt(event) : null;
      if (point === null || point >= this.points.length) return;
      event.stopPropagation(); // Or the map would pan.
      surface.setPointerCapture(event.pointerId);
      const [[x, y], [px, py]] = [stage.positionOf(event), this.points[point]];
      this.held = { point, offset: [px - x, py - y] };
      stage.camera.release();
      const step = this.frameCache.findPoint(point);
      [this.moving, this.touched, this.isAwaited] = [point, point, step === null];
      this.player.go(step ?? this.player.step);
      this.shown(this.player.frame);
    };
    surface.addEventListener("pointerdown", press, true);
    surface.addEventListener("pointermove", (event) => {
      if (!this.held) return;
      const { point, offset } = this.held;
      this.move(point, stage.positionOf(event).map((value, axis) => value + offset[axis]), this.held);
    });
    surface.addEventListener("lostpointercapture", () => (this.held = null));
    const pressRight = (event) => {
      if (pointAt(event) === null) return;
      event.preventDefault();
      event.stopPropagation();
      this.remove(pointAt(event));
    };
    surface.addEventListener("contextmenu", pressRight, true);
    stage.onBlank = (place) => this.on && this.insert(this.slotAt(place), place);
  }

  hearKey({ key, shiftKey, ctrlKey, metaKey }) {
    if (!this.on) return false;
    const point = this.current;
    if (ctrlKey || metaKey) {
      if (!/^[yz]$/i.test(key)) return false;
      this.restore(shiftKey || key === "y" ? this.history.redo() : this.history.undo());
    } else if (shiftKey && ARROWS[key]) {
      const stride = 6 * this.stage.viewport.view.scale;
      this.stage.camera.release();
      this.move(point, this.points[point].map((value, axis) => value + ARROWS[key][axis] * stride), `nudge ${point}`);
    } else if (key === "Delete" || key === "Backspace") this.remove(point);
    else if (key === "Insert") this.extend();
    else return false;
    return true;
  }
}
