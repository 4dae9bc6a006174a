// The sidebar, and the button that brings it out where it is folded away. page.css says where.
import { html, svg } from "../kit/dom.js";

export class Drawer {
  constructor(content) {
    const icon = svg("svg", { width: 16, height: 16, "aria-hidden": "true" }, svg("path", { d: "M1 3h14M1 8h14M1 13h14" }));
    const about = { class: "button unfold", "aria-label": "Data and options", title: "Data and options", "aria-controls": "sidebar" };
    this.button = html("button", { ...about, onclick: () => this.open(!this.isOpen, true) }, icon, html("span", {}, "Options"));
    const onkeydown = ({ key, target }) => key === "Escape" && !target.open && this.isOpen && this.open(false, true);
    this.el = html("aside", { id: "sidebar", tabindex: -1, "aria-label": "Data and options", onkeydown }, content);
    this.shade = html("div", { class: "shade", onclick: () => this.open(false) });
    // A file may be dropped anywhere, but its progress and its report are in here.
    this.el.addEventListener("tv-upload", () => getComputedStyle(this.el).visibility === "hidden" && this.open(true));
    this.open(false);
  }

  open(isOpen, movesFocus) {
    this.button.ariaExpanded = this.isOpen = isOpen;
    this.el.classList.toggle("open", isOpen);
    if (movesFocus) (isOpen ? this.el : this.button).focus();
  }
}
