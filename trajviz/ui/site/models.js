// Gives the app's scripts the models that Panel would, with a worker at the other end.
import { html } from "../kit/dom.js";

export class Model {
  // `post` sends to the worker.
  constructor(name, post, values = {}) {
    Object.defineProperty(this, "own", { value: { name, post, values: {}, listeners: [], children: {} } });
    this.take(values);
  }

  // Values from the worker, which do not go back to it.
  take(values) {
    const { name, post, values: held } = this.own;
    for (const key of Object.keys(values).filter((key) => !(key in this))) {
      const set = (value) => {
        if (JSON.stringify(value) === JSON.stringify(held[key])) return;
        post({ model: name, values: { [key]: value } });
        this.take({ [key]: value });
      };
      Object.defineProperty(this, key, { get: () => held[key], set });
    }
    const changed = Object.keys(values).filter((key) => held[key] !== values[key]);
    Object.assign(held, values);
    this.emit(changed);
  }

  emit(events, message) {
    for (const [wanted, listener] of this.own.listeners) if (wanted.some((event) => events.includes(event))) listener(message);
  }

  on(events, listener) {
    this.own.listeners.push([[events].flat(), listener]);
  }

  send_msg(message) {
    this.own.post({ model: this.own.name, message });
  }

  get_child(name) {
    return this.own.children[name];
  }
}

// A part of the page, whose style sheet is its own.
export function partOf(styles, className, ...content) {
  const el = html("div", { class: className });
  el.attachShadow({ mode: "open" }).append(html("style", {}, styles), ...content);
  return el;
}
