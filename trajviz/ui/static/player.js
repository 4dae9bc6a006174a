// The step view: one cursor over the frames that Python made. Picture and words come from one frame.
import { html } from "./dom.js";
import { Reel } from "./reel.js";
import { Stage } from "./stage.js";
import { Story } from "./story.js";
import { Strip } from "./strip.js";
import { Transport } from "./transport.js";

const SETTLE_MS = 250; // Fetching ahead waits this long for a dragged slider to come to rest.

class Player {
  constructor(plot, mapElement, send) {
    this.step = 0;
    this.frame = null;
    this.playing = false;
    this.reel = new Reel(send, (answer) => this.hear(answer));
    this.stage = new Stage(plot, mapElement, this.reel, (point) => this.go(this.reel.findPoint(point) ?? this.step));
    this.story = new Story();
    this.transport = new Transport(this);
    this.strip = new Strip((step) => this.go(step));
    const controls = html("div", { class: "controls" }, this.stage.legend.el, this.transport.el, this.strip.el);
    this.el = html("div", { class: "theatre", tabindex: -1 }, this.stage.el, controls, this.story.el);
  }

  hear({ track, run, step, arriving }) {
    if (track) this.stage.setTrack(this.reel.track);
    if (run) {
      this.stage.legend.show(this.reel.run);
      this.story.setRun(this.reel.run);
      this.transport.setRun(this.reel.run);
    }
    if (arriving) this.pause();
    if (step !== undefined) {
      this.step = step;
      this.show(run && !track && !arriving ? "hold" : "cut");
      clearTimeout(this.settling);
      this.settling = setTimeout(() => this.prepare(), SETTLE_MS);
    } else {
      if (this.frame.step !== this.step) this.show("cut");
      else this.strip.update(this.reel, this.step);
      this.prepare();
    }
  }

  // The user's own move, which stops the playing.
  go(step) {
    this.pause();
    this.seek(step, "glide");
  }

  seek(step, motion) {
    const allowed = Math.min(Math.max(step, 0), this.reel.run.steps - 1);
    if (allowed === this.step) return;
    this.step = allowed;
    this.show(motion);
    this.prepare();
  }

  prepare() {
    this.reel.prepare(this.step, Object.values(this.frame.next).filter((step) => step !== null));
  }

  // Draws the cursor's frame, if it has come.
  show(motion) {
    const frame = this.reel.frame(this.step);
    if (!frame) return;
    this.frame = frame;
    this.reel.place = { point: frame.point, verdict: frame.verdict };
    this.stage.show(frame, motion);
    this.story.update(frame);
    this.transport.update(frame);
    this.strip.update(this.reel, frame.step);
    Object.assign(this.el.dataset, { step: frame.step, point: frame.point, verdict: frame.verdict });
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  pause() {
    if (this.playing) this.transport.showPlaying((this.playing = false));
  }

  // The next step waits until this one has been painted, so a slow machine plays slower but skips none.
  async play() {
    const turn = (this.playing = {});
    this.transport.showPlaying(true);
    let next = this.step === this.reel.run.steps - 1 ? 0 : this.step + 1;
    while (this.playing === turn && next < this.reel.run.steps) {
      const interval = 1000 / this.transport.speed.value;
      this.seek(next, interval >= 200 ? "glide" : "cut");
      await Promise.all([this.stage.painted(), new Promise((resolve) => setTimeout(resolve, interval))]);
      next = this.frame.step === this.step ? this.step + 1 : this.step;
    }
    if (this.playing === turn) this.pause();
  }
}

export function render({ model }) {
  const player = new Player(model.map, model.get_child("map"), (request) => model.send_msg(request));
  player.reel.receive(model.opening);
  player.reel.expect(model.revision);
  model.on("msg:custom", (answer) => player.reel.receive(answer));
  model.on("revision", () => player.reel.expect(model.revision));
  model.on("active", () => player.pause());

  const hearKey = (event) => model.active && player.transport.hearKey(event);
  const ears = model.owns_keys ? document : player.el;
  ears.addEventListener("keydown", hearKey);
  model.on("remove", () => (player.pause(), ears.removeEventListener("keydown", hearKey)));
  // After a mouse click the keys belong to the view again, not to the control that was clicked.
  player.el.addEventListener("click", ({ detail, target }) => {
    if (detail && !target.matches("select, option")) setTimeout(() => player.el.focus({ preventScroll: true }));
  });
  return player.el;
}
