// A small chart of height or speed along the way, before and after.
import { html, svg } from "../kit/dom.js";
import { unpack } from "../kit/wire.js";

const figure = (value, span) => value.toLocaleString("en", { maximumFractionDigits: span < 10 ? 1 : 0 });

export function profileOf({ title, unit, end, ...sides }) {
  const [before, after] = [unpack(sides.before), unpack(sides.after)];
  const known = [...before, ...after].filter(Number.isFinite);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const line = (values, kind) => {
    const step = (value, i) => {
      if (!Number.isFinite(value)) return "";
      const pen = Number.isFinite(values[i - 1]) ? "L" : "M";
      return `${pen}${(100 * i) / (values.length - 1)} ${97 - (94 * (value - low)) / (high - low || 1)}`;
    };
    return svg("path", { class: kind, d: Array.from(values, step).join("") });
  };
  const label = `${title} before and after, from ${figure(low, high - low)} to ${figure(high, high - low)} ${unit}`;
  const frame = { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": label };
  return html(
    "figure",
    {},
    html("figcaption", {}, html("b", {}, title), ` in ${unit}, over ${end}`),
    html("div", { class: "scale" }, [high, low].map((value) => html("span", {}, figure(value, high - low)))),
    svg("svg", frame, line(before, "before"), line(after, "after")),
  );
}
