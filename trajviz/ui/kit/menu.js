// A button that opens a list below itself. Escape, or a click elsewhere, closes it.
import { html } from "./dom.js";

export function menuOf(title, ...items) {
  const list = html("div", { class: "menu", popover: true, role: "group", "aria-label": title }, items);
  const button = html("button", { class: "button opens" }, title);
  button.popoverTargetElement = list;
  list.addEventListener("beforetoggle", () => {
    const { bottom, right } = button.getBoundingClientRect();
    list.style.inset = `${bottom + 4}px ${document.documentElement.clientWidth - right}px auto auto`;
  });
  // Its width is known only once it is open.
  list.addEventListener("toggle", () => {
    if (list.getBoundingClientRect().left < 0) Object.assign(list.style, { left: "4px", right: "auto" });
  });
  return [button, list];
}
