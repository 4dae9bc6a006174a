// The step view in a saved file: a header, and the player with the file's own frames.
import { html } from "../kit/dom.js";
import { themeSwitch } from "../kit/theme.js";
import { Player } from "../step/player.js";
import { SavedFrames } from "./frames.js";

// It keeps to the steps that the file holds.
class SavedPlayer extends Player {
  constructor(plot, mapElement, frames) {
    super(plot, mapElement, async (request) => this.frameCache.take(await frames.answer(request)));
    const { first, last } = (this.held = frames);
    const { scrubber, back, on } = this.transport;
    this.extras.push({
      heard: () => Object.assign(scrubber, { min: first, max: last }),
      shown({ step }) {
        for (const button of back) button.classList.toggle("idle", step === first);
        for (const button of on) button.classList.toggle("idle", step === last);
      },
    });
  }

  seek(step, motion) {
    const { first, last } = this.held;
    if (step > last) this.pause();
    super.seek(Math.min(Math.max(step, first), last), motion);
  }

  // From the end, it starts again.
  play() {
    if (this.step === this.held.last) this.step = this.held.first - 1;
    return super.play();
  }
}

function savedHeader({ title, settings, credit, asks }, player) {
  function onclick({ detail }) {
    player.predict(!player.quiz.on);
    predict.setAttribute("aria-pressed", player.quiz.on);
    if (detail) player.el.focus();
  }
  const about = { class: "button", title: "Guess each verdict before it is shown", "aria-pressed": `${asks}`, onclick };
  const predict = html("button", about, "Predict");
  return html(
    "header",
    {},
    html("h1", { title }, title),
    html("p", { class: "settings" }, settings.join(" · ")),
    html("p", { class: "credit hint" }, credit && `Data: ${credit}`),
    predict,
    themeSwitch(),
  );
}

function stretchNotice({ first, last }, steps) {
  if (last - first + 1 === steps) return "";
  const [from, to, end] = [first, last, steps - 1].map((step) => step.toLocaleString("en"));
  return html("p", { class: "stretch", role: "note" }, `This run is too long to save whole. The file holds steps ${from} to ${to} of ${end}.`);
}

async function openSaved(host, saved) {
  const frames = new SavedFrames(saved.frames);
  const map = html("div", { class: "map" });
  const main = html("main", {}, map);
  host.attachShadow({ mode: "open" }).append(html("style", {}, saved.styles), main);
  const [opening, views] = await Promise.all([frames.open(), Bokeh.embed.embed_item(saved.map, map)]);
  const player = new SavedPlayer(views.get_one_by_id(saved.map.root_id).model, map, frames);
  main.append(player.el);
  main.before(savedHeader(saved, player), stretchNotice(frames, opening.run.steps));
  player.frameCache.take(opening);
  if (saved.asks) player.predict(true, true);
  document.addEventListener("keydown", (event) => player.hearKey(event));
}

await openSaved(document.getElementById("view"), JSON.parse(document.getElementById("saved").textContent));
