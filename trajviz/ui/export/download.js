// The formats with their sizes, the one button, and the two other ways to the same file.
import { html } from "../kit/dom.js";

export class Download {
  constructor(ask) {
    Object.assign(this, { ask, formats: [], notes: {}, wanted: "" });
    this.choices = html("div", { class: "formats", role: "radiogroup", "aria-label": "Format" });
    this.input = html("span", { class: "hint input" });
    // Pressing it commits what was being typed. That must not disable it before the click.
    const onpointerdown = () => {
      this.isPressed = !this.button.disabled;
      const release = () => setTimeout(() => ((this.isPressed = false), (this.button.disabled = !this.isReady)));
      for (const end of ["pointerup", "pointercancel"]) addEventListener(end, release, { once: true });
    };
    this.button = html("button", { class: "button primary", disabled: true, onpointerdown, onclick: () => ask({ download: this.chosen }) }, "Download");
    const recipe = (name) => {
      const box = html("textarea", { readonly: true, rows: 2, spellcheck: "false", "aria-label": name, onfocus: () => box.select() });
      return { box, el: html("label", { class: "recipe" }, html("span", { class: "hint" }, name), box) };
    };
    this.recipes = { command: recipe("Command"), python: recipe("Python") };
    this.layoutBox = html("input", { type: "checkbox", onchange: () => ask({ wish: "layout", value: this.layoutBox.checked }) });
    this.layout = html("label", { class: "layout", hidden: true }, this.layoutBox, "Keep the table's own layout");
    this.note = html("p", { class: "note", role: "status", tabindex: 0 });
    const row = html("div", { class: "row" }, this.button, html("div", { class: "about" }, this.layout, this.note), this.input);
    this.el = html("div", { class: "download" }, this.choices, row, this.recipes.command.el, this.recipes.python.el);
  }

  show({ formats, input, skipped }) {
    const names = (list) => `${list.map(({ name }) => name)}`;
    if (names(formats) !== names(this.formats)) {
      this.sizes = {};
      const choice = ({ name, label }) => {
        const onchange = () => (this.want(name), this.ask({ format: name }));
        const radio = html("input", { type: "radio", name: "format", value: name, onchange });
        return html("label", {}, radio, html("b", {}, label), " ", (this.sizes[name] = html("span", { class: "size" })));
      };
      this.choices.replaceChildren(...formats.map(choice));
    }
    [this.formats, this.input.textContent, this.skipped] = [formats, input, skipped];
    this.want(this.wanted);
  }

  // A format that cannot hold these tracks gives way to the first, and a note says so.
  want(name) {
    this.wanted = name;
    if (!this.formats.length) return;
    this.chosen = (this.formats.find((format) => format.name === name) ?? this.formats[0]).name;
    for (const radio of this.choices.querySelectorAll("input")) radio.checked = radio.value === this.chosen;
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
    const replaced = this.wanted && this.chosen && this.wanted !== this.chosen && "The format that you chose is not on offer for these tracks.";
    const text = [replaced, this.skipped, ...(this.notes[this.chosen] ?? [])].filter(Boolean).join(" ");
    if (text !== this.note.textContent) this.note.textContent = text;
    this.note.hidden = !text;
  }

  ready(isReady, sizes) {
    [this.isReady, this.button.disabled] = [isReady, !isReady && !this.isPressed];
    for (const { name } of this.formats) this.sizes[name].textContent = sizes[name] ?? "…";
    this.notes = sizes.notes ?? {};
    this.showNote();
  }
}
