// The track before and after, on one map. plots/compare_map.py makes its layers.
import { viewIn, viewText } from "../kit/address.js";
import { html } from "../kit/dom.js";
import { MAP_AREA } from "../kit/gestures.js";
import { ScaleBar, Viewport } from "../kit/viewport.js";
import { Detail } from "../compare/detail.js";

const QUIET = { sync: false };
const KEY = "export_view";
const FIT_PADDING = 18;
const LEAST_ROOM = 6; // Pixels between vertices, below which their marks would bury the line.

export class ExportMap {
  constructor(plot, picture, ask, address) {
    this.address = address;
    address.onForget(KEY, () => this.fit());
    this.layers = Object.fromEntries(plot.renderers.map((renderer) => [renderer.name, renderer]));
    [this.detail, this.bar] = [new Detail(ask), new ScaleBar()];
    const key = (kind, words) => html("span", {}, html("i", { class: kind }), words);
    const fit = html("button", { class: "button fit", onclick: () => this.fit() }, "Zoom out");
    const area = html("div", { class: "picture inverts", ...MAP_AREA }, picture);
    this.el = html("div", { class: "map" }, area, this.bar.el, html("p", { class: "keys" }, key("before", "before"), key("after", "after")), fit);
    this.viewport = new Viewport(plot, area, { onChange: () => this.draw(), onUserMove: () => address.set({ [KEY]: viewText(this.viewport.view) }) });
  }

  show(serial, track, result) {
    const isNew = `${track.box}` !== `${this.track?.box}`;
    Object.assign(this, { serial, track, result });
    this.detail.take(serial, track, [result], true);
    const view = viewIn(this.address, KEY);
    if (isNew && view) this.viewport.show(view);
    else if (isNew) this.fit();
    else this.viewport.apply();
  }

  showDetail(detail) {
    if (detail.serial !== this.serial) return;
    this.detail.receive(detail);
    this.draw();
  }

  fit() {
    this.address.set({ [KEY]: null });
    if (this.track) this.viewport.fit(this.detail.box, FIT_PADDING);
  }

  draw() {
    const { view, box } = this.viewport;
    if (!view || !this.track) return;
    this.bar.update(view, this.track.mercator);
    const lines = this.detail.layersFor(box);
    const [{ input }, { line }] = [lines, lines.each[0]];
    if (lines !== this.drawn) {
      this.drawn = lines;
      const corners = (values) => values.filter((_, row) => line.kinds[row] > 0);
      const data = { track: input, output: line, vertices: { x: corners(line.x), y: corners(line.y) } };
      for (const [name, { x, y }] of Object.entries(data)) {
        this.layers[name].data_source.setv({ data: { x, y } }, { ...QUIET, check_eq: false });
      }
      // A hairline is drawn many times faster.
      const hairline = 1 / devicePixelRatio;
      this.layers.track.glyph.setv({ line_width: input.dense ? hairline : 4 }, QUIET);
      this.layers.output.glyph.setv({ line_width: line.dense ? hairline : 1.5 }, QUIET);
    }
    this.layers.vertices.setv({ visible: !line.dense && this.result.spacing / view.scale >= LEAST_ROOM }, QUIET);
  }
}
