// Makes Bokeh's tile layer ask only for the tiles in view, as OpenStreetMap's policy demands.
// This rests on private parts of BokehJS. Hence the cap on its version, and tests/ui/kit/test_tiles.py.
import { html } from "./dom.js";

const NOTE_MS = 15_000;
const NOTE_STYLE =
  "position:absolute;right:6px;bottom:24px;z-index:9;padding:3px 8px;border:1px solid #8888;border-radius:5px;" +
  "background:#fff;color:#222;font:var(--small,13px) sans-serif;pointer-events:none";

// Once a page, whichever map it happens on.
function sayFailed(view) {
  if (document.documentElement.dataset.tilesFailed || !view.model.visible) return;
  document.documentElement.dataset.tilesFailed = true;
  const note = html("div", { class: "tv-no-tiles", role: "status" }, "The street map could not be loaded.");
  note.style.cssText = NOTE_STYLE;
  view.plot_view.shadow_el.append(note);
  setTimeout(() => note.remove(), NOTE_MS);
}

export function tameTiles(plot) {
  const layer = plot.renderers.find(({ name }) => name === "tiles");
  const [view, source] = [layer.default_view.prototype, layer.tile_source];
  const plain = Object.getPrototypeOf(source);
  // With no border of tiles, and none before the map has a view. Past the deepest, those are stretched.
  source.get_tiles_by_extent = (box, level) => (`${box}` === "0,0,1,1" ? [] : plain.get_tiles_by_extent.call(source, box, level, 0));
  source.get_level_by_extent = (...given) => Math.min(plain.get_level_by_extent.apply(source, given), source.max_zoom);
  if (view.isTame) return;

  const create = view._create_tile;
  function followRanges() {
    this.extent = this.get_extent();
  }
  Object.assign(view, {
    isTame: true,
    // The page counts as loading until its tiles have come, which hidden or blocked ones never do.
    has_finished: () => true,
    _prefetch_tiles() {},
    // The viewport alone moves the ranges. The first two are Bokeh 3.9's, and the others 3.10's.
    _map_data() {},
    _enforce_aspect_ratio() {},
    _init_map: followRanges,
    _enforce_extent: followRanges,
    _needs_load: (tile) => !tile, // One that has failed is not asked for again.
    _create_tile(x, y, z, ...rest) {
      const { tile_source: own } = this.model;
      const key = own.tile_xyz_to_key(x, y, z);
      const find = () => (this._get_tile ? this._get_tile(key) : own.tiles.get(key));
      if (find()) return;
      create.call(this, x, y, z, ...rest);
      const tile = find();
      const finish = () => tile.loaded || sayFailed(this);
      Object.defineProperty(tile, "finished", { get: () => true, set: finish });
    },
  });
}
