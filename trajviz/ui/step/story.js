// The words beside the map: the sentence, the checks and the pseudocode.
import { html } from "../kit/dom.js";
import { Hints } from "./hints.js";

const OUTCOMES = { pass: "✓ ", fail: "✗ ", "": "" };

export class Story {
  constructor(quiz) {
    this.hints = new Hints();
    this.heading = html("h2");
    this.sentence = html("p", { class: "tv-narration", "aria-live": "polite", "aria-atomic": "true" });
    this.checks = html("tbody");
    this.code = html("ol", { class: "code", "aria-label": "Pseudocode" });
    this.summary = html("p", { class: "summary" });
    const table = html("table", { class: "checks", "aria-label": "Checks" }, this.checks);
    const telling = html("div", { class: "telling" }, this.heading, this.sentence, table, quiz);
    const key = html("p", { class: "code-key" }, html("span", { class: "taken" }, "taken"), html("span", { class: "only" }, "only tested"));
    const reference = html("div", { class: "reference" }, html("div", {}, this.code, html("div", { class: "under" }, key, this.hints.el)), this.summary);
    this.el = html("div", { class: "story", tabindex: 0, role: "group", "aria-label": "Explanation" }, telling, reference);
  }

  setRun({ code, summary, terms }) {
    this.hints.setTerms(terms);
    const line = ([key, depth, text]) => html("li", { "data-key": key, style: `--depth: ${depth}` }, this.hints.explain(text));
    this.code.replaceChildren(...code.map(line));
    this.summary.textContent = summary;
  }

  update({ verdict, title, sentence, checks, lines, tested }) {
    this.heading.textContent = title;
    this.heading.className = `is-${verdict}`;
    this.el.classList.toggle("asking", verdict === "question");
    // A number and its unit stay on one line.
    const words = sentence.split(/(\d[\d,.]* k?m\b)/);
    this.sentence.replaceChildren(...words.flatMap((text, i) => (i % 2 ? html("b", {}, text) : this.hints.explain(text))));
    const row = ([question, working, answer, outcome]) =>
      html(
        "tr",
        { class: outcome },
        html("th", { scope: "row" }, this.hints.explain(question)),
        html("td", {}, working),
        html("td", {}, OUTCOMES[outcome] + answer),
      );
    this.checks.replaceChildren(...checks.map(row));
    for (const line of this.code.children) {
      const { key } = line.dataset;
      line.className = lines.includes(key) ? "lit" : tested.includes(key) ? "tested" : "";
      line.ariaDescription = { lit: "taken", tested: "tested, but not taken" }[line.className] ?? null;
    }
  }
}
