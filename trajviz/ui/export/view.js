// The "Export" tab: what must survive, what came of it, and the file.
import { addressOf } from "../kit/address.js";
import { html, saveFile, unbroken } from "../kit/dom.js";
import { onAnswer, sendMessage } from "../kit/server.js";
import { Download } from "./download.js";
import { ExportMap } from "./map.js";
import { OtherAlgorithms } from "./others.js";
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
  const problem = html("div", { class: "problem", role: "alert", hidden: true });
  const others = new OtherAlgorithms(ask);
  const profiles = html("div", { class: "profiles" });
  const [doing, meter] = [html("span"), html("progress", { "aria-label": "Progress of the export" })];
  const notice = html("div", { class: "notice", role: "status" }, doing, meter);
  const el = html(
    "div",
    { class: "tv-export" },
    html("div", { class: "asking" }, wishes.el, problem, html("div", { class: "outcome" }, headline, by, changes), others.el),
    html("div", { class: "showing" }, html("div", { class: "stage" }, map.el, notice), profiles, download.el),
  );

  const got = {}; // The newest message of each kind.
  const wayOut = ({ label, message }, look) => html("button", { class: look, onclick: () => ask(message) }, label);
  const showOthers = () => others.show(model.wishes.others, got.others);
  function show() {
    const { answer, track } = got;
    if (!answer || (answer.result && answer.track !== track?.number)) return;
    const { result } = answer;
    wishes.show(model.wishes, answer);
    problem.hidden = !answer.problem;
    problem.replaceChildren(html("h2", {}, "There is no file yet"), html("p", {}, answer.problem ?? ""), ...answer.ways.map((way) => wayOut(way, "button")));
    el.classList.toggle("refused", !result);
    if (!result) return;
    headline.textContent = result.headline;
    by.replaceChildren(result.by, answer.ways.length ? ". " : "", ...answer.ways.map((way) => wayOut(way, "link")));
    changes.replaceChildren(...result.changes.map((sentence) => html("li", {}, unbroken(sentence))));
    profiles.replaceChildren(...result.profiles.map(profileOf));
    map.show(answer.serial, track, result);
    download.show(result);
  }
  // Nothing that is not for the newest request can be downloaded.
  let fading = null;
  function showProgress() {
    const { serial, text, failed } = model.pending;
    const isCurrent = got.answer?.serial >= serial;
    [doing.textContent, meter.hidden] = [isCurrent && !failed ? "" : text, Boolean(failed)];
    el.classList.toggle("failed", Boolean(failed));
    el.classList.toggle("blank", !got.track);
    if (isCurrent) fading = (clearTimeout(fading), el.classList.remove("waiting"), null);
    else fading ??= setTimeout(() => el.classList.add("waiting"), got.answer ? FADE_MS : 0);
    el.ariaBusy = !isCurrent && !failed;
    others.list.ariaBusy = model.wishes.others && !failed && !(got.others?.serial >= serial && !got.others.doing);
    download.ready(isCurrent && Boolean(got.answer.result), model.sizes?.serial >= serial ? model.sizes : {});
  }
  const shows = { track: show, answer: show, others: showOthers, detail: () => map.showDetail(got.detail) };
  const read = (kind) => (got[kind] = model[kind] ? JSON.parse(model[kind]) : null);
  for (const [kind, act] of Object.entries(shows)) {
    read(kind);
    model.on(kind, () => (read(kind), act(), showProgress()));
  }
  model.on(["pending", "sizes"], showProgress);
  function showWishes() {
    wishes.show(model.wishes, got.answer);
    download.layoutBox.checked = model.wishes.layout;
    showOthers();
  }
  model.on("wishes", showWishes);
  model.on("format", () => download.want(model.format));
  onAnswer(model, ({ file, content }) => saveFile(file, content), () => (showWishes(), show(), showProgress()));
  model.on("remove", () => map.detail.rest());
  // A change is on its way to the server before `pending` says so.
  for (const part of [wishes.el, others.el, download.layout]) part.addEventListener("change", ({ target }) => target.validity.valid && download.ready(false, {}));
  showWishes();
  download.want(model.format);
  show();
  showProgress();
  ask({ connected: true });
  return el;
}
