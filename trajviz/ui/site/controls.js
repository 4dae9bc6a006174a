// The site's sidebar. The app has Panel's widgets where this has plain lists and radio buttons.
import { html } from "../kit/dom.js";
import { render as limit } from "../controls/limit.js";
import { render as slider } from "../controls/slider.js";
import { render as switches } from "../controls/switches.js";
import { partOf } from "./models.js";

function following(model, el, follow) {
  model.on(["value", "options", "hint", "credit", "disabled"], follow);
  follow();
  return el;
}

function select({ model }) {
  const list = html("select", { id: "list", onchange: () => (model.value = model.options[list.selectedIndex][1]) });
  const hint = html("p", { class: "hint" });
  const el = html("div", {}, html("label", { class: "label", for: "list" }, model.title), list, hint);
  return following(model, el, () => {
    list.replaceChildren(...model.options.map(([label, value]) => html("option", { value, selected: value === model.value }, label)));
    [el.hidden, hint.textContent] = [model.options.length < 2, model.hint ?? ""];
  });
}

function radios({ model }) {
  const boxes = model.options.map(([value]) => html("input", { type: "radio", name: "choice", value, onchange: () => (model.value = value) }));
  const labels = boxes.map((box, i) => html("label", {}, box, model.options[i][1]));
  const el = html("div", { role: "radiogroup", "aria-label": model.title }, html("p", { class: "label" }, model.title), html("div", { class: "radios" }, labels));
  return following(model, el, () => boxes.forEach((box) => ([box.checked, box.disabled] = [box.value === model.value, model.disabled])));
}

function about({ model }) {
  const [hint, credit] = [html("p"), html("p", { class: "credit" })];
  const el = html("div", {}, hint, credit, html("p", { class: "hint upload" }, model.upload));
  return following(model, el, () => ([hint.textContent, credit.textContent] = [model.hint, model.credit]));
}

const KINDS = { slider, limit, switches, select, radios, about };

export const controlOf = (model, styles) => partOf(styles, "control-part", KINDS[model.kind]({ model }));
