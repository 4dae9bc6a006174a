// The strip chart: each step's distance against its limit, with breaks and patches marked.
import { html, svg } from "../kit/dom.js";

const [STRIP_TOP, STRIP_FLOOR] = [15, 56];
const SIGNS = { break: "✕", split: "✕", stay: "✕", failure: "✕", patch: "◆", no_patch: "◇" };

export class Strip {
  constructor(onSeek) {
    this.title = html("span", { class: "label" });
    this.key = html("span", { class: "key" });
    this.bars = svg("g");
    this.veil = svg("rect", { class: "veil", width: "100%", height: "100%" });
    this.cursor = svg("rect", { class: "cursor", y: 0.5, height: STRIP_FLOOR + 1, rx: 2 });
    const onclick = (event) => {
      const { left, width } = this.chart.getBoundingClientRect();
      const slot = Math.floor(((event.clientX - left) / width) * this.slots);
      onSeek(this.frames[Math.min(Math.max(slot, 0), this.frames.length - 1)].step);
    };
    const about = { width: "100%", height: STRIP_FLOOR + 15, role: "img", "aria-label": "Strip chart", onclick };
    this.chart = svg("svg", about, this.bars, this.veil, this.cursor);
    this.el = html("div", { class: "strip" }, html("p", {}, this.title, this.key), this.chart);
  }

  // With `hidden`, the step's own bar is covered too.
  update(frameCache, step, hidden) {
    const frames = frameCache.pagesRound(step).flatMap((number) => frameCache.pages.get(number)?.frames ?? []);
    if (frames[0] !== this.frames?.[0] || frames.length !== this.frames.length) this.plot(frames, frameCache.run);
    const slot = step - frames[0].step;
    this.cursor.setAttribute("x", this.percent(slot));
    this.cursor.setAttribute("width", this.percent(1));
    this.veil.setAttribute("x", this.percent(hidden ? slot : slot + 1));
  }

  percent(slots) {
    return `${(100 * slots) / this.slots}%`;
  }

  plot(frames, { axis: [tallest, knee, hasLimit], gaugeTitle, jumps }) {
    [this.frames, this.slots] = [frames, Math.max(frames.length, 12)];
    const scaled = (value) => (knee ? Math.log1p(value / knee) : value);
    const level = (value) => STRIP_FLOOR - Math.min(scaled(value) / scaled(tallest), 1) * (STRIP_FLOOR - STRIP_TOP);
    const every = frames.length > 30 ? 10 : 1;
    const slots = frames.map(({ gauge, verdict, title, point }, i) => {
      const [x, middle, end] = [i, i + 0.5, i + 1].map((slot) => this.percent(slot));
      const parts = [svg("title", {}, title), svg("rect", { class: "slot", x, width: this.percent(1), height: "100%" })];
      if (gauge) {
        const [y, limit] = [Math.min(level(gauge[0]), STRIP_FLOOR - 1.5), level(gauge[1])];
        const bar = { x: this.percent(i + 0.2), width: this.percent(0.6), y, height: STRIP_FLOOR - y };
        parts.push(svg("rect", { class: "bar", ...bar }));
        if (hasLimit) parts.push(svg("line", { class: "limit", x1: x, x2: end, y1: limit, y2: limit }));
      }
      if (SIGNS[verdict]) parts.push(svg("text", { class: "sign", x: middle, y: 12 }, SIGNS[verdict]));
      if ((i + 8) % every === 0) parts.push(svg("text", { class: "tick", x: middle, y: STRIP_FLOOR + 13 }, `P${point}`));
      return svg("g", { class: `is-${verdict}` }, parts);
    });
    this.bars.replaceChildren(svg("line", { class: "floor", x2: "100%", y1: STRIP_FLOOR, y2: STRIP_FLOOR }), ...slots);
    this.title.textContent = gaugeTitle;
    const signs = jumps.flatMap((jump) => (jump === "patch" ? [[jump, jump], ["no_patch", "refused"]] : [[jump, jump]]));
    const entry = ([verdict, name]) => html("span", {}, html("b", { class: `is-${verdict}` }, SIGNS[verdict]), ` ${name}`);
    const limit = hasLimit ? [html("span", {}, html("b", {}, "—"), " limit")] : [];
    this.key.replaceChildren(...limit, ...signs.filter(([verdict]) => SIGNS[verdict]).map(entry));
  }
}
