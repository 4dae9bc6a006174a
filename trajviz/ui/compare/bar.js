// The controls above the maps, and the legend below them.
import { typingBox } from "../kit/box.js";
import { html } from "../kit/dom.js";
import { legendKey, lookKey } from "./keys.js";
import { menuOf } from "../kit/menu.js";

export class CompareBar {
  constructor({ looks, owns_page: hasExport }, ask, fit) {
    const choose = (name, value) => ask({ choose: name, value });
    const toggle = (text, onclick) => html("button", { class: "button", onclick }, text);
    [this.name, this.about] = [html("b", { class: "track-name" }), html("span")];

    this.all = toggle("", () => choose("whole_collection", true));
    this.one = toggle("", () => choose("whole_collection", false));
    this.scope = html("div", { class: "pair" }, this.all, this.one);
    this.overlay = toggle("Overlay", () => choose("overlay", !this.choices.overlay));
    this.replay = toggle("Replay", () => choose("replay", !this.choices.replay));
    this.replay.title = "Watch the algorithms work as the points arrive";

    const onchange = () => (this.keepOne(), choose("compared", this.ticked()));
    this.boxes = Object.keys(looks).map((value) => html("input", { type: "checkbox", value, onchange }));
    const options = this.boxes.map((box) =>
      html("label", { title: looks[box.value].about }, box, lookKey(looks[box.value]), looks[box.value].label),
    );

    this.budget = typingBox({
      type: "search",
      placeholder: "500 or 5%",
      maxlength: 24,
      onchange: () => choose("budget", this.budget.value),
      oninput: () => this.budget.value || choose("budget", ""),
    });
    const hint = "Finds for each algorithm the ζ that keeps at most this many points, or this share of them.";
    const budget = html("label", { class: "budget", title: hint }, "At most", this.budget, "points");

    Object.assign(this, { looks, hasExport });
    this.fetch = (request) => (files.hidePopover(), ask(request));
    this.outputs = html("div", { class: "outputs" });
    const table = html("button", { onclick: () => this.fetch({ download: "table" }) }, "Table as CSV");
    const [download, files] = menuOf("Download", this.outputs, table);
    this.el = html(
      "div",
      { class: "bar" },
      html("p", { class: "about" }, this.name, this.about),
      this.scope,
      budget,
      menuOf("Algorithms", ...options),
      this.overlay,
      this.replay,
      toggle("Zoom out", fit),
      download,
      files,
    );

    this.thinned = html("span");
    this.strays = html("span", {}, legendKey("stray"), "over ζ");
    this.far = html("span", {}, legendKey("far"), "off the track");
    this.newest = html("span", {}, legendKey("newest"), "newest point");
    this.legend = html(
      "div",
      { class: "legend" },
      html("b", {}, "Distance from the output, along the track"),
      html("span", {}, legendKey("input"), "input", this.thinned),
      html("span", {}, legendKey("output"), "kept point"),
      html("span", {}, legendKey("patch"), "patch point"),
      this.strays,
      this.far,
      this.newest,
    );
  }

  ticked() {
    return this.boxes.filter((box) => box.checked).map((box) => box.value);
  }

  keepOne() {
    const isLast = this.ticked().length === 1;
    for (const box of this.boxes) box.disabled = isLast && box.checked;
  }

  // Only Export hands out tracks, since it holds them to its promises.
  showOutputs(track, runs) {
    const hint = (words) => html("p", { class: "hint" }, words);
    if (!this.hasExport) return this.outputs.replaceChildren(hint("For the tracks, use trajviz.simplify and trajviz.write."));
    const way = ({ name }) => {
      const { label } = this.looks[name];
      return html("button", { class: "button", "aria-label": `Export with ${label}`, onclick: () => this.fetch({ export: name }) }, label);
    };
    const what = track.collection > 1 ? `all ${track.collection.toLocaleString("en")} ${track.part}s` : "the track";
    this.outputs.replaceChildren(hint(`To download ${what}, open Export with:`), ...runs.filter((run) => !run.problem).map(way));
  }

  show(track, { about, choices, each }, errors) {
    this.showOutputs(track, each);
    const changed = (name) => String(choices[name]) !== String(this.choices?.[name]);
    if (changed("budget")) this.budget.show(choices.budget);
    // While the list is open it may be ahead of the server.
    if (!this.el.querySelector(":popover-open input")) {
      for (const box of this.boxes) box.checked = choices.compared.includes(box.value);
      this.keepOne();
    }
    this.choices = choices;
    this.name.textContent = this.name.title = track.name;
    this.about.textContent = about;
    this.scope.hidden = track.collection < 2 || choices.replay;
    this.all.textContent = `All ${track.collection.toLocaleString("en")} ${track.part}s`;
    this.one.textContent = `One ${track.part}`;
    this.all.ariaPressed = choices.whole_collection;
    this.one.ariaPressed = !choices.whole_collection;
    this.overlay.ariaPressed = choices.overlay;
    this.replay.ariaPressed = choices.replay;
    this.newest.hidden = !choices.replay;
    const any = (count) => !choices.replay && errors?.each.some((run) => run[count] > 0);
    [this.strays.hidden, this.far.hidden] = [!any("over"), !any("off")];
  }

  showDrawn({ thinned, x }) {
    const drawn = thinned && x.reduce((sum, value) => sum + !Number.isNaN(value), 0);
    this.thinned.textContent = thinned ? ` (${drawn.toLocaleString("en")} drawn)` : "";
  }
}
