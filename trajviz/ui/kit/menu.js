// A button that opens a list below itself. Escape, or a click elsewhere, closes it.
import { html } from "./dom.js";

export function menuOf(title, ...items) {
  const list = html("div", { class: "menu", popover: true, role: "group", "aria-label": title }, items);
  const button = html("button", { class: "button opens" }, title);
  button.popoverTargetElement = list;
  list.addEventListener("beforetoggle", () => {
    const { bottom, right } = button.getBoundingClientRect();
    // It ends where its button does, or as near to there as the screen allows.
    Object.assign(list.style, { inset: `${bottom + 4}px auto auto 0`, translate: `max(4px, ${right}px - 100%)` });
  });
  return [button, list];
}
