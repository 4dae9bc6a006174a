// The page's frame: header, tabs, sidebar, and the notice of a problem.
import { Address, addressWith } from "../kit/address.js";
import { html, saveFile } from "../kit/dom.js";
import { tell } from "../kit/server.js";
import { Connection, keepUpload } from "./connection.js";
import { Drawer } from "./drawer.js";
import { headerTools } from "./header_tools.js";
import { tabsOf } from "./tabs.js";

const WAITING = "Waiting for the server, which is busy with other large work…";

export function render({ model }) {
  const problem = html("span");
  const dismiss = html("button", { onclick: () => (model.problem = "") }, "Dismiss");
  const notice = html("div", { class: "tv-problem", role: "alert" }, problem, dismiss);
  function showProblem() {
    problem.textContent = model.problem;
    notice.hidden = !model.problem;
  }

  const activity = html("p", { class: "tv-activity", role: "status" });
  model.on(["activity", "waiting"], () => (activity.textContent = model.waiting > 0 ? WAITING : model.activity));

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

  // Back changes the tab alone. The settings stay as they are, and so must the address's.
  function restoreAddress() {
    const older = [...new URLSearchParams(location.search).keys()].filter((key) => !key.startsWith("bokeh-"));
    address.set({ ...Object.fromEntries(older.map((key) => [key, null])), ...written, tab: model.tab, step: place.step });
  }
  const isPlain = ![...asked.keys()].some((key) => key === "step" || key in model.query);
  const [tabs, panes] = tabsOf(model, isPlain, restoreAddress);
  const drawer = new Drawer(model.get_child("sidebar"));
  document.documentElement.lang ||= "en";
  // Panel's bare page has none, and a phone would lay it out 980 pixels wide.
  document.head.append(html("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }));

  model.on("query", () => showAddress());
  model.on("msg:custom", ({ file, content }) => file && saveFile(file, content));
  showAddress({ isFirst: true });
  model.on("tab", () => drawer.open(false));
  model.on("problem", showProblem);
  showProblem();
  const connection = new Connection(model, (isOffline) => {
    el.classList.toggle("offline", isOffline);
    if (!isOffline) el.classList.remove("outdated");
  });
  // The step view stays true until a setting is changed.
  drawer.el.addEventListener("input", () => connection.state && el.classList.add("outdated"));
  keepUpload(model, asked);
  const el = html(
    "div",
    { class: "page" },
    html("header", {}, html("div", { class: "name" }, drawer.button, html("h1", {}, "trajviz", html("small", {}, "fewer points, same track"))), tabs, headerTools(model, act, link)),
    drawer.el,
    drawer.shade,
    html("main", {}, connection.el, notice, html("div", { class: "panes" }, panes), activity),
  );
  return el;
}
