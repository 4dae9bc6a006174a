// The replay's running counts: a row an algorithm, with bars on one scale a column.
import { html } from "../kit/dom.js";
import { lookKey } from "./keys.js";

const COUNTED = { segments: "Segments output", distances: "Distances computed" };

export class RunningCounts {
  constructor(looks) {
    this.looks = looks;
    const titles = ["Algorithm", ...Object.values(COUNTED), "When it outputs"];
    const head = html("tr", {}, titles.map((title) => html("th", { scope: "col" }, title)));
    this.body = html("tbody");
    this.el = html("table", { class: "counts", "aria-label": "Counts so far" }, html("thead", {}, head), this.body);
  }

  // Each run has a `problem`, or a `habit` and an array for each thing counted.
  show(runs) {
    this.meters = [];
    const counted = runs.filter((run) => !run.problem);
    const meter = (run, key) => {
      const most = Math.max(1, ...counted.map((other) => other[key].at(-1)));
      const [figure, bar] = [html("span"), html("i", { class: "inverts", style: `background:${this.looks[run.name].colour}` })];
      this.meters.push({ values: run[key], most, figure, bar });
      const width = `--digits:${most.toLocaleString("en").length}ch`;
      return html("td", { "data-count": key }, html("div", { style: width }, figure, html("div", {}, bar)));
    };
    const row = (run) => {
      const look = this.looks[run.name];
      const cells = run.problem
        ? [html("td", { class: "hint", colspan: 3 }, run.problem)]
        : [...Object.keys(COUNTED).map((key) => meter(run, key)), html("td", { class: "hint" }, run.habit)];
      return html("tr", {}, html("th", { scope: "row" }, lookKey(look), look.label), cells);
    };
    this.body.replaceChildren(...runs.map(row));
  }

  update(stop) {
    for (const { values, most, figure, bar } of this.meters) {
      figure.textContent = values[stop].toLocaleString("en");
      bar.style.width = `${(100 * values[stop]) / most}%`;
    }
  }
}
