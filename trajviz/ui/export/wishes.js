// The boxes for what must survive. Beside each: why it cannot be had, or what is lost without it.
import { typingBox } from "../kit/box.js";
import { html, unbroken } from "../kit/dom.js";

const AMOUNTS = { tolerance: "Height tolerance in metres", interval: "Longest interval in seconds", length: "Longest segment in metres" };

export class WishList {
  constructor(ask) {
    this.rows = {};
    const row = (name, words, ...more) => {
      const box = html("input", { type: "checkbox", onchange: () => ask({ wish: name, value: box.checked }) });
      const note = html("p", { id: `note-${name}` });
      box.setAttribute("aria-describedby", note.id);
      this.rows[name] = { box, note };
      return html("div", { class: "wish", "data-wish": name }, html("div", {}, html("label", {}, box, words), ...more), note);
    };
    for (const [name, label] of Object.entries(AMOUNTS)) {
      const amount = () => (this[name].value === "" ? null : this[name].valueAsNumber);
      const onchange = () => this[name].reportValidity() && ask({ wish: name, value: amount() });
      // An empty tolerance follows ζ again.
      this[name] = typingBox({ type: "number", step: "any", min: 0.001, required: name !== "tolerance", "aria-label": label, onchange });
    }
    this.budget = typingBox({
      type: "text",
      maxlength: 24,
      "aria-label": "Most points",
      title: "A number such as 500, or a share such as 5%",
      onchange: () => ask({ wish: "budget", value: this.budget.value }),
    });
    const shape = row("shape", (this.shape = html("span", {}, "The shape")));
    Object.assign(this.rows.shape.box, { checked: true, disabled: true });
    this.el = html(
      "fieldset",
      {},
      html("legend", {}, "What must survive?"),
      shape,
      row("times", "Times: where I was at each moment"),
      row("heights", "Heights, within", this.tolerance, "m"),
      row("recorded", "Only recorded fixes, no made points"),
      row("often", "A point at least every", this.interval, "s"),
      row("near", "Points no further apart than", this.length, "m"),
      row("limited", "At most", this.budget, "points"),
    );
  }

  show(wishes, answer) {
    const { lacking = {}, result } = answer ?? {};
    this.shape.textContent = result ? `The shape, within ${result.zeta}` : "The shape";
    Object.assign(this.rows.shape.note, {
      className: "hint",
      textContent: wishes.limited ? "As near as the budget allows." : "Always. Set it with ζ, in the sidebar.",
    });
    for (const name of ["times", "heights", "recorded", "often", "near", "limited"]) {
      const [{ box, note }, lost] = [this.rows[name], !wishes[name] && result?.unprotected[name]];
      [box.checked, box.disabled] = [wishes[name] && !lacking[name], Boolean(lacking[name])];
      note.textContent = (name === "often" && lacking.often && lacking.often === lacking.times ? "" : lacking[name]) ?? (lost ? unbroken(`Not protected. ${lost}`) : "");
      note.className = lacking[name] ? "hint" : "lost";
    }
    if (wishes.heights && !lacking.heights) {
      const words = wishes.tolerance === null ? "A fifth of ζ, unless you type another." : "Clear the number for a fifth of ζ.";
      Object.assign(this.rows.heights.note, { className: "hint", textContent: words });
    }
    [this.tolerance.disabled, this.interval.disabled] = [Boolean(lacking.heights), Boolean(lacking.often)];
    for (const name of ["interval", "length", "budget"]) if (!this[name].matches(":focus")) this[name].show(wishes[name]);
    this.tolerance.show(wishes.tolerance ?? answer?.tolerance ?? "");
  }
}
