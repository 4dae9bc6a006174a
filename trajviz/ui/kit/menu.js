// A button that opens a list below itself. Escape, or a click elsewhere, closes it.
import { html } from "./dom.js";

// The press that closes a popover is marked, so that a map can tell that it was not meant.
export function popoverOf(attributes, ...children) {
  const el = html("div", { popover: true, role: "group", ...attributes }, ...children);
  const mark = (event) => (event.closesPopover = true);
  el.addEventListener("beforetoggle", ({ newState }) => window[newState === "open" ? "addEventListener" : "removeEventListener"]("pointerdown", mark, true));
  return el;
}

export function menuOf(title, ...items) {
  const list = popoverOf({ class: "menu", "aria-label": title }, items);
  const button = html("button", { class: "button opens" }, title);
  button.popoverTargetElement = list;
  list.addEventListener("beforetoggle", () => {
    const { bottom, right } = button.getBoundingClientRect();
    // It ends where its button does, or as near to there as the screen allows.
    Object.assign(list.style, { inset: `${bottom + 4}px auto auto 0`, translate: `max(4px, ${right}px - 100%)` });
  });
  return [button, list];
}
