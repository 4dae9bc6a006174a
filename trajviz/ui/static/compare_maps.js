// A grid of maps that share one view. plots/compare_map.py makes their layers.
import { html } from "./dom.js";
import { ScaleBar, Viewport } from "./viewport.js";
import { unpack } from "./wire.js";
import { lookKey } from "./compare_keys.js";

const QUIET = { sync: false };
const FIT_PADDING = 14;

const layerOf = (plot, name) => plot.renderers.find((renderer) => renderer.name === name);

function fillLayers(plot, layers) {
  for (const [name, { x, y }] of Object.entries(layers)) {
    const data = { x: unpack(x), y: unpack(y) };
    layerOf(plot, name).data_source.setv({ data }, { ...QUIET, check_eq: false });
  }
}

export class LinkedMaps {
  constructor(plots, views, algorithms) {
    this.plots = plots;
    this.counts = plots.map(() => html("span"));
    this.bars = plots.map(() => new ScaleBar());
    const panels = algorithms.map((algorithm, i) =>
      html(
        "figure",
        {},
        html("h2", {}, lookKey(algorithm), html("b", {}, algorithm.label), " ", this.counts[i]),
        html("div", { class: "map" }, views[i], this.bars[i].el),
      ),
    );
    const across = Math.ceil(Math.sqrt(plots.length));
    const grid = `--across:${across};--down:${Math.ceil(plots.length / across)}`;
    this.el = html("div", { class: "maps", style: grid }, panels);
    this.viewport = new Viewport(plots[0], this.el, { onChange: () => this.followScale() });
  }

  show(track, runs) {
    const before = this.track;
    Object.assign(this, { track, runs });
    if (track !== before) fillLayers(this.plots[0], track.layers);
    runs.forEach((run, i) => {
      fillLayers(this.plots[i], run.layers);
      this.counts[i].textContent = run.heading;
    });
    if (track.number !== before?.number) this.fit();
    else this.followScale();
  }

  // Patch points may lie outside the input's box.
  fit() {
    const boxes = [this.track, ...this.runs].map(({ box }) => box);
    const picks = [Math.min, Math.min, Math.max, Math.max];
    this.viewport.fit(picks.map((pick, side) => pick(...boxes.map((box) => box[side]))), FIT_PADDING);
  }

  showTiles(visible) {
    for (const plot of this.plots) layerOf(plot, "tiles").setv({ visible }, QUIET);
  }

  // Marks shrink where they would crowd each other, by the same amount on every map.
  followScale() {
    const { view } = this.viewport;
    if (!view || !this.track) return;
    for (const bar of this.bars) bar.update(view, this.track.mercator);
    const room = Math.max(...this.runs.map((run) => run.spacing)) / view.scale;
    const size = Math.round(Math.min(Math.max(1.6 * Math.sqrt(room), 3), 8));
    const width = size > 4 ? 2 : 1.5;
    for (const plot of this.plots) {
      const style = (name, options) => layerOf(plot, name).glyph.setv(options, QUIET);
      const isSlim = ["diamond", "triangle"].includes(layerOf(plot, "vertices").glyph.marker.value);
      style("vertices", { size: { value: size * (isSlim ? 1.3 : 1) }, line_alpha: { value: +(size > 5) } });
      style("patches", { size: { value: size * 1.7 }, line_width: { value: size > 5 ? 1.8 : 1 } });
      for (const name of ["output", "underlay"]) style(name, { line_width: width });
      layerOf(plot, "points").setv({ visible: this.track.spacing / view.scale >= 3 }, QUIET);
    }
  }
}
