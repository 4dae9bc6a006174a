// The "Export" tab: what must survive, what came of it, and the file.
import { addressOf } from "../kit/address.js";
import { html, saveFile, unbroken } from "../kit/dom.js";
import { onAnswer, sendMessage } from "../kit/server.js";
import { Download } from "./download.js";
import { ExportMap } from "./map.js";
import { profileOf } from "./profile.js";
import { WishList } from "./wishes.js";

const FADE_MS = 300; // Before what is out of date fades, so that a quick answer does not flicker.

export function render({ model }) {
  const ask = (request) => sendMessage(model, request);
  const wishes = new WishList(ask);
  const map = new ExportMap(model.map, model.get_child("map"), ask, addressOf(model.owns_page));
  const download = new Download(ask);
  const [headline, by] = [html("h2", { class: "headline" }), html("p", { class: "hint" })];
  const changes = html("ul", { class: "changes", "aria-label": "What changed" });
  const problem = html("p", { class: "problem", role: "alert", hidden: true });
  const others = html("div", { class: "others", role: "radiogroup", "aria-label": "Algorithms that were tried" });
  const tried = html("summary");
  const profiles = html("div", { class: "profiles" });
  const [doing, meter] = [html("span"), html("progress", { max: 1, "aria-label": "Progress of the export" })];
  const notice = html("div", { class: "notice", role: "status" }, doing, meter);
  const list = html("details", { hidden: true }, tried, others);
  const el = html(
    "div",
    { class: "tv-export" },
    html("div", { class: "asking" }, wishes.el, problem, html("div", { class: "outcome" }, headline, by, changes), list),
    html("div", { class: "showing" }, html("div", { class: "stage" }, map.el, notice), profiles, download.el),
  );

  const got = {}; // The newest message of each kind.
  function candidate({ name, label, figure, problem, isTried }) {
    const options = { type: "radio", name: "algorithm", value: name, disabled: Boolean(problem) && isTried };
    const radio = html("input", { ...options, checked: name === got.answer.result?.name, onchange: () => ask({ choose: name }) });
    return html("label", {}, radio, html("b", {}, label), html("span", { class: problem ? "hint why" : "figure" }, problem || figure));
  }
  function show() {
    const { answer, track } = got;
    if (!answer || (answer.result && answer.track !== track?.number)) return;
    const { result } = answer;
    wishes.show(model.wishes, answer);
    [problem.textContent, problem.hidden] = [answer.problem ?? "", !answer.problem];
    const hadFocus = others.matches(":focus-within");
    others.replaceChildren(...answer.candidates.map(candidate));
    if (hadFocus) others.querySelector(":checked")?.focus();
    [tried.textContent, list.hidden] = [`Choose among the ${answer.candidates.filter(({ isTried }) => isTried).length} algorithms tried`, !answer.candidates.length];
    el.classList.toggle("refused", !result);
    if (!result) return;
    [headline.textContent, by.textContent] = [result.headline, result.by];
    changes.replaceChildren(...result.changes.map((sentence) => html("li", {}, unbroken(sentence))));
    profiles.replaceChildren(...result.profiles.map(profileOf));
    map.show(answer.serial, track, result);
    download.show(result);
  }
  // Nothing that is not for the newest request can be downloaded.
  let fading = null;
  function showProgress() {
    const { serial, share, text, failed } = model.pending;
    const isCurrent = got.answer?.serial >= serial;
    [doing.textContent, meter.value, meter.hidden] = [isCurrent && !failed ? "" : text, share ?? 0, Boolean(failed)];
    el.classList.toggle("failed", Boolean(failed));
    el.classList.toggle("blank", !got.track);
    if (isCurrent) fading = (clearTimeout(fading), el.classList.remove("waiting"), null);
    else fading ??= setTimeout(() => el.classList.add("waiting"), got.answer ? FADE_MS : 0);
    el.ariaBusy = !isCurrent && !failed;
    download.ready(isCurrent && Boolean(got.answer.result), model.sizes?.serial >= serial ? model.sizes : {});
  }
  const shows = { track: show, answer: show, detail: () => map.showDetail(got.detail) };
  const read = (kind) => (got[kind] = model[kind] ? JSON.parse(model[kind]) : null);
  for (const [kind, act] of Object.entries(shows)) {
    read(kind);
    model.on(kind, () => (read(kind), act(), showProgress()));
  }
  model.on(["pending", "sizes"], showProgress);
  function showWishes() {
    wishes.show(model.wishes, got.answer);
    download.layoutBox.checked = model.wishes.layout;
  }
  model.on("wishes", showWishes);
  model.on("format", () => download.want(model.format));
  onAnswer(model, ({ file, content }) => saveFile(file, content), () => (showWishes(), show(), showProgress()));
  model.on("remove", () => map.detail.rest());
  // A change is on its way to the server before `pending` says so.
  for (const part of [wishes.el, others, download.layout]) part.addEventListener("change", ({ target }) => target.validity.valid && download.ready(false, {}));
  showWishes();
  download.want(model.format);
  show();
  showProgress();
  ask({ connected: true });
  return el;
}
