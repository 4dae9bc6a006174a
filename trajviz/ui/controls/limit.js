// A number box that may be left empty, for the default, and a switch for no limit.
import { typingBox } from "../kit/box.js";
import { html } from "../kit/dom.js";
import { onAnswer, sendMessage } from "../kit/server.js";

const NO_LIMIT = "none";

export function render({ model }) {
  const box = typingBox({ type: "number", step: "any", min: 0, id: "box", title: model.hint });
  const lift = html("input", { type: "checkbox", onchange: () => sendMessage(model, { limit: lift.checked ? NO_LIMIT : null }) });
  const meaning = html("span", { class: "hint" });
  const lifting = html("label", { class: "hint lift" }, lift, "No limit");
  const note = html("p", { class: "hint wrong", hidden: true });

  function inForce() {
    if (typeof model.value === "number") return `${model.value} m`;
    return (model.value !== NO_LIMIT && model.usual) || "no limit";
  }
  function follow() {
    const isLifted = model.value === NO_LIMIT;
    box.disabled = lift.disabled = model.disabled;
    box.placeholder = (!isLifted && model.usual) || "any";
    box.show(isLifted ? "" : (model.value ?? ""));
    box.removeAttribute("aria-invalid");
    lift.checked = isLifted;
    lifting.hidden = !model.usual && !isLifted; // An empty box says as much.
    meaning.textContent = isLifted ? "" : `Empty means ${model.usual || "no limit"}.`;
    note.hidden = true;
  }
  box.addEventListener("change", () => {
    note.hidden = box.validity.valid;
    box.toggleAttribute("aria-invalid", !note.hidden);
    note.textContent = `Type a length of 0 or more, or nothing. Still using ${inForce()}.`;
    if (note.hidden) sendMessage(model, { limit: box.value === "" ? null : box.valueAsNumber });
  });
  model.on(["value", "usual", "disabled"], follow);
  onAnswer(model, follow, follow);
  follow();

  const title = html("label", { for: "box", class: "label", title: model.hint }, model.title);
  const amount = html("div", {}, title, box, html("span", { class: "unit" }, "m"));
  return html("div", { class: "control" }, amount, html("div", { class: "otherwise" }, meaning, lifting), note);
}
