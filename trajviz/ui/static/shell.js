// The page's frame: header, tabs, sidebar, and the notice of a problem.
import { html } from "./dom.js";

export function render({ model }) {
  const keys = Object.keys(model.titles);
  const panes = model.get_child("panes").map((child, i) =>
    html("section", { role: "tabpanel", "aria-labelledby": `tab-${keys[i]}` }, child),
  );
  const tabs = keys.map((key) =>
    html("button", { role: "tab", id: `tab-${key}`, onclick: () => (model.tab = key) }, model.titles[key]),
  );
  function showTab() {
    keys.forEach((key, i) => {
      tabs[i].setAttribute("aria-selected", key === model.tab);
      panes[i].classList.toggle("away", key !== model.tab);
    });
  }

  const problem = html("span");
  const dismiss = html("button", { onclick: () => (model.problem = "") }, "Dismiss");
  const notice = html("div", { class: "tv-problem", role: "alert" }, problem, dismiss);
  function showProblem() {
    problem.textContent = model.problem;
    notice.hidden = !model.problem;
  }

  model.on("tab", showTab);
  model.on("problem", showProblem);
  showTab();
  showProblem();
  return html(
    "div",
    { class: "page" },
    html("h1", {}, "trajviz", html("small", {}, "fewer points, same track")),
    html("header", {}, html("nav", { role: "tablist" }, tabs)),
    html("aside", { "aria-label": "Data and options" }, model.get_child("sidebar")),
    html("main", {}, notice, html("div", { class: "panes" }, panes)),
  );
}
