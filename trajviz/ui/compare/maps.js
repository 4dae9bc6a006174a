// A grid of maps that share one view. plots/compare_map.py makes their layers.
import { viewIn, viewText } from "../kit/address.js";
import { html } from "../kit/dom.js";
import { ScaleBar, Viewport, groundScale } from "../kit/viewport.js";
import { lookKey } from "./keys.js";
import { Trail } from "./trail.js";

const QUIET = { sync: false };
const KEY = "compare_view";
const FIT_PADDING = 14;
const HEADING_HEIGHT = 22;
const MOST_MARKS = 6000; // Of one layer at a time.
const MOST_MOVING_MARKS = 1500; // Of an output that is long enough to be cut down.
const [KEPT, PATCH] = [1, 2]; // Kinds of row in an output line, besides a bend.
const NO_POINTS = { x: [], y: [] };
const SOLID = [];

const layerOf = (plot, name) => plot.renderers.find((renderer) => renderer.name === name);
const fillLayer = (layer, data) => layer.data_source.setv({ data }, { ...QUIET, check_eq: false });

// Bokeh indexes even a hidden layer's points, so one that repeats another has them only when it shows.
function mirror(layer, model, visible) {
  const data = visible ? model.data_source.data : NO_POINTS;
  if (layer.data_source.data.x !== data.x) fillLayer(layer, { x: data.x, y: data.y });
  layer.setv({ visible }, QUIET);
}

function pointsWhere({ x, y }, test) {
  return { x: x.filter((_, i) => test(i)), y: y.filter((_, i) => test(i)) };
}

// The points in a box, thinned to one a cell of a grid if they are still too many.
function marksWithin(points, [left, bottom, right, top]) {
  const { x, y } = points;
  const isInside = (i) => x[i] >= left && x[i] <= right && y[i] >= bottom && y[i] <= top;
  const [rows, taken, cells] = [[], new Set(), Math.sqrt(MOST_MARKS)];
  for (let i = 0; i < x.length; i++) if (isInside(i)) rows.push(i);
  const cellOf = (i) =>
    Math.floor((cells * (x[i] - left)) / (right - left)) * MOST_MARKS +
    Math.floor((cells * (y[i] - bottom)) / (top - bottom));
  const shown = rows.length > MOST_MARKS ? rows.filter((i) => taken.size < taken.add(cellOf(i)).size) : rows;
  return { x: shown.map((i) => x[i]), y: shown.map((i) => y[i]) };
}

export class LinkedMaps {
  // `stage` holds the plots, and this lays frames over them. It takes over the view of the `former`.
  constructor(plots, stage, looks, detail, address, former) {
    Object.assign(this, { plots, stage, looks, detail, address, layout: plots[0].tags[0], number: former?.number });
    this.isOverlay = plots[0].name === "compare-overlay";
    this.dashes = [];
    this.headings = plots.map(() => html("h2"));
    this.problems = plots.map(() => html("p", { class: "map-problem", hidden: true }));
    this.captions = plots.map(() => html("p", { class: "caption" }));
    this.badges = plots.map(() => html("p", { class: "badge strays" }));
    this.bars = plots.map(() => new ScaleBar());
    const panels = plots.map((_, i) => {
      const map = html("div", { class: "map" }, this.bars[i].el, this.badges[i], this.captions[i], this.problems[i]);
      return html("figure", {}, this.headings[i], map);
    });
    this.el = html("div", { class: "maps" }, panels);
    stage.append(this.el);
    this.listening = new AbortController();
    const { signal } = this.listening;
    const addEventListener = (type, act, capture) => stage.addEventListener(type, act, { capture, signal });
    this.viewport = new Viewport(plots[0], { addEventListener }, { onChange: () => this.followView(), onUserMove: () => this.noteView() });
    if (former) Object.assign(this.viewport, { view: former.viewport.view, wish: former.viewport.wish });
    if (former?.focus) this.mark(former.focus);
  }

  retire() {
    this.el.remove();
    this.listening.abort();
  }

  // As many columns as make the maps' shorter side longest.
  arrange() {
    const { clientWidth: width, clientHeight: height } = this.stage;
    const rows = (across) => Math.ceil(this.plots.length / across);
    const side = (across) => Math.min(width / across, height / rows(across) - HEADING_HEIGHT);
    const across = this.plots.map((_, i) => i + 1).reduce((a, b) => (side(b) > side(a) ? b : a));
    this.stage.style.cssText = `--across:${across};--down:${rows(across)}`;
  }

  layer(i, name) {
    if (this.isOverlay) return layerOf(this.plots[0], `${name}-${this.runs[i].name}`);
    return layerOf(this.plots[i], name);
  }

  title({ name, heading, over, off, problem }) {
    const look = this.looks[name];
    const text = problem ? "not run" : heading;
    const counts = [over > 0 && `${over.toLocaleString("en")} over ζ`, off > 0 && `${off.toLocaleString("en")} off track`];
    if (over > 0 && !this.isOverlay) counts.pop(); // A heading has room for one. The map takes the other.
    const strays = (over > 0 || off > 0) && html("span", { class: "strays" }, counts.filter(Boolean).join(", "));
    const parts = [html("b", {}, look.label), " ", text, strays && html("span", { class: "comma" }, ", "), strays];
    return html("span", { title: problem ?? (strays && `${over} over ζ, and ${off} off the track`) }, lookKey(look), parts);
  }

  // Takes up new data, for `draw`.
  show(track, runs) {
    if (track !== this.track) {
      const startsLow = this.detail.whole.input.y[0] < (track.box[1] + track.box[3]) / 2;
      for (const caption of this.captions) caption.classList.toggle("above", startsLow);
    }
    Object.assign(this, { track, runs, moment: null, layers: null, isDrawn: false });
    if (track.number === this.number) return;
    this.number = track.number;
    const view = viewIn(this.address, KEY);
    if (view) this.viewport.show(view);
    else this.fit();
  }

  noteView() {
    if (this.viewport.view) this.address.set({ [KEY]: viewText(this.viewport.view) });
  }

  // Everything, or with a replay's `moment` what had arrived and been output by then.
  draw(moment) {
    if (!this.runs) return; // New maps, whose runs are on their way.
    if (moment) this.keepInView(moment);
    if (!moment !== !this.moment) this.layers = null;
    Object.assign(this, { moment, isDrawn: true });
    const titles = this.runs.map((run, i) => this.title(moment ? { ...run, ...moment.each[i], over: 0, off: 0 } : run));
    if (this.isOverlay) this.headings[0].replaceChildren(...titles);
    else {
      this.runs.forEach(({ problem, over, off }, i) => {
        this.badges[i].textContent = !moment && over > 0 && off > 0 ? `${off.toLocaleString("en")} off track` : "";
        this.headings[i].replaceChildren(titles[i]);
        this.captions[i].textContent = moment?.each[i].caption ?? "";
        Object.assign(this.problems[i], { textContent: problem ?? "", hidden: !problem });
      });
    }
    this.viewport.apply();
    if (!this.viewport.size) this.drawLayers(this.detail.whole);
  }

  // Fills only the layers that have changed.
  drawLayers(layers) {
    if (layers !== this.layers) {
      Object.assign(this, { layers, crowded: [], trail: new Trail(layers.input) });
      this.trails = layers.each.map(({ line }) => new Trail(line));
      this.onInput(layers.input);
      if (!this.moment) this.drawWhole();
    }
    if (this.moment) this.drawMoment();
  }

  // A dense line has no marks. They would bury it, and if it is thinned, be only some of them.
  drawWhole() {
    const { input, each } = this.layers;
    const fill = (layer, points) => {
      if (layer.data_source.data.x !== points.x) fillLayer(layer, { x: points.x, y: points.y });
    };
    fill(layerOf(this.plots[0], "track"), input);
    fill(layerOf(this.plots[0], "newest"), NO_POINTS);
    each.forEach(({ line, strays, far }, i) => {
      fill(this.layer(i, "output"), line);
      const ofKind = (kind) => (line.dense ? NO_POINTS : pointsWhere(line, (row) => line.kinds[row] === kind));
      for (const [name, points] of Object.entries({ vertices: ofKind(KEPT), patches: ofKind(PATCH), strays, far })) {
        if (points.x.length > MOST_MARKS) this.crowded.push([this.layer(i, name), points]);
        else fill(this.layer(i, name), points);
      }
    });
  }

  drawMoment() {
    const { moment, viewport, trail } = this;
    const arrived = trail.rows(trail.countBefore(moment.rows), viewport, [moment.x, moment.y]);
    if (arrived) {
      const line = trail.at(arrived); // The newest point may be one that was thinned out.
      fillLayer(layerOf(this.plots[0], "track"), { x: [...line.x, moment.x], y: [...line.y, moment.y] });
      fillLayer(layerOf(this.plots[0], "newest"), { x: [moment.x], y: [moment.y] });
    }
    this.trails.forEach((trail, i) => {
      const { kinds, dense } = trail.points;
      const count = trail.countBefore(moment.each[i].rows);
      const rows = trail.rows(count, viewport);
      if (!rows) return;
      const marked = dense || (rows.length < count && rows.length > MOST_MOVING_MARKS) ? [] : rows;
      const ofKind = (kind) => marked.filter((row) => kinds[row] === kind);
      const layers = { output: rows, vertices: ofKind(KEPT), patches: ofKind(PATCH), strays: [], far: [] };
      for (const [name, chosen] of Object.entries(layers)) fillLayer(this.layer(i, name), trail.at(chosen));
    });
  }

  // A view that has been zoomed in on the newest point goes with it. One elsewhere stays.
  keepInView(moment) {
    const { view, wish, byUser, box } = this.viewport;
    if (!view || wish || byUser || !this.moment) return;
    const isInView = ({ x, y }) => x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3];
    if (isInView(this.moment) && !isInView(moment)) (this.viewport.view = { ...view, x: moment.x, y: moment.y }), this.noteView();
  }

  fit() {
    this.mark(NO_POINTS);
    this.address.set({ [KEY]: null });
    if (this.detail.box) this.viewport.fit(this.detail.box, FIT_PADDING);
  }

  // Near enough to see ζ, and far enough to see the output that the point is `error` from.
  zoomTo({ x, y, error, zeta }) {
    if (Number.isNaN(x)) return; // Its track is not on this map.
    const reach = Math.max(8 * zeta, 1.3 * error) / groundScale(y, this.track.mercator);
    this.mark({ x: [x], y: [y] });
    this.viewport.fit([x - reach, y - reach, x + reach, y + reach], FIT_PADDING);
    this.noteView();
  }

  mark(focus) {
    this.focus = focus;
    fillLayer(layerOf(this.plots[0], "focus"), focus);
  }

  showTiles(visible) {
    for (const plot of this.plots) layerOf(plot, "tiles").setv({ visible }, QUIET);
  }

  followView() {
    const { view, box } = this.viewport;
    if (!view || !this.track) return;
    for (const bar of this.bars) bar.update(view, this.track.mercator);
    const layers = this.isDrawn ? this.detail.layersFor(box) : this.layers;
    if (!layers) return;
    this.style(layers, view); // First, as a new style makes Bokeh go through the points again.
    if (this.isDrawn) this.drawLayers(layers);
    for (const [layer, points] of this.crowded) fillLayer(layer, marksWithin(points, box));
    layers.each.forEach(({ line }, i) => mirror(this.layer(i, "underlay"), this.layer(i, "output"), !line.dense));
    const hasDots = !layers.input.thinned && this.track.spacing / view.scale >= 3;
    for (const plot of this.plots) mirror(layerOf(plot, "points"), layerOf(plot, "track"), hasDots);
  }

  // Marks shrink where they would crowd each other, by the same amount on every map.
  style({ input, each }, view) {
    const room = Math.max(...this.runs.map((run) => run.spacing ?? 0)) / view.scale;
    const size = Math.round(Math.min(Math.max(1.6 * Math.sqrt(room), 3), 8));
    const [width, hairline] = [size > 4 ? 2 : 1.5, 1 / devicePixelRatio];
    this.runs.forEach((run, i) => {
      const style = (name, options) => this.layer(i, name).glyph.setv(options, QUIET);
      const isSlim = ["diamond", "triangle"].includes(this.looks[run.name].marker);
      style("vertices", { size: { value: size * (isSlim ? 1.3 : 1) }, line_alpha: { value: +(size > 5) } });
      style("far", { size: { value: size * 1.7 + 3 }, line_width: { value: size > 5 ? 2 : 1 } });
      style("patches", { size: { value: size * 1.7 }, line_width: { value: size > 5 ? 1.8 : 1 } });
      // A hairline is drawn many times faster, and dashes would be lost in such a crowd.
      const { dense } = each[i].line;
      const dash = (this.dashes[i] ??= this.layer(i, "output").glyph.line_dash);
      style("output", { line_width: dense ? hairline : width, line_dash: dense ? SOLID : dash });
      style("underlay", { line_width: width });
    });
    for (const plot of this.plots) layerOf(plot, "track").glyph.setv({ line_width: input.dense ? hairline : 1.5 }, QUIET);
  }
}
