// A number box that may be left empty.
import { typingBox } from "../kit/box.js";
import { html } from "../kit/dom.js";
import { onAnswer, sendMessage } from "../kit/server.js";

export function render({ model }) {
  const box = typingBox({ type: "number", step: "any", min: 0, id: "box", placeholder: "any", title: model.hint });
  const note = html("p", { class: "hint wrong", hidden: true });
  function follow() {
    [box.disabled, note.hidden] = [model.disabled, true];
    box.show(model.value ?? "");
    box.removeAttribute("aria-invalid");
  }
  box.addEventListener("change", () => {
    note.hidden = box.validity.valid;
    box.toggleAttribute("aria-invalid", !note.hidden);
    note.textContent = `Type a length of 0 or more, or nothing. Still using ${model.value ?? "no limit"}.`;
    if (note.hidden) sendMessage(model, { limit: box.value === "" ? null : box.valueAsNumber });
  });
  model.on(["value", "disabled"], follow);
  onAnswer(model, follow, follow);
  follow();

  const title = html("label", { for: "box", class: "label", title: model.hint }, model.title);
  return html("div", { class: "control" }, html("div", {}, title, box, html("span", { class: "unit" }, "m")), note);
}
