// One scrubber that hands every algorithm the same points. ui/compare/replay.py did the counting.
import { keepChoice } from "../kit/address.js";
import { html, svg } from "../kit/dom.js";
import { unpack } from "../kit/wire.js";
import { RunningCounts } from "./counts.js";

const REPLAY_SECONDS = 25; // For a whole track, at the usual pace.
const FEWEST_STOPS_A_SECOND = 1.5;
const PACES = { Slow: 0.2, Normal: 1, Fast: 4 };
const REPLAY_ICONS = {
  run: "M3 1.5v11L12.5 7z",
  pause: "M3 2h3v10H3zM8 2h3v10H8z",
  back: "M9.5 1.5L11 3 7 7l4 4-1.5 1.5L4 7z",
  forward: "M4.5 1.5L3 3l4 4-4 4 1.5 1.5L10 7z",
};

const replayIcon = (name) =>
  svg("svg", { width: 14, height: 14, "aria-hidden": "true" }, svg("path", { d: REPLAY_ICONS[name] }));
const howMany = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export class Replay {
  // `draw` is given each moment, for the maps.
  constructor(looks, address, draw, close) {
    Object.assign(this, { address, draw, stop: 0, isRunning: false, number: null });
    const nudge = (name, label, by) => {
      const onclick = () => this.moveTo(this.stop + by);
      return html("button", { class: "button", "aria-label": label, title: label, onclick }, replayIcon(name));
    };
    this.toggle = html("button", { class: "button primary run", onclick: () => this.run(!this.isRunning) });
    const oninput = () => this.moveTo(this.scrubber.valueAsNumber);
    this.scrubber = html("input", { type: "range", min: 0, "aria-label": "Points arrived", oninput });
    this.counter = html("span", { class: "arrived" });
    const option = ([name, value]) => html("option", { value, selected: value === 1 }, name);
    this.pace = html("select", { class: "button", "aria-label": "Pace" }, Object.entries(PACES).map(option));
    keepChoice(address, "pace", this.pace);
    this.counts = new RunningCounts(looks);
    this.note = html("p", { class: "hint" });
    const onkeydown = (event) => {
      const { key, target } = event;
      if (key === "Escape") close();
      if (key.startsWith("Page")) (event.preventDefault(), this.moveTo(this.stop + (key === "PageDown" ? 1 : -1)));
      if (key === " " && target === this.scrubber) this.run(!this.isRunning);
    };
    const controls = html(
      "div",
      { class: "controls" },
      this.toggle,
      nudge("back", "Back a little", -1),
      nudge("forward", "Forward a little", 1),
      this.scrubber,
      this.counter,
      this.pace,
      html("button", { class: "button", title: "Back to the chart and the table", onclick: close }, "Close"),
    );
    const options = { class: "replay", role: "group", "aria-label": "Replay", hidden: true, onkeydown };
    this.el = html("div", options, controls, this.counts.el, this.note);
  }

  get isOpen() {
    return !this.el.hidden;
  }

  // New runs on the same track carry on from the same point.
  show(track, { replay, each, on_budget }) {
    const [isOpening, isNewTrack] = [!this.isOpen, track.number !== this.number];
    [this.stops, this.x, this.y] = ["stops", "x", "y"].map((key) => unpack(replay[key]));
    Object.assign(this, { number: track.number, last: this.stops.length - 1, onBudget: on_budget });
    this.runs = each.map((run, i) => {
      if (run.problem) return run;
      const [vertices, distances, rows] = ["vertices", "distances", "rows"].map((key) => unpack(replay.each[i][key]));
      const segments = vertices.map((count) => Math.max(count - 1, 0));
      return { ...run, ...replay.each[i], vertices, distances, rows, segments };
    });
    this.el.hidden = false;
    this.scrubber.max = this.last;
    this.counter.style.minWidth = `${2 * track.points.toLocaleString("en").length + 12}ch`;
    this.counts.show(this.runs);
    const stride = Math.round(track.points / this.stops.length);
    this.note.textContent = [
      "Every algorithm is given the same points, one at a time, as if live from a GPS.",
      stride > 1 && `The slider moves about ${howMany(stride, "point")} at a time.`,
      track.collection > 1 && `This is one of ${howMany(track.collection, track.part)}; choose another in the sidebar.`,
    ]
      .filter(Boolean)
      .join(" ");
    if (!isOpening && !isNewTrack) return this.go(this.stop);
    const [moment] = this.address.numbers("moment", 1) ?? []; // Where a link's replay was paused.
    this.go(Math.min(Math.max(Math.floor(moment ?? 0), 0), this.last));
    if (isOpening) this.toggle.focus();
    this.run(moment === undefined && !matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  hide() {
    if (!this.isOpen) return;
    this.run(false);
    this.address.set({ moment: null });
    this.counts.show([]);
    this.el.hidden = true;
  }

  // The user's own move. A drag may send many between two paints, and only the last is drawn.
  moveTo(stop) {
    this.stop = Math.min(Math.max(stop, 0), this.last);
    this.run(false);
    cancelAnimationFrame(this.move);
    this.move = requestAnimationFrame(() => this.isOpen && this.go(this.stop));
  }

  go(stop) {
    this.stop = this.scrubber.value = stop;
    const [arrived, points] = [this.stops[stop], this.stops[this.last]];
    const text = `${arrived.toLocaleString("en")} of ${howMany(points, "point")}`;
    this.counter.textContent = this.scrubber.ariaValueText = text;
    this.counts.update(stop);
    const soFar = ({ problem, vertices, rows, segments, heading, why_empty }) => {
      if (problem) return { rows: 0 };
      const count = vertices[stop] ? howMany(segments[stop], "segment") : "waits for the last point";
      return {
        rows: rows[stop],
        heading: this.onBudget ? `${heading}, ${count}` : count,
        caption: vertices[stop] ? "" : `No output yet. ${why_empty}`,
      };
    };
    this.draw({ rows: arrived - 1, x: this.x[stop], y: this.y[stop], each: this.runs.map(soFar) });
  }

  // The clock sets the position, so a map that is slow to draw skips stops and keeps the pace.
  run(isRunning) {
    cancelAnimationFrame(this.frame);
    const isOver = this.stop === this.last;
    const [icon, text] = isRunning ? ["pause", "Pause"] : ["run", isOver ? "Again" : "Run"];
    this.isRunning = isRunning;
    this.address.set({ moment: isRunning ? null : this.stop });
    this.toggle.replaceChildren(replayIcon(icon), text);
    this.toggle.ariaLabel = isOver && !isRunning ? "Run the replay again" : `${text} the replay`;
    if (!isRunning) return;
    if (isOver) this.go(0);
    let [place, then] = [this.stop, null];
    const tick = (now) => {
      const seconds = Math.min((now - (then ?? now)) / 1000, 1);
      place += seconds * this.pace.value * Math.max(this.last / REPLAY_SECONDS, FEWEST_STOPS_A_SECOND);
      then = now;
      const stop = Math.min(Math.floor(place), this.last);
      if (stop !== this.stop) this.go(stop);
      const isOnShow = this.el.checkVisibility({ visibilityProperty: true });
      if (stop === this.last || !isOnShow) this.run(false);
      else this.frame = requestAnimationFrame(tick);
    };
    this.frame = requestAnimationFrame(tick);
  }
}
