// The tour's strip: a stop's title and text, its views, and the way on.
import { html } from "./dom.js";

export function render({ model }) {
  const go = (stop, view = 0) => model.send_msg([stop, view]);
  const leave = () => model.send_msg("leave");
  const button = (text, onclick, more = {}) => html("button", { class: "button", onclick, ...more }, text);
  const [count, title, text] = [html("small"), html("span"), html("p", { "aria-live": "polite" })];
  const views = html("div", { class: "views", role: "group", "aria-label": "Views of this stop" });
  const isLast = () => model.place[0] === model.stops.length - 1;
  const back = button("Back", () => model.place[0] && go(model.place[0] - 1));
  const on = button("", () => (isLast() ? leave() : go(model.place[0] + 1)), { class: "button primary" });
  const el = html(
    "section",
    { class: "stop", "aria-label": "Tour", onkeydown: ({ key }) => key === "Escape" && leave() },
    html("h2", {}, count, title),
    text,
    html("footer", {}, views, button("Leave the tour", leave), back, on),
  );

  let shownStop = null;
  function show() {
    const [stop, view] = model.place;
    const starts = el.hidden && stop !== undefined;
    el.hidden = stop === undefined;
    if (el.hidden) return;
    const [name, all] = model.stops[stop];
    if (stop !== shownStop) {
      views.replaceChildren(...(all.length > 1 ? all : []).map(([label], i) => button(label, () => go(stop, i))));
    }
    shownStop = stop;
    [...views.children].forEach((choice, i) => (choice.ariaPressed = i === view));
    [count.textContent, title.textContent] = [`Stop ${stop + 1} of ${model.stops.length}`, name];
    text.textContent = all[view][1];
    back.ariaDisabled = stop === 0;
    on.textContent = isLast() ? "Finish" : "Continue";
    if (starts) on.focus();
  }
  model.on("place", show);
  show();
  return el;
}
