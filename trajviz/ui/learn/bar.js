// A bar ζ long, filled with what one point has spent of it. explain/learn/the_check.py keeps the account.
import { html, svg, unbroken } from "../kit/dom.js";

const [TOP, HEIGHT] = [2, 22];

export class Bar {
  constructor(styles) {
    this.styles = styles;
    this.picture = svg("svg", { class: "inverts", "aria-hidden": "true" });
    [this.end, this.key] = [html("b"), html("p", { class: "key" })];
    const scale = html("p", { class: "scale" }, html("span", {}, "for the check"), html("span", {}, "in reserve"), this.end);
    this.el = html("div", { class: "account", role: "img", hidden: true }, scale, this.picture, this.key);
  }

  show(bar, numbers) {
    this.el.hidden = !bar;
    if (!bar) return;
    const share = (metres) => `${(100 * metres) / bar.length}%`;
    const colour = (role) => this.styles[role].colour;
    const box = (from, metres, more) => svg("rect", { x: share(from), width: share(metres), y: TOP, height: HEIGHT, ...more });
    let spent = 0;
    const pieces = bar.pieces.map(([role, metres]) => box((spent += metres) - metres, metres, { "data-piece": role, fill: colour(role), stroke: "#fff" }));
    const ink = colour("output");
    const half = svg("line", { x1: "50%", x2: "50%", y1: 0, y2: HEIGHT + 2 * TOP, stroke: ink, "stroke-dasharray": "3 2" });
    const pointer = svg("svg", { x: share(bar.actual), y: TOP + HEIGHT }, svg("path", { d: "M0 0l6 9h-12z", fill: ink }));
    this.picture.replaceChildren(...pieces, box(0, bar.length, { "data-bar": true, fill: "none", stroke: ink, "stroke-width": 1.5 }), half, pointer);
    this.end.textContent = unbroken(`ζ = ${bar.length} m`);
    const entry = ([role, text]) => html("span", {}, html("i", { class: "inverts", style: `background:${colour(role)}` }), unbroken(text));
    this.key.replaceChildren(...bar.key.map(entry), html("span", {}, unbroken(`▲ ends up ${numbers.now} off`)));
    this.el.ariaLabel = `A bar of ${bar.length} m, filled to ${numbers.total}: ${bar.key.map(([, text]) => text).join(", ")}.`;
  }
}
