// Each point's distance from the output, against ζ. Python sends the worst point of each stretch.
import { html, svg } from "../kit/dom.js";
import { unpack } from "../kit/wire.js";
import { KEY_DASHES } from "./keys.js";

const [CHART_LEFT, CHART_TOP, CHART_FOOT] = [62, 7, 16]; // Margins, in pixels.
const MOST_DIVIDERS = 100; // Between tracks.

// It gives the largest errors, so it never rounds down.
function lengthText(metres) {
  const [value, unit] = metres >= 10_000 ? [metres / 1000, "km"] : [metres, "m"];
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return `${(value < 1e-6 ? 0 : value * (1 - 1e-9)).toLocaleString("en", { ...digits, roundingMode: "ceil" })} ${unit}`;
}

export class ErrorChart {
  constructor(looks, onPick) {
    this.looks = looks;
    this.series = [];
    const follow = (event) => this.pointAt(this.binAt(event.clientX - this.el.getBoundingClientRect().left));
    const pick = () => this.bin != null && onPick(this.worstIn(this.bin));
    const onkeydown = (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (move) this.pointAt((this.bin ?? 0) + move);
      if (event.key === "Enter") pick();
    };
    this.picture = svg("svg", { "aria-hidden": "true" });
    this.cursor = html("i", { class: "cursor", hidden: true });
    this.readout = html("p", { class: "readout hint", "aria-live": "polite" });
    const options = {
      class: "chart",
      tabindex: 0,
      role: "group",
      "aria-label": "Distance from the output, along the track. Arrows move, and Enter zooms the maps.",
      onpointermove: follow,
      onpointerleave: () => this.pointAt(null),
      onblur: () => this.pointAt(null),
      onclick: (event) => (follow(event), pick()),
      onkeydown,
    };
    this.el = html("div", options, this.picture, this.cursor, this.readout);
  }

  show(track, runs) {
    this.track = track;
    this.series = runs
      .filter((run) => run.peaks)
      .map(({ name, zeta, peaks }) => {
        const columns = Object.entries(peaks).map(([key, text]) => [key, unpack(text)]);
        return { name, zeta, ...Object.fromEntries(columns) };
      });
    this.bins = this.series[0]?.error.length ?? 0;
    this.draw();
    this.pointAt(null);
  }

  xOf(bin) {
    return CHART_LEFT + (bin / Math.max(this.bins - 1, 1)) * (this.width - CHART_LEFT - 2);
  }

  // A peak over ζ may be a pixel wide, so it draws a near miss to itself.
  binAt(x) {
    const pitch = this.xOf(1) - this.xOf(0);
    const bin = Math.min(Math.max(Math.round((x - CHART_LEFT) / pitch), 0), this.bins - 1);
    if (!this.bins || pitch > 8) return bin;
    const near = [bin - 1, bin + 1].filter((other) => other >= 0 && other < this.bins);
    const excess = (other) => Math.max(...this.series.map(({ error, zeta }) => error[other] / zeta), 1);
    return near.reduce((best, other) => (excess(other) > excess(best) ? other : best), bin);
  }

  spot({ x, y, error, zeta, point }, bin) {
    return { x: x[bin], y: y[bin], error: error[bin], zeta, point: point[bin] };
  }

  worstIn(bin) {
    return this.series.map((one) => this.spot(one, bin)).reduce((a, b) => (b.error > a.error ? b : a));
  }

  worstOf(name) {
    const one = this.series.find((other) => other.name === name);
    return this.spot(one, one.error.indexOf(Math.max(...one.error)));
  }

  pointAt(bin) {
    this.bin = bin == null || !this.bins ? null : Math.min(Math.max(bin, 0), this.bins - 1);
    this.cursor.hidden = this.bin == null;
    if (this.bin == null) return this.readout.replaceChildren(this.bins ? "Click to zoom the maps there" : "");
    this.cursor.style.left = `${this.xOf(this.bin)}px`;
    const { firsts, names } = this.track;
    const { point } = this.worstIn(this.bin);
    const owner = firsts.findLastIndex((first) => first <= point);
    const place = `${firsts.length > 1 ? `${names[owner]}, near` : "Near"} P${point - firsts[owner]}`;
    const errors = this.series.map((one) => `${this.looks[one.name].label} ${lengthText(one.error[this.bin])}`);
    this.readout.textContent = `${place}: ${errors.join(", ")}`;
  }

  draw() {
    this.width = this.el.clientWidth;
    if (!this.width || !this.bins) return this.picture.replaceChildren();
    const floor = this.el.clientHeight - CHART_FOOT;
    const zetas = this.series.map((one) => one.zeta);
    const zeta = Math.max(...zetas);
    const highest = Math.max(...this.series.map((one) => Math.max(...one.error)));
    // Linear up to ζ and logarithmic above it, so that one far point does not flatten the rest.
    const isOver = highest > zeta * 1.001;
    const [knee, decades] = [isOver ? 0.5 : 1, Math.log(Math.max(highest / zeta, 2))];
    const rise = (times) => (times <= 1 || !isOver ? knee * times : knee + (knee * Math.log(times)) / decades);
    const yOf = (error) => floor - rise(error / zeta) * (floor - CHART_TOP);

    const rule = (error, options) =>
      svg("path", { d: `M${CHART_LEFT} ${yOf(error)}H${this.width}`, ...options });
    const label = (error, text) => svg("text", { x: CHART_LEFT - 5, y: yOf(error) + 4 }, text);
    const isShared = zetas.every((other) => other === zeta);
    const limits = isShared
      ? [rule(zeta, { class: "limit" })]
      : this.series.map((one) => rule(one.zeta, { class: "own-limit inverts", stroke: this.looks[one.name].colour }));
    const lines = this.series.map(({ name, error }) =>
      svg("polyline", {
        class: "inverts",
        points: Array.from(error, (value, bin) => [this.xOf(bin), yOf(value)]).join(" "),
        stroke: this.looks[name].colour,
        "stroke-dasharray": this.bins < 60 && KEY_DASHES[this.looks[name].dash],
      }),
    );
    const { firsts, points } = this.track;
    const stretch = Math.ceil(points / this.bins);
    const dividers = (firsts.length > MOST_DIVIDERS ? [] : firsts.slice(1)).map((first) =>
      svg("path", { class: "divider", d: `M${this.xOf(first / stretch - 0.5)} ${CHART_TOP}V${floor}` }),
    );
    const band = { x: CHART_LEFT, y: CHART_TOP, width: this.width, height: yOf(zeta) - CHART_TOP };
    this.picture.replaceChildren(
      ...(isOver ? [svg("rect", band)] : []),
      ...(yOf(zeta) - yOf(highest) > 12 ? [label(highest, lengthText(highest))] : []),
      ...dividers,
      rule(0, { class: "divider" }),
      ...lines,
      ...limits,
      label(0, "0"),
      label(zeta, `${isShared ? "ζ " : ""}${lengthText(zeta)}`),
    );
  }
}
