// Keeps the step view's own keys in the page's address, and opens the view as they say.
import { keepChoice, viewIn, viewText } from "../kit/address.js";

const PASSED = "none"; // The guess at a question whose answer was shown without one.

export class Place {
  // To be made before the player has its first frames.
  constructor(player, address, model) {
    const { stage, transport } = player;
    Object.assign(this, { player, address, model, camera: stage.camera, guess: address.get("guess") && (address.get("step") ? address.get("guess") : PASSED) });
    stage.legend.hidden = new Set(address.get("hide")?.split(","));
    stage.legend.el.addEventListener("change", () => address.set({ hide: [...stage.legend.hidden].join() || null }));
    keepChoice(address, "speed", transport.speed);
    this.camera.onChange = () => this.noteCamera();
    address.onForget("camera", () => {
      this.camera.resume();
      if (this.camera.mode !== "follow") this.noteCamera(); // It holds for any track.
    });
    model.on("active", () => this.leaveOrReturn());
  }

  // Before the player draws another track.
  heard({ track, edited }) {
    if (!track || edited) return;
    const [mode, view] = [this.address.get("camera"), viewIn(this.address, "camera")];
    if (view) this.camera.stay(view);
    else if (["follow", "segment", "whole"].includes(mode)) this.camera.choose(mode);
  }

  // After the first frames. A link may have been made once a question was answered.
  opened() {
    const { player, guess } = this;
    if (!guess || !player.quiz.question) return;
    player.quiz.guesses.set(player.step, player.quiz.question.answers.includes(guess) ? guess : null);
    player.show("cut");
  }

  noteCamera() {
    const { mode, target } = this.camera;
    const isUsual = mode === "follow" && !this.player.frameCache.track?.mostPoints; // A drawing opens on a fixed view.
    this.address.set({ camera: mode === "free" ? target && viewText(target) : isUsual ? null : mode });
  }

  // Out of sight, a step with no question counts as passed: in another run it may have one.
  get guessed() {
    const { quiz, frame } = this.player;
    return quiz.on && !quiz.question && (frame.question || !this.model.active) ? (quiz.guesses.get(frame.step) ?? PASSED) : null;
  }

  // Out of sight, it must not bring back a key that a change has outdated.
  shown({ step, point }) {
    const { address, model, guessed: guess, player: { frameCache } } = this;
    if (model.active) {
      address.set({ step, guess, point: null, verdict: null });
      this.noteCamera();
    } else if (address.get("point")) address.set({ ...frameCache.place, step: address.get("step") && step, guess });
    document.dispatchEvent(new CustomEvent("tv-step", { detail: point }));
  }

  // The settings may change while it is away. A step's number then means another, but its point does not.
  leaveOrReturn() {
    const { address, model, player: { frameCache } } = this;
    if (!model.active) this.player.wasAway = true;
    if (!model.active) address.set({ ...frameCache.place, guess: this.guessed, ...(frameCache.revision < model.revision && { step: null }) });
    else if (address.get("step")) address.set({ point: null, verdict: null, guess: this.guessed });
  }
}
