// A range input and a number box for one value.
import { typingBox } from "../kit/box.js";
import { html } from "../kit/dom.js";
import { onAnswer, sendMessage } from "../kit/server.js";

const TICKS = 200;

export function render({ model }) {
  const range = html("input", { type: "range", "aria-label": model.title });
  const box = typingBox({ type: "number", step: "any", id: "box" });
  const note = html("p", { class: "hint" }, model.hint);

  const toValue = (tick) => {
    const [low, high] = model.span;
    return model.logarithmic ? Number((low * (high / low) ** (tick / TICKS)).toPrecision(2)) : tick;
  };
  const toTick = (value) => {
    const [low, high] = model.span;
    return model.logarithmic ? (TICKS * Math.log(value / low)) / Math.log(high / low) : value;
  };

  // One value is on its way at a time, and only the newest waits behind it.
  let busy = false;
  let waiting = null;
  function send(value) {
    if (busy) waiting = value;
    else {
      busy = true;
      sendMessage(model, value);
    }
  }
  function sendNext() {
    const next = waiting;
    [busy, waiting] = [false, null];
    if (next !== null) send(next);
  }
  onAnswer(model, sendNext, () => (sendNext(), follow()));

  function display(value) {
    if (toValue(range.valueAsNumber) !== value) range.value = toTick(value);
    range.setAttribute("aria-valuetext", `${value} ${model.unit}`);
    box.show(Number(value.toPrecision(6)));
    box.removeAttribute("aria-invalid");
    note.textContent = model.hint;
    note.classList.remove("wrong");
  }
  function follow() {
    [range.min, range.max] = model.logarithmic ? [0, TICKS] : model.span;
    range.disabled = box.disabled = model.disabled;
    if (!busy) display(model.value);
  }

  range.addEventListener("input", () => {
    const value = toValue(range.valueAsNumber);
    display(value);
    send(value);
  });
  box.addEventListener("change", () => {
    const value = box.valueAsNumber;
    const [low, high] = model.limits;
    if (value >= low && value <= high) {
      display(value);
      send(value);
    } else {
      const [least, most] = [low, high].map((end) => end.toLocaleString("en", { maximumSignificantDigits: 6 }));
      const allowed = model.logarithmic && !(value > 0) ? "a positive number" : `a number from ${least} to ${most}`;
      const typed = box.value === "" ? "That" : box.value;
      box.setAttribute("aria-invalid", "true");
      note.textContent = `${typed} will not do: type ${allowed}. Still using ${model.value}.`;
      note.classList.add("wrong");
    }
  });
  model.on(["value", "span", "disabled", "hint"], follow);
  follow();

  const title = html("label", { for: "box", class: "label" }, model.title);
  const unit = html("span", { class: "unit" }, model.unit);
  return html("div", { class: "control" }, html("div", {}, title, box, unit), range, note);
}
