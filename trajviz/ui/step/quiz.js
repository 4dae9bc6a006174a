// Predict: asks for a step's verdict before showing it, and keeps the score.
import { html, unbroken } from "../kit/dom.js";

export class Quiz {
  // `onAnswer` is called when the frame may be shown.
  constructor(onAnswer) {
    this.onAnswer = onAnswer;
    this.choices = html("div", { class: "choices", role: "group", "aria-label": "Your prediction" });
    this.outcome = html("p", { class: "outcome", role: "status" });
    this.score = html("p", { class: "score" });
    this.rule = html("tbody");
    const heading = html("tr", {}, html("th", { colspan: 2 }, "The first that applies"), html("th", {}, "Here"));
    this.table = html("table", { class: "rule", "aria-label": "The rule" }, html("thead", {}, heading), this.rule);
    this.el = html("div", { class: "quiz" }, this.table, this.choices, this.outcome, this.score);
    this.switchOn(false);
  }

  switchOn(on) {
    Object.assign(this, { on, question: null, right: 0, asked: 0 });
    this.el.hidden = !on;
    this.forget();
  }

  // After a change of run, the steps are other steps. The one on show needs no asking.
  forget(known) {
    this.guesses = new Map(known === undefined ? [] : [[known, null]]);
  }

  // The frame to draw: the step's own, or its question.
  pick(frame) {
    const guess = this.guesses.get(frame.step);
    this.question = this.on && guess === undefined ? frame.question : null;
    const hadFocus = this.choices.matches(":focus-within");
    const choice = (answer, i) =>
      html("button", { class: "button", "aria-keyshortcuts": i + 1, onclick: () => this.answer(answer) }, html("kbd", { "aria-hidden": "true" }, i + 1), answer);
    this.choices.replaceChildren(...(this.question?.answers.map(choice) ?? []));
    const clause = ([answer, condition, figure]) =>
      html("tr", {}, html("th", { scope: "row" }, answer), html("td", {}, condition ? `if ${unbroken(condition)}` : "otherwise"), html("td", {}, figure));
    this.rule.replaceChildren(...(this.question?.rule.map(clause) ?? []));
    this.table.hidden = !this.question;
    if (hadFocus) this.el.closest(".theatre").focus({ preventScroll: true });

    const right = frame.question?.right;
    const [tone, text] = this.question
      ? ["", ""]
      : !guess || !right
        ? ["", "Press Next (→) for a question."]
        : right.includes(guess)
          ? ["right", `✓ Right: ${right.join(", then ")}.`]
          : ["wrong", `✗ You said ${guess}. The answer is ${right.join(", then ")}.`];
    [this.outcome.className, this.outcome.textContent] = [`outcome ${tone}`, text];
    this.score.textContent = `Score: ${this.right} of ${this.asked}`;
    return this.question ?? frame;
  }

  // A guess of null passes, and is not scored.
  answer(guess) {
    const { step, right } = this.question;
    this.guesses.set(step, guess);
    this.asked += guess !== null;
    this.right += right.includes(guess);
    this.onAnswer();
  }

  hearKey({ key }) {
    const guess = this.question?.answers[Number(key) - 1];
    if (guess) this.answer(guess);
    return Boolean(guess);
  }
}
