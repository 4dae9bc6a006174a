// One chapter: its text with live numbers, its controls, its task, and what the reader has changed.
import { html, unbroken } from "../kit/dom.js";

const TICKS = 100; // Of a logarithmic slider.

export class Chapter {
  // `about` comes from plots/sketch.py. `onChange` asks for a new figure.
  constructor(about, place, onChange, toFigure) {
    Object.assign(this, { about, place, values: { ...about.values }, moves: {}, feats: new Set(), followers: [] });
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
      html("div", { class: "task" }, task, controls, html("div", { class: "outcome" }, this.praise, this.enter, this.reset)),
    );
    this.take(about.figure);
  }

  // The points that were moved in the example on show.
  get moved() {
    const { examples, controls } = this.about;
    return (this.moves[examples.length > 1 ? examples[this.values[controls[0].name]] : 0] ??= {});
  }

  get isDone() {
    return this.about.goals.every((goal) => this.feats.has(goal));
  }

  move(point, place) {
    this.moved[point] = place;
    this.changed();
  }

  putBack() {
    for (const point of Object.keys(this.moved)) delete this.moved[point];
    this.changed();
  }

  take(figure) {
    if (!figure) return;
    this.figure = figure;
    for (const follow of this.followers) follow(figure);
    for (const feat of figure.feats) this.feats.add(feat);
    const { goals, praise } = this.about;
    const met = goals.filter((goal) => this.feats.has(goal)).length;
    const text = this.isDone ? `✓ Done. ${praise}` : met ? `${met} of ${goals.length} done.` : "";
    if (text !== this.praise.textContent) this.praise.textContent = text;
    this.praise.classList.toggle("done", this.isDone);
    this.reset.ariaDisabled = !Object.keys(this.moved).length;
    this.reset.hidden = !Object.keys(figure.points).length;
  }

  live(name) {
    const el = html("span", { class: "live", "data-number": name });
    this.followers.push(({ numbers }) => name in numbers && (el.textContent = unbroken(numbers[name])));
    return el;
  }

  prose(text) {
    return text.split(/(\*[^*]+\*|\{\w+\})/).map((part, i) => {
      if (i % 2 === 0) return unbroken(part);
      return part[0] === "{" ? this.live(part.slice(1, -1)) : html("b", {}, part.slice(1, -1));
    });
  }

  set(name, value) {
    this.values[name] = value;
    this.changed();
  }

  choice({ name, title, options }) {
    const option = (text, i) => {
      const about = { type: "radio", name: `${this.place}-${name}`, checked: i === this.values[name] };
      return html("label", {}, html("input", { ...about, onchange: () => this.set(name, i) }), text);
    };
    return html("div", { class: "choice", role: "radiogroup", "aria-label": title }, options.map(option));
  }

  // Where the figure says how far the slider goes, one left at the end stays at the end.
  slider({ name, title, low, high, start, logarithmic }) {
    const toValue = (tick) => Number((low * (high / low) ** (tick / TICKS)).toPrecision(2));
    const ticks = { min: 0, max: TICKS, value: Math.round((TICKS * Math.log(start / low)) / Math.log(high / low)) };
    const oninput = () => {
      const tick = range.valueAsNumber;
      this.set(name, logarithmic ? toValue(tick) : tick === Number(range.max) ? high : tick);
    };
    const range = html("input", { type: "range", "aria-label": title, ...(logarithmic ? ticks : { min: low, max: high, value: start }), oninput });
    this.followers.push(({ numbers, most }) => {
      if (name in most) Object.assign(range, { max: most[name], value: this.values[name] });
      range.ariaValueText = numbers[name];
    });
    return html("div", { class: "slider" }, html("b", {}, title), range, this.live(name));
  }
}
