// One chapter: its text with live numbers, its controls, its task, and what the reader has changed.
import { html, unbroken } from "../kit/dom.js";
import { stored } from "../kit/storage.js";
import { itemsOf } from "./settings.js";

const TICKS = 100; // Of a logarithmic slider.

export class Chapter {
  // `about` comes from plots/sketch.py, and `own` from settings.js. `onChange` asks for a new figure.
  constructor(about, place, own, onChange, toFigure) {
    const ticks = stored("localStorage", `trajviz-learn-${place + 1}`);
    Object.assign(this, { about, place, ...own, ticks, feats: new Set(ticks.read()?.split(" ")), words: { ...about.words }, followers: [], views: 0 });
    this.changed = () => onChange(this);
    this.praise = html("p", { class: "praise", role: "status" });
    this.reset = html("button", { class: "button", onclick: () => this.putBack() }, "Put the points back");
    this.enter = html("button", { class: "button enter", onclick: toFigure }, "Go to the figure");
    const controls = about.controls.map((control) => (control.isChoice ? this.choice(control) : this.slider(control)));
    const task = html("p", {}, html("b", {}, "Try it. "), unbroken(about.task));
    this.el = html(
      "section",
      { class: "tv-chapter", "aria-labelledby": `chapter-${place}` },
      html("h2", { id: `chapter-${place}` }, html("span", {}, place + 1), " ", about.title),
      about.text.map((text) => html("p", {}, this.prose(text))),
      about.algebra ? html("details", {}, html("summary", {}, "The algebra"), html("p", {}, this.prose(about.algebra))) : null,
      html("div", { class: "task" }, task, controls, html("div", { class: "outcome" }, this.praise, this.enter, this.reset)),
    );
    this.show(about.figure);
    if (!this.isChanged) this.take(about.figure);
  }

  get isChanged() {
    return itemsOf(this).length > 0;
  }

  // The points that were moved in the example that some values choose.
  movedFor(values) {
    const { examples, controls } = this.about;
    return (this.moves[examples.length > 1 ? examples[values[controls[0].name]] : 0] ??= {});
  }

  get moved() {
    return this.movedFor(this.values);
  }

  // The values that choose each example that is not on show. The text speaks of those too.
  get otherValues() {
    const { examples, controls: [{ name } = {}] } = this.about;
    return examples.flatMap((_, i) => (examples.length > 1 && i !== this.values[name] ? [{ ...this.values, [name]: i }] : []));
  }

  get met() {
    return this.about.goals.filter((goal) => goal.split(" ").every((feat) => this.feats.has(feat))).length;
  }

  get isDone() {
    return this.met === this.about.goals.length;
  }

  move(point, place) {
    this.moved[point] = place.map((value) => +value.toFixed(2));
    this.changed();
  }

  putBack() {
    for (const point of Object.keys(this.moved)) delete this.moved[point];
    this.changed();
  }

  // A figure that the reader has seen, and so counts for the task.
  take(figure) {
    if (!figure) return;
    const before = this.feats.size;
    for (const feat of figure.feats) this.feats.add(feat);
    if (this.feats.size > before) this.ticks.keep([...this.feats].join(" "));
    this.show(figure);
  }

  takeWords({ numbers, claims }) {
    Object.assign(this.words, numbers, claims);
  }

  show(figure) {
    this.takeWords((this.figure = figure));
    for (const follow of this.followers) follow(figure);
    const { met, about: { goals, praise } } = this;
    const text = this.isDone ? `✓ Done. ${praise}` : met ? `${met} of ${goals.length} done.` : "";
    if (text !== this.praise.textContent) this.praise.textContent = text;
    this.praise.classList.toggle("done", this.isDone);
    this.reset.ariaDisabled = !Object.keys(this.moved).length;
    this.reset.hidden = !Object.keys(figure.points).length;
  }

  // Text with its blanks filled in. A claim has blanks of its own.
  filled(text) {
    return text.split(/(\*[^*]+\*|\{\w+\})/).flatMap((part, i) => {
      if (i % 2 === 0) return unbroken(part);
      const name = part.slice(1, -1);
      if (part[0] === "*") return html("b", {}, name);
      const words = this.words[name] ?? "";
      if (this.about.claims.includes(name)) return html("span", { "data-claim": name }, this.filled(words));
      return html("span", { class: "live", "data-number": name }, unbroken(words));
    });
  }

  prose(text) {
    const el = html("span", {}, this.filled(text));
    if (text.includes("{")) this.followers.push(() => el.replaceChildren(...this.filled(text)));
    return el;
  }

  set(name, value) {
    this.values[name] = value;
    this.changed();
  }

  choice({ name, title, options }) {
    const option = (text, i) => {
      const about = { type: "radio", name: `${this.place}-${name}`, checked: i === this.values[name] };
      // Also the option that is chosen already: it brings back a figure that was dragged away.
      const onclick = () => (this.views++, this.set(name, i));
      return html("label", {}, html("input", { ...about, onclick }), text);
    };
    return html("div", { class: "choice", role: "radiogroup", "aria-label": title }, options.map(option));
  }

  // Where the figure says how far the slider goes, one left at the end stays at the end.
  slider({ name, title, low, high, logarithmic }) {
    const start = this.values[name];
    const toValue = (tick) => Number((low * (high / low) ** (tick / TICKS)).toPrecision(2));
    const ticks = { min: 0, max: TICKS, value: Math.round((TICKS * Math.log(start / low)) / Math.log(high / low)) };
    const oninput = () => {
      const tick = range.valueAsNumber;
      this.set(name, logarithmic ? toValue(tick) : tick === Number(range.max) ? high : tick);
    };
    const range = html("input", { type: "range", "aria-label": title, ...(logarithmic ? ticks : { min: low, max: high, value: start }), oninput });
    const shown = html("span", { class: "live", "data-number": name });
    const el = html("div", { class: "slider" }, html("b", {}, title), range, shown);
    this.followers.push(({ most, idle }) => {
      if (name in most) Object.assign(range, { max: most[name], value: this.values[name] });
      range.disabled = idle.includes(name);
      range.ariaValueText = shown.textContent = unbroken(this.words[name]);
    });
    return el;
  }
}
