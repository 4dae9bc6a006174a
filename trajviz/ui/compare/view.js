// The "Compare" tab: a bar, a warning, the linked maps, and the chart and the table or the replay.
import { addressOf } from "../kit/address.js";
import { html, saveFile } from "../kit/dom.js";
import { MAP_AREA } from "../kit/gestures.js";
import { onAnswer, sendMessage } from "../kit/server.js";
import { CompareBar } from "./bar.js";
import { ErrorChart } from "./chart.js";
import { Detail } from "./detail.js";
import { LinkedMaps } from "./maps.js";
import { Replay } from "./replay.js";
import { ComparisonTable } from "./table.js";

const SETTLE_MS = 400; // Without a change, before the slow column is asked for.
const FADE_MS = 300; // Before what is out of date fades, so that a quick answer does not flicker.
const ALL_WITHIN = "Every point is within ζ of the output, and the whole output within ζ of the track.";
const CURES = { segment: "Measure to the segment", patches: "Limit patches to ζ" };
const MEASURING = "Measuring how far each point is from the output…";

export function render({ model, view }) {
  const ask = (request) => sendMessage(model, request);
  const notice = html("p", { class: "notice", role: "status" });
  const stage = html("div", { class: "stage", ...MAP_AREA }, model.get_child("maps"), notice);
  const address = addressOf(model.owns_page);
  const detail = new Detail(ask);
  let maps = null;
  const bar = new CompareBar(model, ask, () => maps.fit());
  const chart = new ErrorChart(model.looks, (spot) => maps.zoomTo(spot));
  const table = new ComparisonTable(model.looks, ask, address);
  const closeReplay = () => (bar.replay.focus(), ask({ choose: "replay", value: false }));
  const replay = new Replay(model.looks, address, (moment) => maps.draw(moment), closeReplay);

  const got = {}; // The newest message of each kind.
  const sentence = html("p");
  const action = (text, onclick) => html("button", { class: "button", onclick }, text);
  function zoomToWorst() {
    const { warning, each } = about("errors");
    const place = got.runs.each.findIndex(({ name }) => name === warning.name);
    const spot = warning.off ? each[place].furthest : chart.worstOf(warning.name);
    if (spot) maps.zoomTo({ zeta: got.runs.each[place].zeta, ...spot });
  }
  const cure = action(CURES.segment, () => ask({ cure: about("errors").warning.cure }));
  const zoom = action("Zoom to the worst", zoomToWorst);
  const warning = html("div", { class: "stray-warning", role: "status" }, sentence, zoom, cure);
  const problem = html("p", { class: "budget-problem", role: "alert" });
  const parts = [bar.el, problem, warning, stage, bar.legend, chart.el, table.el, replay.el];
  const el = html("div", { class: "tv-compare" }, parts);

  // What belongs with the runs on show. It came after them, or else with them.
  const about = (kind) => (got[kind]?.serial === got.runs.serial ? got[kind] : got.runs[kind]);
  // The maps, the track and its runs arrive one after the other, and are drawn once they agree.
  const agree = () => got.track && got.runs?.track === got.track.number && got.runs.layout === maps.layout;

  function show() {
    if (!agree()) return;
    const [{ track, runs }, errors] = [got, about("errors")];
    const each = runs.each.map((run, i) => ({ ...run, ...errors?.each[i] }));
    bar.show(track, runs, errors);
    [problem.textContent, problem.hidden] = [runs.problem, !runs.problem];
    sentence.textContent = errors ? (errors.warning?.text ?? ALL_WITHIN) : MEASURING;
    cure.textContent = CURES[errors?.warning?.cure] ?? CURES.segment;
    cure.hidden = errors?.warning?.cure === "";
    zoom.hidden = Boolean(errors?.warning) && !errors.warning.name;
    warning.classList.toggle("calm", !errors?.warning);
    warning.classList.toggle("measuring", !errors);
    el.classList.toggle("replaying", runs.choices.replay);
    detail.take(runs.serial, track, each, Boolean(errors), about("detail"));
    maps.show(track, each);
    if (runs.replay) {
      replay.show(track, runs);
    } else {
      replay.hide();
      maps.draw();
    }
    chart.show(track, each);
  }
  function showDetail() {
    if (!agree() || got.detail.serial !== got.runs.serial) return;
    detail.receive(got.detail);
    maps.viewport.apply();
  }
  // Whatever is not for the newest request is marked as such.
  let fading = null;
  function showProgress() {
    const { serial, text, failed } = model.pending;
    const hasMaps = Boolean(agree()) && got.runs.serial >= serial;
    const hasFigures = hasMaps && got.table?.serial >= serial && got.table.stage !== "counted";
    notice.textContent = hasMaps && !failed ? "" : text;
    el.classList.toggle("blank", !got.runs);
    el.classList.toggle("failed", Boolean(failed));
    if (hasMaps) fading = (clearTimeout(fading), el.classList.remove("waiting"), null);
    else fading ??= setTimeout(() => el.classList.add("waiting"), FADE_MS);
    stage.ariaBusy = !hasMaps;
    table.table.ariaBusy = !hasFigures || got.table.stage !== "complete";
    el.dataset.maps = hasMaps ? got.runs.zeta : "";
    el.dataset.figures = hasFigures ? got.runs.zeta : "";
  }
  function placeMaps() {
    const former = maps;
    former?.retire();
    maps = new LinkedMaps(model.maps.children, stage, model.looks, detail, address, former);
    maps.onInput = (input) => bar.showDrawn(input);
    maps.arrange();
    maps.showTiles(model.tiles);
    show();
    showProgress();
  }
  let settling = null;
  function showTable() {
    const { serial, stage } = got.table;
    table.show(got.table);
    clearTimeout(settling);
    if (stage === "measured") settling = setTimeout(() => ask({ complete: serial }), SETTLE_MS);
  }
  const shows = { track: show, runs: show, errors: show, detail: showDetail, table: showTable };
  const read = (kind) => (got[kind] = model[kind] ? JSON.parse(model[kind]) : null);
  for (const [kind, act] of Object.entries(shows)) {
    read(kind);
    model.on(kind, () => (read(kind), act(), showProgress()));
  }
  model.maps.properties.children.change.connect(placeMaps);
  model.on("pending", showProgress);
  model.on("tiles", () => maps.showTiles(model.tiles));
  onAnswer(model, ({ file, content }) => saveFile(file, content), () => (show(), showProgress()));
  address.onForget("compare_view", () => maps.fit());
  placeMaps();
  if (got.table) showTable();
  ask({ connected: true });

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
  model.on("remove", () => (sizes.disconnect(), clearTimeout(settling), detail.rest(), replay.hide()));
  return el;
}
