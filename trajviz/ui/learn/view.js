// The "Learn" tab: an article to scroll through, beside one figure that follows the chapter in view.
import { addressOf } from "../kit/address.js";
import { html } from "../kit/dom.js";
import { onAnswer, sendMessage } from "../kit/server.js";
import { Chapter } from "./chapter.js";
import { Figure } from "./figure.js";
import { itemsOf, settingsIn } from "./settings.js";

const PAPER = "https://arxiv.org/abs/1702.05597";
const WAYS_ON = [
  ["step", "Step through", "a real ride, one point at a time"],
  ["predict", "Predict", "each verdict before you see it"],
  ["compare", "Compare", "OPERB with Douglas-Peucker and others"],
  ["export", "Export", "a smaller copy of your own track"],
];
const TURNS = { PageDown: 1, PageUp: -1 };

function waysOn(go) {
  const way = ([key, name, what]) => html("li", {}, html("button", { class: "button", onclick: () => go(key) }, name), what);
  const paper = html("a", { class: "button", href: PAPER, target: "_blank", rel: "noreferrer" }, "The paper");
  return html("ul", { class: "ways" }, WAYS_ON.map(way), html("li", {}, paper, "on arXiv"));
}

export function render({ model }) {
  const book = JSON.parse(model.book);
  let current = null;

  // One request is on its way at a time. A chapter that changes meanwhile waits with its newest state.
  // What is due is a chapter, or a pair of one and the values of an example that is not on show.
  const due = new Set();
  let asked = null;
  function askNext() {
    [asked] = due;
    due.delete(asked);
    const [chapter, values = chapter?.values] = [asked].flat();
    if (asked) sendMessage(model, { chapter: chapter.place, values, moved: chapter.movedFor(values) });
    el.ariaBusy = Boolean(asked);
  }
  function changed(chapter) {
    choose(chapter);
    due.add(chapter);
    if (!asked) askNext();
    address.set({ figures: chapters.flatMap(itemsOf).join() || null });
  }
  function take(answer) {
    const [chapter, values] = [asked].flat();
    askNext();
    if (values) return answer.figure && chapter.takeWords(answer.figure);
    chapter.take(answer.figure);
    links[chapter.place].classList.toggle("done", chapter.isDone);
    if (chapter === current) figure.show(chapter, Boolean(answer.figure));
  }
  onAnswer(model, (text) => take(JSON.parse(text)), () => asked && take({ figure: null }));

  const address = addressOf(true);
  const figure = new Figure(book, () => current.enter.focus());
  const chapters = book.chapters.map((about, place) => new Chapter(about, place, settingsIn(address.get("figures"), about, place), changed, () => figure.focus()));
  chapters.at(-1).el.append(waysOn((go) => sendMessage(model, { go })));
  const links = chapters.map((chapter, i) =>
    html("button", { class: chapter.isDone && "done", title: chapter.about.title, "aria-label": `Chapter ${i + 1}: ${chapter.about.title}`, onclick: () => turnTo(chapter) }, i + 1),
  );
  const side = html("div", { class: "side" }, html("nav", { "aria-label": "Chapters" }, links), figure.el);
  const article = html("article", {}, chapters.map((chapter) => chapter.el));
  const el = html("div", { class: "tv-learn", tabindex: -1, onscroll: follow }, side, article);
  article.addEventListener("focusin", ({ target }) => choose(chapters.find((chapter) => chapter.el.contains(target))));

  function choose(chapter) {
    if (!chapter || chapter === current) return;
    current = chapter;
    chapters.forEach((other, i) => {
      other.el.classList.toggle("current", other === chapter);
      links[i].ariaCurrent = other === chapter ? "step" : null;
    });
    el.dataset.chapter = model.chapter = chapter.place + 1;
    const shown = () => ({ chapter: chapter.place, values: chapter.values, moved: chapter.movedFor(chapter.values) });
    address.shownFigure = shown; // For Share.
    figure.show(chapter, true);
  }

  // Where the text comes into sight: under the figure, when that is above it.
  const textTop = () => (side.offsetWidth < el.clientWidth ? el.getBoundingClientRect().top : side.getBoundingClientRect().bottom);
  let turnedTo = null;
  function turnTo(chapter) {
    if (!chapter) return;
    el.scrollTop += chapter.el.getBoundingClientRect().top - textTop();
    turnedTo = el.scrollTop;
    choose(chapter);
  }
  function follow() {
    if (el.scrollTop === turnedTo || figure.held) return;
    turnedTo = null;
    const line = 0.6 * textTop() + 0.4 * el.getBoundingClientRect().bottom;
    choose(chapters.findLast((chapter) => chapter.el.getBoundingClientRect().top <= line));
  }

  function hearKey(event) {
    if (!model.active || !TURNS[event.key] || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [way, { top, bottom }, sight] = [TURNS[event.key], current.el.getBoundingClientRect(), [textTop(), el.getBoundingClientRect().bottom]];
    const unread = way > 0 ? current.el.lastElementChild.getBoundingClientRect().bottom - sight[1] : sight[0] - top;
    if (unread > 2 && bottom > sight[0]) el.scrollTop += way * Math.min(unread + 8 * (way > 0), 0.85 * (sight[1] - sight[0]));
    else turnTo(chapters[current.place + way]);
  }
  document.addEventListener("keydown", hearKey);

  // A new size moves the text, so the place is found again.
  const sizes = new ResizeObserver(() => el.clientHeight && turnTo(current));
  choose(chapters[model.chapter - 1]);
  for (const chapter of chapters.filter(({ isChanged }) => isChanged)) {
    for (const values of chapter.otherValues) due.add([chapter, values]);
    due.add(chapter);
  }
  askNext();
  sizes.observe(el);
  model.on("remove", () => (sizes.disconnect(), document.removeEventListener("keydown", hearKey)));
  return el;
}
