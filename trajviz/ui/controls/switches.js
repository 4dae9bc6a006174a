// A few check boxes, each with a label and a hint.
import { html } from "../kit/dom.js";

export function render({ model }) {
  const keys = model.options.map(([key]) => key);
  const onchange = () => (model.value = keys.filter((_, i) => boxes[i].checked));
  const boxes = keys.map(() => html("input", { type: "checkbox", onchange }));
  function follow() {
    boxes.forEach((box, i) => {
      box.checked = model.value.includes(keys[i]) && !model.disabled;
      box.disabled = model.disabled;
    });
  }
  model.on(["value", "disabled"], follow);
  follow();

  const rows = model.options.map(([, label, hint], i) =>
    html("div", { class: "row" }, html("label", {}, boxes[i], label), hint && html("p", { class: "hint" }, hint)),
  );
  return model.fold ? html("details", {}, html("summary", { class: "label" }, model.fold), rows) : html("div", {}, rows);
}
