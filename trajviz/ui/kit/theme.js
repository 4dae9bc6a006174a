// Light or dark, for a whole page. It follows the system until the switch says otherwise.
import { html, svg } from "./dom.js";
import { stored } from "./storage.js";

const THEME = stored("localStorage", "trajviz-theme");
const INVERT = "invert(0.92) hue-rotate(180deg)"; // plots/palette.py does the same to each colour.
const MOON = "M13.5 9.6A6 6 0 1 1 6.4 2.5a5 5 0 0 0 7.1 7.1z";

export function themeSwitch() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const systems = () => (system.matches ? "dark" : "light");
  let chosen = THEME.read();
  const isDark = () => (chosen ?? systems()) === "dark";
  function apply() {
    const { style } = document.documentElement;
    style.setProperty("--tv-scheme", (style.colorScheme = isDark() ? "dark" : "light"));
    style.setProperty("--tv-invert", isDark() ? INVERT : "none");
    button.ariaChecked = isDark();
  }
  function onclick() {
    const next = isDark() ? "light" : "dark";
    chosen = next === systems() ? null : next;
    THEME.keep(chosen);
    apply();
  }
  const icon = svg("svg", { width: 16, height: 16, "aria-hidden": "true" }, svg("path", { d: MOON }));
  const button = html("button", { class: "button theme", role: "switch", "aria-label": "Dark", title: "Dark or light", onclick }, icon);
  system.addEventListener("change", apply);
  apply();
  return button;
}
