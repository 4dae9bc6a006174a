// The few measures that decide a choice, with a row an algorithm. All of them, or those on a narrow
// page, have a column an algorithm. ui/compare/table.py words it.
import { html } from "../kit/dom.js";
import { lookKey } from "./keys.js";

const USUAL_NOTE = "Point at a heading to see what it means.";
const NARROW = 740; // Pixels.

export class ComparisonTable {
  constructor(looks, ask, address) {
    Object.assign(this, { looks, ask, isNarrow: false, showsAll: false });
    [this.head, this.body] = [html("thead"), html("tbody")];
    this.note = html("p", { class: "hint note" }, USUAL_NOTE);
    this.table = html("table", { "aria-label": "Comparison" }, this.head, this.body);
    this.scroller = html("div", { class: "scroller" }, this.table);
    const more = html("button", { class: "more" });
    const unfold = (showsAll) => {
      more.ariaExpanded = this.showsAll = showsAll;
      more.textContent = showsAll ? "Fewer measures" : "All measures";
    };
    unfold(address.get("measures") === "all");
    more.addEventListener("click", () => {
      unfold(!this.showsAll);
      address.set({ measures: this.showsAll ? "all" : null });
      if (this.figures) this.show(this.figures);
      this.el.scrollIntoView({ block: "nearest" });
    });
    this.el = html("div", { class: "figures" }, this.scroller, html("div", { class: "foot" }, this.note, more));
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

  heading({ title, hint, group }, scope) {
    const [tell, stop] = [hint, USUAL_NOTE].map((note) => () => (this.note.textContent = note));
    const listeners = { onpointerenter: tell, onfocus: tell, onpointerleave: stop, onblur: stop };
    return html("th", { tabindex: 0, title: hint, scope, ...listeners }, group ? `${group}: ${title}` : title);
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
    const isTurned = this.isNarrow || this.showsAll;
    const shown = (list) => list.filter((_, i) => this.showsAll || figures.headings[i].isKey);
    const part = { headings: shown(figures.headings), rows: figures.rows.map((row) => ({ ...row, cells: shown(row.cells) })) };
    this.table.classList.toggle("turned", isTurned);
    if (isTurned) this.showTurned(part);
    else this.showWide(part);
    this.tighten();
  }

  showWide({ headings, rows }) {
    const columns = headings.map(({ key }) => key).join();
    if (columns !== this.columns) {
      const cells = headings.map((heading) => this.heading(heading, "col"));
      this.head.replaceChildren(html("tr", {}, html("th", { scope: "col" }, "Algorithm"), cells));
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

  showTurned({ headings, rows }) {
    this.columns = null;
    this.head.replaceChildren(html("tr", {}, html("td"), rows.map((row) => this.name(row, "col"))));
    const lines = headings.map((heading, i) => {
      const cells = rows.map(({ problem, cells }) => {
        if (!problem) return this.cell(cells[i], heading);
        return i === 0 && html("td", { class: "problem", rowspan: headings.length }, problem);
      });
      return html("tr", {}, this.heading(heading, "row"), cells);
    });
    this.body.replaceChildren(...lines);
  }
}
