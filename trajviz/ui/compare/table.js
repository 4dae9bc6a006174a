// One row an algorithm, or one column where the page is narrow. ui/compare/table.py words it.
import { html } from "../kit/dom.js";
import { lookKey } from "./keys.js";

const USUAL_NOTE = "Point at a heading to see what it means.";
const NARROW = 740; // Pixels.

export class ComparisonTable {
  constructor(looks, ask) {
    Object.assign(this, { looks, ask, isNarrow: false });
    [this.head, this.body] = [html("thead"), html("tbody")];
    this.note = html("p", { class: "hint note" }, USUAL_NOTE);
    this.table = html("table", { "aria-label": "Comparison" }, this.head, this.body);
    this.scroller = html("div", { class: "scroller" }, this.table);
    this.el = html("div", { class: "figures" }, this.scroller, this.note);
  }

  fitWidth(width) {
    if (width === this.width) return;
    const wasNarrow = this.isNarrow;
    [this.width, this.isNarrow] = [width, width < NARROW];
    this.table.classList.remove("tight");
    if (this.figures && wasNarrow !== this.isNarrow) this.show(this.figures);
    else this.tighten();
  }

  // How wide the table is depends on the reader's fonts, so it is measured. It then stays tight
  // until the width or the columns change, so that it keeps still while a slider is dragged.
  tighten() {
    if (this.scroller.scrollWidth > this.scroller.clientWidth) this.table.classList.add("tight");
  }

  heading(text, hint, options) {
    const [tell, stop] = [hint, USUAL_NOTE].map((note) => () => (this.note.textContent = note));
    const listeners = { onpointerenter: tell, onfocus: tell, onpointerleave: stop, onblur: stop };
    return html("th", { tabindex: 0, title: hint, ...options, ...listeners }, text);
  }

  name({ name }, scope) {
    return html("th", { scope }, lookKey(this.looks[name]), this.looks[name].label);
  }

  cell({ text, over, adopt }, { key }) {
    const label = adopt && `Use ${this.looks[adopt].label}'s ζ for all`;
    const options = { class: "adopt", title: label, "aria-label": label, onclick: () => this.ask({ adopt }) };
    const button = adopt && html("button", options, "Use");
    return html("td", { class: over && "over", "data-column": key }, text, button);
  }

  show(figures) {
    this.figures = figures;
    this.table.classList.toggle("turned", this.isNarrow);
    if (this.isNarrow) this.showTurned(figures);
    else this.showWide(figures);
    this.tighten();
  }

  showWide({ headings, rows }) {
    const columns = headings.map(({ key }) => key).join();
    if (columns !== this.columns) {
      this.head.replaceChildren(...this.headRows(headings));
      this.table.classList.remove("tight");
    }
    this.columns = columns;
    const lines = rows.map((row) => {
      const problem = row.problem && html("td", { class: "problem", colspan: headings.length }, row.problem);
      const cells = problem || row.cells.map((cell, i) => this.cell(cell, headings[i]));
      return html("tr", {}, this.name(row, "row"), cells);
    });
    this.body.replaceChildren(...lines);
  }

  headRows(headings) {
    const upper = [html("th", { scope: "col", rowspan: 2 }, "Algorithm")];
    const lower = [];
    headings.forEach(({ title, hint, group }, i) => {
      (group ? lower : upper).push(this.heading(title, hint, { scope: "col", rowspan: group ? 1 : 2 }));
      if (group && group === headings[i - 1]?.group) upper.at(-1).colSpan += 1;
      else if (group) upper.push(html("th", { scope: "colgroup", class: "group" }, html("span", {}, group)));
    });
    return [html("tr", {}, upper), html("tr", {}, lower)];
  }

  showTurned({ headings, rows }) {
    this.columns = null;
    this.head.replaceChildren(html("tr", {}, html("td"), rows.map((row) => this.name(row, "col"))));
    const lines = headings.map((heading, i) => {
      const { title, hint, group } = heading;
      const cells = rows.map(({ problem, cells }) => {
        if (!problem) return this.cell(cells[i], heading);
        return i === 0 && html("td", { class: "problem", rowspan: headings.length }, problem);
      });
      return html("tr", {}, this.heading(group ? `${group}: ${title}` : title, hint, { scope: "row" }), cells);
    });
    this.body.replaceChildren(...lines);
  }
}
