// The tour's strip: a stop's title and text, its views, and the way on.
import { html } from "../kit/dom.js";
import { tell } from "../kit/server.js";

export function render({ model }) {
  const go = (stop, view) => tell(model, [stop, view]);
  const leave = () => tell(model, "leave");
  const button = (text, onclick, more = {}) => html("button", { class: "button", onclick, ...more }, text);
  const [count, title, text] = [html("small"), html("span"), html("p", { "aria-live": "polite" })];
  const views = html("div", { class: "views", role: "group", "aria-label": "Views of this stop" });
  const route = model.stops.flatMap(([, all], stop) => all.map((_, view) => [stop, view]));
  const along = (way) => route[route.findIndex((place) => `${place}` === `${model.place}`) + way];
  const back = button("Back", () => along(-1) && go(...along(-1)));
  const on = button("", () => (along(1) ? go(...along(1)) : leave()), { class: "button primary" });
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
    back.ariaDisabled = !along(-1);
    on.textContent = along(1) ? "Continue" : "Finish";
    if (starts) on.focus();
  }
  model.on("place", show);
  show();
  return el;
}
