// The site's page: the app's frame, Learn and the step view, and the worker that answers them.
import { html } from "../kit/dom.js";
import { render as renderLearn } from "../learn/view.js";
import { layOut } from "../shell/layout.js";
import { render as renderSteps } from "../step/view.js";
import { controlOf } from "./controls.js";
import { Model, partOf } from "./models.js";

const READY_MS = 3000;
const site = JSON.parse(document.getElementById("site").textContent);
const query = Object.fromEntries(new URLSearchParams(location.search));

// The tab and the chapter are needed before Python can read the address. With no key, it is Learn.
const chapter = /^\d+$/.test(query.chapter) && query.chapter >= 1 && query.chapter <= site.chapters ? Number(query.chapter) : null;
const asked = query.tab?.toLowerCase().replace(/ through$/, "");
const isPlain = !Object.keys(query).some((key) => site.keys.includes(key));
const tab = Object.hasOwn(site.shell.titles, asked) ? asked : chapter || isPlain ? "learn" : "step";
if (isPlain) query.tab = tab;

let worker = null;
const waiting = [];
const post = (sent) => (worker ? worker.postMessage(JSON.stringify(sent)) : waiting.push(sent));
const ownQuery = Object.fromEntries(Object.entries(query).filter(([key]) => !site.shell.browsers_keys.includes(key)));
const values = { shell: { tab, predict: false, problem: "" }, learn: { chapter: chapter ?? 1 }, ...site.controls };
const models = {
  shell: new Model("shell", post, { ...site.shell, ...values.shell, query: ownQuery }),
  learn: new Model("learn", post, { ...values.learn, book: site.book, active: tab === "learn" }),
  step: new Model("step", post, { active: tab === "step", owns_page: true, opening: "", tiles: false }),
};
const { shell, learn, step } = models;

const line = (words) => html("p", { class: "elsewhere" }, words);
const panes = Object.fromEntries(Object.entries(shell.titles).map(([key, title]) => [key, html("div", { class: "part" }, line(`${title} needs ${site.fullApp}`))]));
panes.step.replaceChildren(line("Loading Python, which runs the algorithms…"));
const controls = Object.entries(site.controls).map(([name, own]) => controlOf((models[name] = new Model(name, post, own)), site.styles[own.kind] ?? site.styles.controls));
const sidebar = html("div", { inert: true }, controls, html("p", { class: "hint licences" }, html("a", { href: "licences.txt" }, "Licences and credits")));
Object.assign(shell.own.children, { sidebar, panes: Object.values(panes) });
const [page] = layOut(shell);
const sign = html("p", { class: "tv-python", role: "status" });
page.append(sign);
document.getElementById("view").replaceWith(partOf(site.styles.shell, "site", page));

let hasLearn = false;
function showTab() {
  if (shell.tab === "learn" && !hasLearn) {
    hasLearn = true;
    panes.learn.replaceChildren(partOf(site.styles.learn, "part", renderLearn({ model: learn })));
  }
  learn.take({ active: shell.tab === "learn" });
  step.take({ active: shell.tab === "step" });
  if (shell.tab === "step") loadBokeh();
}
let bokeh = null;
function loadBokeh() {
  return (bokeh ??= new Promise((onload, onerror) => document.head.append(html("script", { src: site.bokeh, onload, onerror }))));
}
shell.on("tab", showTab);
showTab();

step.on("opening", async () => {
  const map = html("div", { class: "map" });
  const part = partOf(site.styles.step, "part", map);
  await loadBokeh().catch(() => fail("the script that draws maps could not be fetched"));
  panes.step.replaceChildren(part);
  const plot = (await Bokeh.embed.embed_item(site.map, map)).get_one_by_id(site.map.root_id).model;
  const showTiles = () => (plot.renderers[0].visible = site.hasTiles && step.tiles);
  Object.assign(step, { map: plot }).own.children.map = map;
  part.shadowRoot.append(renderSteps({ model: step }));
  step.on("tiles", showTiles);
  showTiles();
  for (const message of early.splice(0)) step.emit(["msg:custom"], message);
});
const early = []; // Messages for the step view, while its map is on the way.

function say(state, words) {
  [document.documentElement.dataset.python, sign.dataset.state, sign.textContent] = [state, state, words];
}

function fail(cause) {
  const words = `Python cannot run here: ${cause}. You can read Learn, but its figures will not follow a drag, and Step through will not work.`;
  say("failed", words);
  if (!step.map) panes.step.replaceChildren(line(words));
}

function hear({ data }) {
  const { model, values, message, ready, failed } = JSON.parse(data);
  if (failed !== undefined) fail(failed);
  else if (ready) {
    sidebar.inert = false;
    say("ready", "Ready to drag");
    setTimeout(() => say("ready", ""), READY_MS);
  } else if (values) models[model].take(values);
  else if (model === "step" && !step.map) early.push(message);
  else models[model].emit(["msg:custom"], message);
}

function startWorker() {
  if (location.protocol === "file:") return fail("the page was opened as a file, and needs a web server, such as “python -m http.server”");
  if (!globalThis.WebAssembly || !globalThis.Worker) return fail("this browser has no WebAssembly, or has it switched off");
  worker = new Worker(site.worker, { type: "module" });
  worker.onmessage = hear;
  worker.onerror = (event) => document.documentElement.dataset.python === "loading" && fail(event.message ?? "its files could not be fetched");
  worker.postMessage({ archives: site.archives, opening: { query, values } });
  waiting.splice(0).forEach(post);
}
say("loading", "Loading Python. Dragging will work in a moment.");
// The first figure is painted before megabytes are asked for.
if (document.hidden) startWorker();
else requestAnimationFrame(() => setTimeout(startWorker));
