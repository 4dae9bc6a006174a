// The "Compare" tab: a bar, a warning, the linked maps, and the chart and the table or the replay.
import { html, saveFile } from "./dom.js";
import { CompareBar } from "./compare_bar.js";
import { ErrorChart } from "./compare_chart.js";
import { LinkedMaps } from "./compare_maps.js";
import { Replay } from "./compare_replay.js";
import { ComparisonTable } from "./compare_table.js";

const SETTLE_MS = 400; // Without a change, before the slow column is asked for.
const ALL_WITHIN = "Every point is within ζ of the output.";

export function render({ model, view }) {
  const ask = (request) => model.send_msg(request);
  const stage = html("div", { class: "stage" }, model.get_child("maps"));
  let maps = null;
  const bar = new CompareBar(model.looks, ask, () => maps.fit());
  const chart = new ErrorChart(model.looks, (spot) => maps.zoomTo(spot));
  const table = new ComparisonTable(model.looks, ask);
  const closeReplay = () => (bar.replay.focus(), ask({ choose: "replay", value: false }));
  const replay = new Replay(model.looks, (moment) => maps.draw(moment), closeReplay);

  let [track, runs] = [JSON.parse(model.track), JSON.parse(model.runs)];
  const sentence = html("p");
  const action = (text, onclick) => html("button", { class: "button", onclick }, text);
  const warning = html(
    "div",
    { class: "stray-warning", role: "status" },
    sentence,
    action("Zoom to the worst", () => maps.zoomTo(chart.worstOf(runs.warning.name))),
    action("Measure to the segment", () => ask({ distance: "segment" })),
  );
  const problem = html("p", { class: "budget-problem", role: "alert" });
  const parts = [bar.el, problem, warning, stage, bar.legend, chart.el, table.el, replay.el];
  const el = html("div", { class: "tv-compare" }, parts);

  // The maps, the track and its runs arrive one after the other, and are drawn once they agree.
  function show() {
    if (runs.track !== track.number || runs.layout !== maps.layout) return;
    bar.show(track, runs);
    [problem.textContent, problem.hidden] = [runs.problem, !runs.problem];
    const hasOutput = runs.each.some((run) => !run.problem);
    sentence.textContent = runs.warning?.text ?? (hasOutput ? ALL_WITHIN : "Choose another algorithm.");
    warning.classList.toggle("calm", !runs.warning);
    el.classList.toggle("replaying", runs.choices.replay);
    maps.show(track, runs.each);
    if (runs.replay) {
      if (!replay.isOpen) maps.fit(); // The first point may be out of view.
      replay.show(track, runs);
    } else {
      replay.hide();
      maps.draw();
    }
    chart.show(track, runs.each);
  }
  function placeMaps() {
    const former = maps;
    former?.retire();
    maps = new LinkedMaps(model.maps.children, stage, model.looks, former);
    maps.arrange();
    maps.showTiles(model.tiles);
    show();
  }
  let settling = null;
  function showTable() {
    const figures = JSON.parse(model.table);
    table.show(figures);
    clearTimeout(settling);
    if (!figures.complete) settling = setTimeout(() => ask({ complete: figures.serial }), SETTLE_MS);
  }
  model.on("track", () => ((track = JSON.parse(model.track)), show()));
  model.on("runs", () => ((runs = JSON.parse(model.runs)), show()));
  model.maps.properties.children.change.connect(placeMaps);
  model.on("table", showTable);
  model.on("tiles", () => maps.showTiles(model.tiles));
  model.on("msg:custom", ({ file, content }) => saveFile(file, content));
  placeMaps();
  showTable();

  const sizes = new ResizeObserver(() =>
    requestAnimationFrame(() => {
      if (!stage.clientWidth) return;
      table.fitWidth(stage.clientWidth);
      maps.arrange();
      view.get_child_view(model.maps).compute_layout(); // Plots in a column do not watch their own size.
      chart.draw();
    }),
  );
  sizes.observe(stage);
  model.on("remove", () => (sizes.disconnect(), clearTimeout(settling), replay.hide()));
  return el;
}
