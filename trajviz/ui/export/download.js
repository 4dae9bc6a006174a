// The formats with their sizes, the one button, and the two other ways to the same file.
import { html } from "../kit/dom.js";

export class Download {
  constructor(ask) {
    [this.formats, this.notes] = [[], {}];
    this.choices = html("div", { class: "formats", role: "radiogroup", "aria-label": "Format" });
    this.input = html("span", { class: "hint input" });
    this.button = html("button", { class: "button primary", disabled: true, onclick: () => ask({ download: this.chosen }) }, "Download");
    const recipe = (name) => {
      const box = html("textarea", { readonly: true, rows: 2, spellcheck: "false", "aria-label": name, onfocus: () => box.select() });
      return { box, el: html("label", { class: "recipe" }, html("span", { class: "hint" }, name), box) };
    };
    this.recipes = { command: recipe("Command"), python: recipe("Python") };
    this.layoutBox = html("input", { type: "checkbox", checked: true, onchange: () => ask({ wish: "layout", value: this.layoutBox.checked }) });
    this.layout = html("label", { class: "layout", hidden: true }, this.layoutBox, "Keep the table's own layout");
    this.note = html("p", { class: "note", role: "status" });
    const row = html("div", { class: "row" }, this.button, html("div", { class: "about" }, this.layout, this.note), this.input);
    this.el = html("div", { class: "download" }, this.choices, row, this.recipes.command.el, this.recipes.python.el);
  }

  show({ formats, input }) {
    const names = (list) => `${list.map(({ name }) => name)}`;
    if (names(formats) !== names(this.formats)) {
      this.chosen = formats[0].name;
      this.sizes = {};
      const choice = ({ name, label }) => {
        const onchange = () => ((this.chosen = name), this.showRecipes());
        const radio = html("input", { type: "radio", name: "format", checked: name === this.chosen, onchange });
        return html("label", {}, radio, html("b", {}, label), " ", (this.sizes[name] = html("span", { class: "size" })));
      };
      this.choices.replaceChildren(...formats.map(choice));
    }
    [this.formats, this.input.textContent] = [formats, input];
    this.showRecipes();
  }

  showRecipes() {
    const format = this.formats.find(({ name }) => name === this.chosen);
    for (const [kind, { box, el }] of Object.entries(this.recipes)) [box.value, el.hidden] = [format[kind], !format[kind]];
    this.layout.hidden = !format.hasLayout;
    this.showNote();
  }

  // What the chosen format cannot hold, or had to change.
  showNote() {
    const text = (this.notes[this.chosen] ?? []).join(" ");
    if (text !== this.note.textContent) this.note.textContent = text;
    this.note.hidden = !text;
  }

  ready(isReady, sizes) {
    this.button.disabled = !isReady;
    for (const { name } of this.formats) this.sizes[name].textContent = sizes[name] ?? "…";
    this.notes = sizes.notes ?? {};
    this.showNote();
  }
}
