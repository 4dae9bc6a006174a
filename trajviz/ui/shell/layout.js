// The page's frame: header, tabs, sidebar, and the notice of a problem.
import { addressOf } from "../kit/address.js";
import { html, saveFile } from "../kit/dom.js";
import { onAnswer, sendMessage } from "../kit/server.js";
import { Drawer } from "./drawer.js";
import { headerTools } from "./header_tools.js";
import { tabsOf } from "./tabs.js";

const WAITING = "Waiting for the server, which is busy with other large work…";

// Returns its element, and the sidebar's.
export function layOut(model) {
  const problem = html("span");
  const dismiss = html("button", { onclick: () => (model.problem = "") }, "Dismiss");
  const notice = html("div", { class: "tv-problem", role: "alert" }, problem, dismiss);
  function showProblem() {
    problem.textContent = model.problem;
    notice.hidden = !model.problem;
  }

  const activity = html("p", { class: "tv-activity", role: "status" });
  model.on(["activity", "waiting"], () => (activity.textContent = model.waiting > 0 ? WAITING : model.activity));

  const [address, asked] = [addressOf(true), new URLSearchParams(location.search)];
  function showAddress() {
    const isKept = (key) => key.startsWith("bokeh-") || model.browsers_keys.includes(key);
    const gone = [...address.keys.keys()].filter((key) => !isKept(key)).map((key) => [key, null]);
    address.set({ ...Object.fromEntries(gone), ...model.query, tab: model.tab });
  }
  // While the step view is on show, the address has only its step.
  let point = null;
  document.addEventListener("tv-step", ({ detail }) => (point = detail));
  function act(action, more) {
    const whole = (key) => (/^\d{1,9}$/.test(address.get(key)) ? Number(address.get(key)) : null);
    const place = { step: whole("step"), point: model.tab === "step" ? point : whole("point"), verdict: address.get("verdict") ?? "" };
    const view = { camera: address.get("camera") ?? "", hide: address.get("hide") ?? "", ...(model.tab === "learn" && { figure: address.shownFigure?.() }) };
    sendMessage(model, { do: action, ...place, asks: model.predict && !address.get("guess"), ...(more && { ...view, ...more }) });
  }

  const isPlain = ![...asked.keys()].some((key) => key in model.query || model.browsers_keys.includes(key));
  const [tabs, panes] = tabsOf(model, isPlain, address);
  const drawer = new Drawer(model.get_child("sidebar"));
  document.documentElement.lang ||= "en";
  // Panel's bare page has none, and a phone would lay it out 980 pixels wide.
  document.head.append(html("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }));

  model.on("query", showAddress);
  onAnswer(model, ({ file, content, forget }) => (file ? saveFile(file, content) : forget && address.forget(forget)), showProblem);
  showAddress();
  model.on("tab", () => drawer.open(false));
  // A notice must not lie behind the drawer.
  model.on("problem", () => (showProblem(), model.problem && drawer.open(false)));
  showProblem();
  const el = html(
    "div",
    { class: "page" },
    html("header", {}, html("div", { class: "name" }, drawer.button, html("h1", {}, "trajviz", html("small", {}, "fewer points, same track"))), tabs, headerTools(model, act, () => address.href)),
    drawer.el,
    drawer.shade,
    html("main", {}, notice, html("div", { class: "panes" }, panes), activity),
  );
  return [el, drawer.el];
}
