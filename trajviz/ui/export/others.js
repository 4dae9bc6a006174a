// The other algorithms, which run only when asked, as a list to choose from.
import { html } from "../kit/dom.js";

export class OtherAlgorithms {
  constructor(ask) {
    this.ask = ask;
    this.box = html("input", { type: "checkbox", onchange: () => ask({ wish: "others", value: this.box.checked }) });
    this.list = html("div", { class: "others", role: "radiogroup", "aria-label": "Algorithms that were tried" });
    this.note = html("p", { class: "hint", role: "status" });
    this.el = html("div", { class: "trying" }, html("label", {}, this.box, "Try the other algorithms"), this.list, this.note);
  }

  // While they run, `news` says what is being done, and the list stays as it was.
  show(isWanted, news) {
    this.box.checked = isWanted;
    this.list.hidden = this.note.hidden = !isWanted;
    this.note.textContent = news?.doing ?? news?.note ?? "";
    if (!news?.rows) return;
    const hadFocus = this.list.matches(":focus-within");
    this.list.replaceChildren(...news.rows.map((row) => this.rowOf(row)));
    if (hadFocus) this.list.querySelector(":checked")?.focus();
  }

  rowOf({ name, label, figure, problem, isChosen, canBeChosen }) {
    const onchange = () => this.ask({ choose: name });
    const radio = html("input", { type: "radio", name: "algorithm", value: name, checked: isChosen, disabled: !canBeChosen, onchange });
    return html("label", {}, radio, html("b", {}, label), html("span", { class: problem ? "hint why" : "figure" }, problem || figure));
  }
}
