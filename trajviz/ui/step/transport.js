// The buttons, the scrubber and the keys that move the cursor.
import { html, svg } from "../kit/dom.js";

const ICONS = {
  First: "M2 2h2v10H2zM12 2v10L5 7z",
  Previous: "M9.5 1.5L11 3 7 7l4 4-1.5 1.5L4 7z",
  Play: "M3 1.5v11L12.5 7z",
  Pause: "M3 2h3v10H3zM8 2h3v10H8z",
  Next: "M4.5 1.5L3 3l4 4-4 4 1.5 1.5L10 7z",
  Last: "M10 2h2v10h-2zM2 2v10l7-5z",
};
const SPEEDS = [0.5, 1, 2, 5, 10, 30];

const icon = (name) => svg("svg", { width: 14, height: 14, "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));

export class Transport {
  // `player` has `step`, `frame`, `go(step)`, `next()`, `playing` and `toggle()`.
  constructor(player) {
    this.player = player;
    const button = (name, title, onclick, ...content) =>
      html("button", { class: "button", "aria-label": name, title, onclick }, content);
    this.back = [
      button("First", "First step", () => player.go(0), icon("First")),
      button("Previous", "Previous step (←)", () => player.go(player.step - 1), icon("Previous"), "Previous"),
    ];
    this.on = [
      button("Next", "Next step (→)", () => player.next(), "Next", icon("Next")),
      button("Last", "Last step", () => player.go(Infinity), icon("Last")),
    ];
    this.play = button("Play", "Play or pause (space)", () => player.toggle());
    this.play.classList.add("primary", "play");
    const option = (speed) => html("option", { value: speed, selected: speed === 2 }, `${speed} steps/s`);
    this.speed = html("select", { class: "button", "aria-label": "Speed" }, SPEEDS.map(option));
    this.jumps = html("div", { class: "jumps" });
    const oninput = () => player.go(this.scrubber.valueAsNumber);
    this.scrubber = html("input", { type: "range", min: 0, "aria-label": "Step", oninput });
    this.counter = html("span", { class: "counter" });
    this.el = html(
      "div",
      { class: "transport" },
      html("div", {}, this.back, this.play, this.on, this.speed, this.jumps),
      html("div", {}, this.scrubber, this.counter),
    );
    this.showPlaying(false);
  }

  setRun({ steps, jumps }) {
    this.scrubber.max = this.last = steps - 1;
    if (`${jumps}` === this.jumpNames) return;
    this.jumpNames = `${jumps}`;
    const jump = (name) => {
      const onclick = () => this.player.go(this.player.frame.next[name] ?? this.player.step);
      return html("button", { class: "button", "data-jump": name, onclick }, `Next ${name}`);
    };
    this.jumps.replaceChildren(...jumps.map(jump));
  }

  // Buttons are dimmed rather than disabled, so that one does not lose the focus at the end.
  update({ step, next }) {
    this.scrubber.value = step;
    this.counter.textContent = `Step ${step.toLocaleString("en")} of ${this.last.toLocaleString("en")}`;
    const dim = (button, dimmed) => button.classList.toggle("idle", dimmed);
    for (const button of this.back) dim(button, step === 0);
    for (const button of this.on) dim(button, step === this.last);
    for (const button of this.jumps.children) dim(button, next[button.dataset.jump] === null);
  }

  showPlaying(playing) {
    const name = playing ? "Pause" : "Play";
    this.play.replaceChildren(icon(name), name);
    this.play.setAttribute("aria-label", name);
  }

  // ← and →, PageUp and PageDown as a presenter's remote sends them, and space. Returns whether the key was one of them.
  hearKey(event) {
    const pressable = event.composedPath()[0].matches?.("button:not([role=tab]), input, summary, a");
    if (["ArrowLeft", "PageUp"].includes(event.key)) this.player.go(this.player.step - 1);
    else if (["ArrowRight", "PageDown"].includes(event.key)) this.player.next();
    else if (event.key === " " && !pressable) this.player.toggle();
    else return false;
    return true;
  }
}
