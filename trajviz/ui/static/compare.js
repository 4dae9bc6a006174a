// The "Compare" tab: a bar, the linked maps and the table.
import { html } from "./dom.js";
import { LinkedMaps } from "./compare_maps.js";
import { ComparisonTable } from "./compare_table.js";
import { legendKey } from "./compare_keys.js";

export function render({ model }) {
  const maps = new LinkedMaps(model.maps, model.get_child("maps"), model.algorithms);
  const table = new ComparisonTable(model.headings, model.algorithms);
  const [name, about, thinned] = [html("b", { class: "track-name" }), html("span"), html("span")];

  // The track and its runs arrive one after the other, and are drawn once they agree.
  let track = JSON.parse(model.track);
  let runs = JSON.parse(model.runs);
  function show() {
    if (runs.track !== track.number) return;
    name.textContent = name.title = track.name;
    about.textContent = `${runs.size}, ${runs.bound}`;
    thinned.textContent = track.shown < track.points ? ` (${track.shown.toLocaleString("en")} drawn)` : "";
    maps.show(track, runs.each);
    table.show(runs.each);
  }
  model.on("track", () => ((track = JSON.parse(model.track)), show()));
  model.on("runs", () => ((runs = JSON.parse(model.runs)), show()));
  model.on("tiles", () => maps.showTiles(model.tiles));
  show();
  maps.showTiles(model.tiles);

  const legend = html(
    "div",
    { class: "legend" },
    html("span", {}, legendKey("input"), "input", thinned),
    html("span", {}, legendKey("output"), "kept point"),
    html("span", {}, legendKey("patch"), "patch point"),
  );
  const bar = html(
    "div",
    { class: "bar" },
    html("p", { class: "about" }, name, about),
    legend,
    html("span", { class: "hint" }, "Drag or scroll any map"),
    html("button", { class: "button", onclick: () => maps.fit() }, "Whole track"),
  );
  return html("div", { class: "tv-compare" }, bar, maps.el, table.el);
}
