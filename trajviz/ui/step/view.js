// The step view in a live page: the player, tied to the server, with the playground.
import { addressOf } from "../kit/address.js";
import { fetchParcel, tell } from "../kit/server.js";
import { Editor } from "../playground/editor.js";
import { Place } from "./place.js";
import { Player } from "./player.js";

export function render({ model }) {
  let [bySocket, latest, received] = [false, null, Promise.resolve()];
  const ask = (request) => tell(model, { ...(latest = request), bySocket });
  const player = new Player(model.map, model.get_child("map"), ask);
  player.extras.push(new Editor(player));
  const place = new Place(player, addressOf(model.owns_page), model);
  player.extras.push(place);
  player.reel.receive([model.opening]);
  place.opened();
  if (player.reel.run.isWaiting) player.reel.errands.measures = true;
  player.reel.expect(model.revision);
  const showBusy = () => (player.el.ariaBusy = player.reel.revision < model.revision);
  // Long arrays come as parcels. If those cannot be fetched, ask again for them on the socket.
  async function receive([text, ...arrays]) {
    const parts = await Promise.all(arrays.map((one) => (typeof one === "string" ? fetchParcel(one) : one))).catch(() => null);
    if (!parts) return (bySocket = true), ask(latest);
    player.reel.receive([text, ...parts]);
    showBusy();
  }
  model.on("msg:custom", (answer) => (received = received.then(() => receive(answer)).catch(reportError)));
  model.on("revision", () => (player.reel.expect(model.revision), showBusy()));
  model.on("active", () => player.pause());

  const hearKey = (event) => model.active && player.hearKey(event);
  const ears = model.owns_page ? document : player.el;
  ears.addEventListener("keydown", hearKey);
  model.on("remove", () => (player.pause(), ears.removeEventListener("keydown", hearKey)));
  return player.el;
}
