// The tabs and their panes. Each change of tab is an entry in the browser's history.
import { html } from "../kit/dom.js";

const WELCOME = "Watch OPERB (One-Pass ERror Bounded; Lin et al., PVLDB 2017) shrink a GPS track, point by point. ";

function welcomeLine(model) {
  const learn = html("button", { class: "link", onclick: () => (model.tab = "learn") }, "New here? Learn why it works");
  const close = html("button", { class: "close", "aria-label": "Close the welcome", onclick: () => line.remove() }, "✕");
  const line = html("div", { class: "tv-welcome" }, html("p", {}, WELCOME, learn), close);
  model.on("tab", () => model.tab === "learn" && line.remove());
  return line;
}

// Back changes the tab alone. The settings stay as they are, and so do the address's.
export function tabsOf(model, welcomes, address) {
  const keys = Object.keys(model.titles);
  const panes = model.get_child("panes").map((child, i) => {
    const welcome = welcomes && keys[i] === "step" && welcomeLine(model);
    return html("section", { role: "tabpanel", class: keys[i], "aria-labelledby": `tab-${keys[i]}` }, welcome, html("div", { class: "pane" }, child));
  });
  const tabs = keys.map((key) => html("button", { role: "tab", id: `tab-${key}`, onclick: () => (model.tab = key) }, model.titles[key]));
  function show() {
    keys.forEach((key, i) => {
      tabs[i].setAttribute("aria-selected", key === model.tab);
      panes[i].classList.toggle("away", key !== model.tab);
    });
  }

  let recorded = model.tab;
  history.replaceState({ tab: recorded }, "");
  model.on("tab", () => {
    show();
    address.set({ tab: model.tab });
    if (model.tab !== recorded) history.pushState({ tab: (recorded = model.tab) }, "", address.href);
  });
  addEventListener("popstate", ({ state }) => {
    if (keys.includes(state?.tab)) model.tab = recorded = state.tab;
    address.set({ tab: model.tab });
  });
  show();
  return [html("nav", {}, html("div", { role: "tablist" }, tabs)), panes];
}
