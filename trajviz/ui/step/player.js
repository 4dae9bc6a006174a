// The step view: one cursor over the frames that Python made. Picture and words come from one frame.
import { html } from "../kit/dom.js";
import { Quiz } from "./quiz.js";
import { FrameCache } from "./frame_cache.js";
import { Stage } from "./stage.js";
import { Story } from "./story.js";
import { Strip } from "./strip.js";
import { Transport } from "./transport.js";

const SETTLE_MS = 250; // Fetching ahead waits this long for a dragged slider to come to rest.

export class Player {
  // `send` posts a request to the server, or to what stands in for it in a saved page.
  constructor(plot, mapElement, send) {
    this.step = 0;
    this.frame = null;
    this.playing = false;
    this.extras = []; // Each may have heard(answer), shown(frame) and hearKey(event).
    this.frameCache = new FrameCache(send, (answer) => this.hear(answer));
    this.stage = new Stage(plot, mapElement, this.frameCache, (point) => this.go(this.frameCache.findPoint(point) ?? this.step));
    this.quiz = new Quiz(() => this.show("glide"));
    this.story = new Story(this.quiz.el);
    this.transport = new Transport(this);
    this.strip = new Strip((step) => this.go(step));
    this.controls = html("div", { class: "controls" }, this.transport.el, this.strip.el, this.stage.legend.el);
    this.el = html("div", { class: "theatre", tabindex: -1 }, this.stage.el, this.controls, this.story.el);
    // After a mouse click the keys belong to the view again, not to the control that was clicked.
    this.el.addEventListener("click", ({ detail, target }) => {
      if (detail && !target.matches("select, option")) setTimeout(() => this.el.focus({ preventScroll: true }));
    });
  }

  hear(answer) {
    const { track, run, step, arriving, edited } = answer;
    if (answer.measures) {
      this.stage.legend.show(this.frameCache.run);
      this.story.summary.textContent = answer.measures.summary;
      return this.show("hold");
    }
    if (track) this.stage.overview.setTrack(this.frameCache.track);
    if (track && !edited) this.stage.camera.resume();
    if (run) {
      this.stage.legend.show(this.frameCache.run);
      this.story.setRun(this.frameCache.run);
      this.transport.setRun(this.frameCache.run);
    }
    for (const extra of this.extras) extra.heard?.(answer);
    if (arriving) this.pause();
    if (step !== undefined) {
      // A new run opens at the point that was on show, but a jump that has yet to be drawn is newer.
      const jump = run && !track && !arriving && !this.playing && this.frame.step !== this.step ? this.step : null;
      this.step = step;
      if (run) this.quiz.forget(this.quiz.question || arriving ? undefined : step);
      if (run && run.asks !== this.quiz.on) this.predict(run.asks, arriving);
      else this.show(run && (edited || !(track || this.wasAway)) && !arriving ? "hold" : "cut");
      if (run) this.wasAway = false; // A view is held so that a change can be seen, and that one was not.
      if (jump !== null) this.seek(jump, "cut");
      clearTimeout(this.settling);
      this.settling = setTimeout(() => this.prepare(), SETTLE_MS);
    } else {
      if (this.frame.step !== this.step) this.show("cut");
      else this.follow(this.quiz.question ?? this.frame);
      this.prepare();
    }
  }

  // Switches Predict on or off. It asks about the next step, unless this one is yet to be seen.
  predict(on, isUnseen = false) {
    this.pause();
    this.quiz.switchOn(on);
    this.el.classList.toggle("predicting", on);
    const next = [1, 2].find((ahead) => this.frameCache.frame(this.step + ahead)?.question);
    if (on && next && !isUnseen) {
      this.quiz.forget(this.step);
      this.step += next;
    }
    this.show("cut");
  }

  // The user's own move, which stops the playing.
  go(step) {
    this.pause();
    this.seek(step, "glide");
  }

  // At a question, moving on shows the answer first.
  next() {
    if (this.quiz.question) this.quiz.answer(null);
    else this.go(this.step + 1);
  }

  // Keys count unless the control with the focus has its own use for them.
  hearKey(event) {
    const target = event.composedPath()[0];
    const typing = target.matches?.("input:not([type=checkbox]), select, textarea") || target.isContentEditable;
    const isRemote = event.key?.startsWith("Page"); // A presenter cannot see where the focus is.
    if ((typing && !isRemote) || event.altKey || event.defaultPrevented) return;
    const plain = event.ctrlKey || event.metaKey ? [] : [this.quiz, this.transport];
    if ([...this.extras, ...plain].some((ear) => ear.hearKey?.(event))) event.preventDefault();
  }

  seek(step, motion) {
    const allowed = Math.min(Math.max(step, 0), this.frameCache.run.steps - 1);
    if (allowed === this.step) return;
    if (document.documentElement.dataset.offline && !this.frameCache.frame(allowed)) return this.pause();
    this.step = allowed;
    this.show(motion);
    this.prepare();
  }

  prepare() {
    this.frameCache.prepare(this.step, Object.values(this.frame.next).filter((step) => step !== null));
  }

  // Draws the cursor's frame, if it has come.
  show(motion) {
    const frame = this.frameCache.frame(this.step);
    if (!frame) return;
    this.frame = frame;
    if (!this.frameCache.seeking) this.frameCache.place = { point: frame.point, verdict: frame.verdict };
    const shown = this.quiz.pick(frame);
    if (this.quiz.question) this.pause();
    this.stage.show(shown, motion);
    this.story.update(shown);
    this.transport.update(shown);
    this.follow(shown);
    Object.assign(this.el.dataset, { step: shown.step, point: shown.point, verdict: shown.verdict });
  }

  follow(shown) {
    this.strip.update(this.frameCache, shown.step, shown !== this.frame);
    for (const extra of this.extras) extra.shown?.(shown);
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
    let next = this.step === this.frameCache.run.steps - 1 ? 0 : this.step + 1;
    while (this.playing === turn && next < this.frameCache.run.steps) {
      const interval = 1000 / this.transport.speed.value;
      this.seek(next, interval >= 200 ? "glide" : "cut");
      await Promise.all([this.stage.painted(), new Promise((resolve) => setTimeout(resolve, interval))]);
      next = this.frame.step === this.step ? this.step + 1 : this.step;
    }
    if (this.playing === turn) this.pause();
  }
}
