// Gives every symbol in a text its plain-words hint, and lists them all.
import { html } from "../kit/dom.js";
import { popoverOf } from "../kit/menu.js";

export class Hints {
  constructor() {
    this.list = html("dl");
    const card = popoverOf({ class: "symbols", "aria-label": "Symbols" }, this.list);
    const button = html("button", { class: "symbols-link" }, "What the symbols mean");
    button.popoverTargetElement = card;
    this.el = html("div", {}, button, card);
  }

  // Each term is [symbol, pattern, hint].
  setTerms(terms) {
    this.terms = terms;
    this.finder = new RegExp(terms.map(([, pattern]) => `(${pattern})`).join("|"), "g");
    this.list.replaceChildren(...terms.flatMap(([symbol, , hint]) => [html("dt", {}, symbol), html("dd", {}, hint)]));
  }

  // The text, as nodes.
  explain(text) {
    const nodes = [];
    let done = 0;
    for (const found of text.matchAll(this.finder)) {
      const [, , title] = this.terms[found.slice(1).findIndex(Boolean)];
      nodes.push(text.slice(done, found.index), html("abbr", { title }, found[0]));
      done = found.index + found[0].length;
    }
    return [...nodes, text.slice(done)];
  }
}
