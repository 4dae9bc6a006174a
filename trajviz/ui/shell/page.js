// The page's frame: header, tabs, sidebar, and the notice of a problem.
import { Address, addressWith } from "../kit/address.js";
import { html, saveFile } from "../kit/dom.js";
import { tell } from "../kit/server.js";
import { headerTools } from "./header_tools.js";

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

  const activity = html("p", { class: "tv-activity", role: "status" });
  model.on("activity", () => (activity.textContent = model.activity));

  // The step view says where it is. While it is away, other data makes that out of date.
  const address = new Address();
  const asked = new URLSearchParams(location.search);
  let place = { step: /^\d+$/.test(asked.get("step")) && !asked.has("data") ? Number(asked.get("step")) : null };
  document.addEventListener("tv-step", ({ detail }) => (place = detail));
  let written = Object.fromEntries([...asked].filter(([key]) => key !== "step" && !key.startsWith("bokeh-")));
  const dataOf = ({ sample, track, points, data }) => `${[sample, track, points, data]}`;
  function showAddress({ isFirst = false } = {}) {
    const gone = Object.fromEntries(Object.keys(written).map((key) => [key, null]));
    if (!isFirst && model.tab !== "step" && dataOf(written) !== dataOf(model.query)) place = { step: (gone.step = null) };
    address.set({ ...gone, ...(written = model.query) });
  }
  const act = (action) => tell(model, { do: action, ...place });
  const link = () => addressWith({ ...address.pending, step: place.step });

  model.on("query", () => showAddress());
  model.on("msg:custom", ({ file, content }) => saveFile(file, content));
  showAddress({ isFirst: true });
  model.on("tab", showTab);
  model.on("problem", showProblem);
  showTab();
  showProblem();
  return html(
    "div",
    { class: "page" },
    html("h1", {}, "trajviz", html("small", {}, "fewer points, same track")),
    html("header", {}, html("nav", { role: "tablist" }, tabs), headerTools(model, act, link)),
    html("aside", { "aria-label": "Data and options" }, model.get_child("sidebar")),
    html("main", {}, notice, model.get_child("tour"), html("div", { class: "panes" }, panes), activity),
  );
}
