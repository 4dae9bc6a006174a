// One row an algorithm. ui/compare_table.py decides the columns.
import { html } from "./dom.js";
import { lookKey } from "./compare_keys.js";

const USUAL_NOTE = "Point at a column's heading to see what it means.";
const OVER_NOTE =
  "▲ Over ζ: the track runs past the end of its segment, which measuring to the line allows. " +
  "Another segment may still pass close by.";

export class ComparisonTable {
  constructor(headings, algorithms) {
    this.algorithms = algorithms;
    this.body = html("tbody");
    this.note = html("p", { class: "hint note" });
    this.hint = null;
    const table = html("table", { "aria-label": "Comparison" }, this.head(headings), this.body);
    this.el = html("div", { class: "figures" }, html("div", { class: "scroller" }, table), this.note);
  }

  head(headings) {
    const upper = [html("th", { scope: "col", rowspan: 2 }, "Algorithm")];
    const lower = [];
    headings.forEach(({ title, hint, group }, i) => {
      const [tell, stop] = [() => this.explain(hint), () => this.explain(null)];
      const listeners = { onpointerenter: tell, onfocus: tell, onpointerleave: stop, onblur: stop };
      const options = { scope: "col", rowspan: group ? 1 : 2, tabindex: 0, title: hint, ...listeners };
      (group ? lower : upper).push(html("th", options, title));
      if (group && group === headings[i - 1]?.group) upper.at(-1).colSpan += 1;
      else if (group) upper.push(html("th", { scope: "colgroup", class: "group" }, html("span", {}, group)));
    });
    return html("thead", {}, html("tr", {}, upper), html("tr", {}, lower));
  }

  explain(hint) {
    this.hint = hint;
    this.note.textContent = hint ?? (this.isOver ? OVER_NOTE : USUAL_NOTE);
    this.note.classList.toggle("warning", !hint && this.isOver);
  }

  show(runs) {
    const longest = (column) => Math.max(...runs.map((run) => run.cells[column].bar));
    const rows = runs.map(({ cells }, i) => {
      const algorithm = this.algorithms[i];
      const figures = cells.map(({ text, bar, over }, column) => {
        const meter = bar > 0 && html("i", { class: "meter", style: `--share:${bar / longest(column)}` });
        return html("td", { class: over ? "over" : null }, meter ? [meter, html("span", {}, text)] : text);
      });
      const name = html("th", { scope: "row" }, lookKey(algorithm), algorithm.label);
      return html("tr", { style: `--colour:${algorithm.colour}` }, name, figures);
    });
    this.body.replaceChildren(...rows);
    this.isOver = runs.some((run) => run.cells.some((cell) => cell.over));
    this.explain(this.hint);
  }
}
