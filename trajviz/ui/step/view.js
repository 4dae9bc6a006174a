// The step view in a live page: the player, tied to the server, with the playground.
import { Address } from "../kit/address.js";
import { tell } from "../kit/server.js";
import { Editor } from "../playground/editor.js";
import { Player } from "./player.js";

export function render({ model }) {
  const player = new Player(model.map, model.get_child("map"), (request) => tell(model, request));
  player.extras.push(new Editor(player));
  if (model.owns_page) {
    const address = new Address();
    player.extras.push({
      shown({ step, point }) {
        address.set({ step });
        document.dispatchEvent(new CustomEvent("tv-step", { detail: { step, point } }));
      },
    });
  }
  player.reel.receive(model.opening);
  player.reel.expect(model.revision);
  const showBusy = () => (player.el.ariaBusy = player.reel.revision < model.revision);
  model.on("msg:custom", (answer) => (player.reel.receive(answer), showBusy()));
  model.on("revision", () => (player.reel.expect(model.revision), showBusy()));
  model.on("active", () => player.pause());

  const hearKey = (event) => model.active && player.hearKey(event);
  const ears = model.owns_page ? document : player.el;
  ears.addEventListener("keydown", hearKey);
  model.on("remove", () => (player.pause(), ears.removeEventListener("keydown", hearKey)));
  return player.el;
}
