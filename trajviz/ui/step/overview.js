// A thumbnail of the whole track, with the part in view and the current point.
import { html, svg } from "../kit/dom.js";
import { middleOf } from "../kit/plane.js";

const THUMBNAIL = [124, 92];

export class Overview {
  constructor() {
    this.path = svg("path", { class: "whole" });
    this.window = svg("rect", { class: "window" });
    this.here = svg("circle", { class: "here", r: 3.5 });
    const [width, height] = THUMBNAIL;
    // Two layers, so that moving the marker does not repaint the track.
    const layers = [[this.path], [this.window, this.here]].map((parts) => svg("svg", { width, height }, parts));
    this.el = html("div", { class: "overview", role: "img", "aria-label": "Overview of the track" }, layers);
  }

  setTrack({ line, box }) {
    const [[x0, y0], [width, height]] = [middleOf(box), THUMBNAIL];
    const scale = Math.max((box[2] - box[0]) / (width - 14), (box[3] - box[1]) / (height - 14)) || 1;
    this.pixel = ([x, y]) => [width / 2 + (x - x0) / scale, height / 2 - (y - y0) / scale];
    this.corner = this.pixel([box[0], box[3]]);
    const corner = (i) => this.pixel(line.at(i)).map((value) => value.toFixed(1));
    const runs = line.visible(box, scale, undefined, 3000);
    this.path.setAttribute("d", runs.map((run) => `M${run.map(corner).join("L")}`).join(""));
  }

  update(point, [left, bottom, right, top]) {
    const [[x, y], [farX, farY]] = [this.pixel([left, top]), this.pixel([right, bottom])];
    const [cx, cy] = this.pixel(point);
    for (const [name, value] of Object.entries({ x, y, width: farX - x, height: farY - y })) {
      this.window.setAttribute(name, value);
    }
    this.here.setAttribute("transform", `translate(${cx} ${cy})`);
    // It has nothing to add while the map itself shows the whole track.
    const [width, height] = THUMBNAIL;
    const [gapX, gapY] = this.corner;
    const whole = x <= gapX && y <= gapY && farX >= width - gapX && farY >= height - gapY;
    this.el.style.visibility = whole ? "hidden" : "";
  }
}
